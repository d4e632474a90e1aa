"""The match of one result: its side, in words, and the remedy for the feed that is known."""

import math
from dataclasses import replace

from GTC import uncertainty, value

from loopbench.analysis.matching import remedies
from loopbench.analysis.matching.numbers import Remedy, line_of, swr_of, swr_text
from loopbench.errors import InputError, Notice
from loopbench.loop.description import Loop
from loopbench.results.readback import number, warns
from loopbench.results.result import WITHOUT_PHASE, Basis, Result
from loopbench.results.uncertain import Uncertain, disagree, quantity, unknown

MATCHED = 1.1
"""The SWR up to which nothing is worth changing."""

_CLEAR = 2  # Standard uncertainties by which the coupling must differ from one for its side to be named.
_SIDE = "--coupled over or --coupled under"


def feed_sign(circuit: str | None) -> int:
    """1 for a circuit with an inductive feed, −1 for one with a capacitive feed, and 0 for any other."""
    # A prediction never comes here, and starts sooner without the fit.
    from loopbench.fit.circuits import named
    from loopbench.fit.fed.circuit import FedCircuit

    return found.sign if isinstance(found := named(circuit), FedCircuit) else 0


def is_fed(result: Result) -> bool:
    """Whether it is a tuned loop that was seen through its feed, as a transmitter would see it."""
    return result.connection == "reflection" and (result.circuit == WITHOUT_PHASE or feed_sign(result.circuit) != 0)


def side_unknown(result: Result) -> bool:
    return warns(result, "coupling-ambiguous")


def feed_options(loop: Loop) -> list[str]:
    """The options that name a present feed. Raises `InputError` for two kinds at once."""
    typed = {
        "--feed-diameter": loop.feed_diameter,
        "--feed-turns": loop.feed_turns,
        "--matching-capacitor": loop.matching_capacitor,
    }
    if len(options := [name for name, each in typed.items() if each is not None]) > 1:
        raise InputError("bad-option", f"{' and '.join(options)} describe different feeds. Give the one that it has.")
    return options


def with_match(result: Result, loop: Loop, circuit: str = "auto") -> Result:
    """A measured result with its advice. `circuit` is the one that the user named."""
    if not is_fed(result) or result.frequency is None:
        return result
    if warns(result, "overlapping") and not result["swr_min"].value:
        return result  # A weak resonance that overlaps another has no dip of its own to match.
    if (coupling := number(result, "coupling")) is None:
        needs = "a sweep in which the loop's loss shows"
        words = "This sweep does not show the loop's loss, so it cannot tell how far the feed is from a match."
        return Remedy(words, {"mutual_factor": unknown("", needs)}).added_to(result)
    if side_unknown(result):
        return _either_side(result, loop).added_to(result)
    shown = None if warns(result, "circuit-ambiguous") else result.circuit
    return advised(result, loop, coupling, feed_sign(shown if circuit == "auto" else circuit), "mixed").added_to(result)


def advised(result: Result, loop: Loop, coupling: Uncertain, sign: int, basis: Basis) -> Remedy:
    """`sign` is the circuit's `feed_sign`. A feed that was typed comes before it."""
    assert result.frequency is not None
    frequency, line, typed = result.frequency, line_of(result), feed_options(loop)
    capacitor = loop.given("matching_capacitor")
    capacitive = capacitor is not None or (sign < 0 and not typed)
    if capacitive:
        present = number(result, "C_match") if capacitor is None else capacitor
        remedy = (
            _some_capacitor(value(coupling))
            if present is None
            else remedies.for_capacitor(present, coupling, frequency, line, "measured" if capacitor is None else basis)
        )
    elif loop.feed_turns is not None:
        remedy = remedies.for_toroid(loop.feed_turns, coupling, basis)
    elif typed:
        remedy = _coupling_loop(result, loop, coupling, frequency, basis)
    else:
        remedy = Remedy(_some_feed(value(coupling), inductive=sign > 0))
    quantities = dict(remedy.quantities)
    if not capacitive:
        quantities["mutual_factor"] = quantity(coupling**-0.5, "", basis if result.kind == "prediction" else "measured")
    return Remedy(_verdict(coupling, remedy.words), quantities, remedy.warnings)


def _verdict(coupling: Uncertain, remedy: str) -> str:
    swr = swr_text(coupling)
    if abs(value(coupling) - 1) < _CLEAR * uncertainty(coupling) and uncertainty(coupling) > MATCHED - 1:
        spread = f"{value(coupling):.2f} ± {uncertainty(coupling):.2f}"
        return f"The coupling is {spread}, which cannot tell whether the loop is over- or under-coupled."
    if value(swr_of(coupling)) <= MATCHED:
        return f"The loop is matched, with an SWR of {swr} at its feed. Leave the feed as it is."
    return (
        f"The loop is {'over' if value(coupling) > 1 else 'under'}-coupled, with an SWR of {swr} at its feed. {remedy}"
    )


def _coupling_loop(result: Result, loop: Loop, coupling: Uncertain, frequency: float, basis: Basis) -> Remedy:
    in_general = f"Multiply the coupling loop's mutual inductance by {value(coupling) ** -0.5:.2f}: "
    in_general += (
        "make it smaller, or turn it out of the loop's plane."
        if value(coupling) > 1
        else "make it larger, or bring it nearer to the conductor."
    )
    if isinstance(feed := remedies.present_feed(loop, frequency), str):
        missing = dict.fromkeys(("feed_diameter_matched", "feed_offset_matched"), unknown("m", feed))
        return Remedy(f"{in_general} Working out its size needs {feed}.", missing)
    remedy = remedies.for_coupling_loop(loop, feed, coupling, frequency, line_of(result), basis)
    remedy = replace(remedy, words=remedy.words or f"{in_general} No size within the method's range matches here.")
    if result.kind == "prediction" or (q := number(result, "Q_0")) is None:
        return remedy
    expected = q * feed.per_q(frequency, line_of(result)) * feed.model_error(frequency)
    message = (
        f"A coupling loop of this size and place should give a coupling of {value(expected):.3g}, but it is "
        f"{value(coupling):.3g}. Check the feed's sizes. Long leads, a tilt or a shield also change it, so the "
        "advice may take a second round."
    )
    return Remedy(
        remedy.words,
        {**remedy.quantities, "coupling_predicted": quantity(expected, "", "mixed")},
        (Notice("feed-disagrees", message),) if disagree(expected, coupling) else (),
    )


def _some_capacitor(coupling: float) -> Remedy:
    words = (
        f"Multiply a series matching capacitor by {coupling**-0.5:.2f}, or one across the feed by "
        f"{coupling**0.5:.2f}, and retune. Give --matching-capacitor for the value."
    )
    return Remedy(words, {"C_match_needed": unknown("F", "--matching-capacitor")})


def _some_feed(coupling: float, inductive: bool) -> str:
    change = f"{'Weaken' if coupling > 1 else 'Strengthen'} the feed, so that its "
    change += f"{'mutual inductance' if inductive else 'pickup'} is {coupling**-0.5:.2f} times what it is now."
    options = (
        "--feed-diameter or --feed-turns" if inductive else "--feed-diameter, --feed-turns or --matching-capacitor"
    )
    return f"{change} For what to build, describe it with {options}."


def _either_side(result: Result, loop: Loop) -> Remedy:
    """With the side unknown, the result's coupling is the mean of β and 1/β. That is cosh(ln β), which gives β."""
    swr = math.exp(math.acosh(max(float(result["coupling"]), 1.0)))
    needs = {"mutual_factor": unknown("", _SIDE)}
    for typed, name, unit in (
        (loop.feed_diameter, "feed_diameter_matched", "m"),
        (loop.feed_turns, "feed_turns", ""),
        (loop.matching_capacitor, "C_match_needed", "F"),
    ):
        needs |= {} if typed is None else {name: unknown(unit, _SIDE)}
    if swr <= MATCHED:
        return Remedy(_verdict(swr, ""), needs)
    return Remedy(
        "With no phase, the readings cannot tell whether the loop is over- or under-coupled. The feed's pickup must be "
        f"multiplied by {swr**-0.5:.2f} if it is over, and by {swr**0.5:.2f} if it is under. Weaken it a little: if "
        "the SWR falls, give --coupled over, and if it rises, --coupled under.",
        needs,
    )
