"""How much tube or wire a loop takes, and where to bend it."""

from loopbench.errors import Notice
from loopbench.loop.description import Loop
from loopbench.loop.geometry.expected import Expected
from loopbench.results.result import Quantity, Result
from loopbench.results.uncertain import quantity


def lengths(loop: Loop, expected: Expected) -> dict[str, Quantity]:
    """Both are along the conductor's centre line. A spiral's sides shorten as it winds in, so it has no one side."""
    numbers = {"conductor_length": expected.conductor_length, "side_length": loop.given("side") if loop.sides else None}
    return {name: quantity(x, "m", "calculated") for name, x in numbers.items() if x is not None}


def to_cut(result: Result, loop: Loop) -> list[Notice]:
    if not (length := result.shown("conductor_length")):
        return []
    rest = "leads" if loop.core or loop.turns > 1 else "gap, joints and leads"
    said = f"It takes {length} of conductor, along its centre line. That makes no allowance for the {rest}."
    if loop.sides and (side := result.shown("side_length")):
        bend = 360 / loop.sides
        said += f" Each of the {loop.sides} sides is {side} from corner to corner, and each corner bends by {bend:.4g}°"
        said += f", or takes two mitres of {bend / 2:.4g}°." if loop.turns == 1 else "."
    return [Notice("conductor", said)]
