"""What a sweep may claim of the analyser's own calibration, from what the analyser says of each trace."""

from collections.abc import Mapping
from typing import Literal

from loopbench.drivers.instruments import DeviceCorrection
from loopbench.errors import Notice
from loopbench.formats.carried import DEVICE_CALIBRATION

Coverage = Literal["covered", "unchecked", "raw", "unknown"]
"""`unchecked` is a calibration that is on, but that may have been made for another trace or span."""

_OTHERWISE = "or calibrate on the computer and give --cal"
_DOUBTS: dict[Coverage, str] = {
    "unknown": "The analyser does not say whether its own calibration is on. Check that on its screen",
    "unchecked": "The analyser's own calibration is on, but it does not confirm that it was made for this trace and "
    "these frequencies. Check that on its screen",
}


def claim(traces: Mapping[str, Coverage]) -> tuple[DeviceCorrection, list[Notice]]:
    """The state of a sweep of these traces, and the warnings that go with it."""
    raw = [name.upper() for name, coverage in traces.items() if coverage == "raw"]
    if len(raw) == len(traces):
        return "off", []
    doubts = [doubt for coverage, doubt in _DOUBTS.items() if coverage in traces.values()]
    doubts += [
        f"The analyser's own calibration leaves {name} raw, and the uncertainties do not allow for that. Calibrate "
        "both ports on the analyser"
        for name in raw
    ]
    warnings = [Notice(DEVICE_CALIBRATION, f"{doubt}, {_OTHERWISE}.") for doubt in doubts]
    return "unknown" if raw or "unknown" in traces.values() else "on", warnings
