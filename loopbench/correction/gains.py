"""Correcting a divider's gain: which divider a sweep was taken through, and the device's reflection behind it."""

from collections.abc import Mapping

import numpy as np
from skrf import Network

from loopbench.correction import steps
from loopbench.correction.corrected import Corrected
from loopbench.correction.divider import Divider
from loopbench.errors import InputError, Notice
from loopbench.formats.gain import DEVICE, HOLDS, is_gain
from loopbench.formats.writing import tagged, tags
from loopbench.options.shared import CORRECTION
from loopbench.units import Given, format_value

OPTIONS = ("sense", "probe_capacitance", "probe_resistance")
"""The corrections that describe a divider. A sweep may carry each as a tag."""

_MOST_GAIN = 1.25  # Twice what channels and probes within their limits can add.
_SAME_RESISTOR, _SAME_PROBE = 0.02, 0.5  # Shares. One resistor may be typed once as marked and once as measured.


def from_divider(sweep: Network) -> bool:
    """Whether it is a gain, or was made from one."""
    return is_gain(sweep) or tags(sweep).get(HOLDS) == DEVICE


def described(typed: Mapping[str, object], sweep: Network | None = None) -> dict[str, Given]:
    """The `OPTIONS` that are known. What was typed comes before the sweep's tags."""
    said = {} if sweep is None else tags(sweep)
    both = {name: typed.get(name, said.get(name.replace("_", "-"))) for name in OPTIONS}
    return {name: CORRECTION[name].read(each) for name, each in both.items() if each is not None}


def typical(known: Mapping[str, Given]) -> Divider:
    if "sense" not in known:
        message = "it holds a gain, channel 2 over channel 1, which tells nothing of the loop without the resistor"
        raise InputError("no-sense", f"{message} between them. Give that, as in --sense 100kohm.")
    return Divider.typical(known["sense"], known.get("probe_capacitance"), known.get("probe_resistance"))


def require_same(measured: Divider, known: Mapping[str, Given]) -> None:
    """Refuse a calibration that was made with another resistor or another kind of probe."""
    sense, probe, (conductance, u) = known.get("sense"), known.get("probe_resistance"), measured.term("conductance")
    if sense and abs(sense.value / measured.sense - 1) > _SAME_RESISTOR:
        then, now = (format_value(each, "ohm") for each in (measured.sense, sense.value))
        message = f"--cal was made with a sense resistor of {then}, and this sweep has {now}."
        raise InputError("wrong-calibration", f"{message} Calibrate again with this one.")
    if probe and abs(1 / probe.value - conductance) > _SAME_PROBE / probe.value + 3 * u:
        message = f"--cal was made with another probe than this one of {format_value(probe.value, 'ohm')}."
        raise InputError("wrong-calibration", f"{message} Check its 1x/10x switch, or calibrate again.")


def corrected_gain(sweep: Network, typed: Mapping[str, object], measured: Divider | None, how: str = "") -> Corrected:
    """`typed` are the corrections that were asked for. `measured` is a calibration's divider, and `how` describes that.

    A sweep that was corrected before gets its errors back.
    """
    if "cal" in typed and measured is None:
        message = "--cal is a network analyser's calibration, and this is a divider's gain."
        raise InputError("wrong-calibration", f"{message} Leave it out, or calibrate the oscilloscope with --sense.")
    if other := [name for name in typed if name not in (*OPTIONS, "analyser_error", "cal") and typed[name] != "none"]:
        raise InputError(
            "bad-option",
            f"{CORRECTION[other[0]].flag} is for a network analyser's sweep, and this is a divider's gain. Add the "
            "capacitance of a lead or a fixture to --probe-capacitance, or run `loopbench calibrate` with it in place.",
        )
    if not is_gain(sweep):
        return _as_corrected(sweep, typed)
    known = described(typed, sweep)
    divider, notices = measured or typical(known), []
    if measured:
        require_same(measured, described({}, sweep) | described({k: x for k, x in typed.items() if k != "sense"}))
        if "probe_capacitance" in typed:
            notices.append(Notice("option-unused", "--cal has measured the probe, so --probe-capacitance is not used."))
    elif "probe_capacitance" not in known:
        assumed = format_value(divider.term("capacitance")[0], "F", 2)
        message = f"The probe was taken to have {assumed}. Give its own as --probe-capacitance"
        hint = "" if "probe_resistance" in known else ", and for a 1x probe --probe-resistance 1Mohm"
        notices.append(Notice("probe-assumed", f"{message}{hint}."))
    _require_passive(divider, sweep)
    step = divider.step()
    done = {HOLDS: DEVICE, "removed": step.name, **({"calibrated": how} if measured else {}), **divider.tags}
    comments = tagged(sweep.comments, done)
    s = steps.apply([step], sweep.f, sweep.s)
    network = Network(frequency=sweep.frequency, s=s, z0=divider.sense, name=sweep.name, comments=comments)
    return Corrected(network, sweep.s, (step,), tuple(notices), divider=divider)


def _require_passive(divider: Divider, sweep: Network) -> None:
    """No loop raises channel 2 above channel 1, but for what it can gain by resonating the resistor's capacitance."""
    level, (stray, u) = np.abs(sweep.s[:, 0, 0] + 1) / 2, divider.term("stray")
    most = _MOST_GAIN * np.hypot(1, 2 * np.pi * sweep.f * divider.sense * (stray + 4 * u))
    if np.count_nonzero(level > most) > 1:  # One reading may be a slip or a glitch.
        cause = "Check that each channel is set for its probe's factor, 1x or 10x."
        if level.min() > 1 / _MOST_GAIN:
            cause = f"The channels may be swapped: channel 1 is before the resistor, and 2 is across the loop. {cause}"
        message = f"channel 2 reaches {level.max():.3g} times channel 1, which no passive loop gives."
        raise InputError("wrong-connection", f"{message} {cause}")


def _as_corrected(sweep: Network, typed: Mapping[str, object]) -> Corrected:
    divider = Divider.from_tags(tags(sweep))
    if typed.keys() & {*OPTIONS, "cal"}:
        message = f"it was corrected before (removed: {divider.name}). Use the raw gain, or leave the option out."
        raise InputError("already-corrected", message)
    network = sweep.copy()
    network.renormalize(divider.sense)
    gain = divider.gain(sweep.f, (network.s[:, 0, 0] + 1) / 2)
    return Corrected(sweep, (2 * gain - 1)[:, None, None], (divider.step(),), divider=divider)
