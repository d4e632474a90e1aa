"""What a prediction says to build, in sentences."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from loopbench.analysis.advice import receives_only
from loopbench.analysis.design.conductor import to_cut
from loopbench.bands import BANDS
from loopbench.errors import Notice
from loopbench.formats.rounding import format_number
from loopbench.loop.description import Loop
from loopbench.results.result import Quantity, Result
from loopbench.results.verdicts import COVERAGE, interval

# The broadcast bands that rods and frames are wound for, in ITU Region 1. In the Americas the medium wave is longer.
_BROADCAST = {"the long wave": (148.5e3, 283.5e3), "the medium wave": (526.5e3, 1606.5e3)}


def with_advice(results: Sequence[Result], loop: Loop) -> list[Result]:
    """Each result of one prediction, with the answers that hold for all of them."""
    shared = (*_answers(results, loop), *to_cut(results[0], loop))
    return [replace(each, advice=(*shared, *each.advice)) for each in results]


def _answers(results: Sequence[Result], loop: Loop) -> Iterator[Notice]:
    first = results[0]
    if first.shown("f_min"):
        low, high = first["f_min"], first["f_max"]
        reach = f"{low} to {high if high.known else 'an unknown limit'}{', with one turn' * (loop.turns == 1)}"
        yield Notice("tuning", f"It tunes from {reach}. {_bands(low, high)}")
    if first.shown("turns"):
        spare = math.ceil(COVERAGE * (first["turns"].u or 0))
        yield Notice("winding", f"Wind {first['turns']:.0f} turns, give or take {spare}. Start with more, and trim.")
    if first.shown("coil_offset"):
        offset = first["coil_offset"]
        yield Notice(
            "winding",
            f"Slide the coil until its middle is {offset} from the rod's. Towards the end, it tunes higher and picks "
            "up less.",
        )
    if stubs := [each for each in results if each.shown("stub_length")]:
        lowest = min(stubs, key=lambda each: float(each["f_0"]))
        length, q = lowest["stub_length"], lowest["Q_stub"]
        yield Notice("stub", f"{length} of the coax, open at its far end, tunes {lowest.source} with a Q of {q}.")
    if first.shown("plates"):
        gap, least, most = (
            format_number(float(first[name]), first[name].unit, 3)
            for name in ("plate_gap", "plate_gap_min", "C_plates")
        )
        use = "That is for receiving. To transmit with" if all(map(receives_only, results)) else "At"
        yield Notice(
            "plates",
            f"Stack {first['plates']:.0f} plates with air gaps of {gap}, which gives {most} fully meshed. {use} "
            f"{first.shown('power')} the gap must be at least {least}.",
        )
    if rated := [each for each in results if each.shown("power_max")]:
        worst = min(rated, key=lambda each: float(each["power_max"]))
        yield Notice("power", f"The capacitor reaches its rating with {worst['power_max']} at {worst.source}.")


def _bands(f_min: Quantity, f_max: Quantity) -> str:
    low, high = float(f_min), f_max.value or f_max.at_least or float(f_min)
    bands = _BROADCAST | BANDS
    whole = [band for band, (start, stop) in bands.items() if low <= start and stop <= high]
    part = [band for band, (start, stop) in bands.items() if low <= stop and start <= high and band not in whole]
    if not whole and not part:
        return "No amateur band lies in that range."
    covered = filter(None, (", ".join(whole), part and f"part of {' and '.join(part)}"))
    sure_low, sure_high = interval(f_min)[1], interval(f_max)[0]
    close = [band for band in whole if bands[band][0] < sure_low or bands[band][1] > sure_high]
    doubt = f" Within the uncertainty, it may miss some of {' and '.join(close)}." if close else ""
    return f"That covers {', and '.join(map(str, covered))}.{doubt}"
