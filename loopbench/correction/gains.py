"""Correcting a divider's gain: which divider a sweep was taken through, and the device's reflection behind it."""

from collections.abc import Mapping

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
    return Divider.typical(*(known.get(name) for name in OPTIONS))  # type: ignore[arg-type]


def corrected_gain(sweep: Network, typed: Mapping[str, object]) -> Corrected:
    """`typed` are the corrections that were asked for. A sweep that was corrected before gets its errors back."""
    if "cal" in typed:
        message = "--cal is a network analyser's calibration, and this is a divider's gain."
        raise InputError("wrong-calibration", f"{message} Leave it out, or calibrate the oscilloscope with --sense.")
    if other := [name for name in typed if name not in (*OPTIONS, "analyser_error") and typed[name] != "none"]:
        raise InputError(
            "bad-option",
            f"{CORRECTION[other[0]].flag} is for a network analyser's sweep, and this is a divider's gain. Add the "
            "capacitance of a lead or a fixture to --probe-capacitance, or run `loopbench calibrate` with it in place.",
        )
    if not is_gain(sweep):
        return _as_corrected(sweep, typed)
    known = described(typed, sweep)
    divider, notices = typical(known), []
    if "probe_capacitance" not in known:
        assumed = format_value(divider.term("capacitance")[0], "F", 2)
        message = f"The probe was taken to have {assumed}. Give its own as --probe-capacitance"
        hint = "" if "probe_resistance" in known else ", and for a 1x probe --probe-resistance 1Mohm"
        notices.append(Notice("probe-assumed", f"{message}{hint}."))
    step = divider.step()
    comments = tagged(sweep.comments, {HOLDS: DEVICE, "removed": step.name, **divider.tags})
    s = steps.apply([step], sweep.f, sweep.s)
    network = Network(frequency=sweep.frequency, s=s, z0=divider.sense, name=sweep.name, comments=comments)
    return Corrected(network, sweep.s, (step,), tuple(notices), divider=divider)


def _as_corrected(sweep: Network, typed: Mapping[str, object]) -> Corrected:
    divider = Divider.from_tags(tags(sweep))
    if typed.keys() & {*OPTIONS, "cal"}:
        message = f"it was corrected before (removed: {divider.name}). Use the raw gain, or leave the option out."
        raise InputError("already-corrected", message)
    network = sweep.copy()
    network.renormalize(divider.sense)
    gain = divider.gain(sweep.f, (network.s[:, 0, 0] + 1) / 2)
    return Corrected(sweep, (2 * gain - 1)[:, None, None], (divider.step(),), divider=divider)
