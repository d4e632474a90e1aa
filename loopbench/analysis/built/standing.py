"""How a measured loop stands among the published ones, and against the best that its size allows."""

from dataclasses import replace

from GTC import uncertainty, value

from loopbench.analysis.built.evidence import CREDIT, PUBLISHED, SHARE, unlike
from loopbench.analysis.built.measured import beats
from loopbench.errors import Notice
from loopbench.formats.rounding import format_number
from loopbench.loop.description import Loop
from loopbench.results.readback import number, warns
from loopbench.results.result import Result
from loopbench.results.uncertain import Uncertain
from loopbench.results.verdicts import COVERAGE


def with_standing(result: Result, loop: Loop) -> Result:
    """A tuned loop's result with its `compared` advice. A core's loss is too roughly known to set a best possible Q."""
    best, frequency = number(result, "Q_0_predicted"), result.frequency
    if result.kind != "loop" or loop.core or best is None or frequency is None or (q := number(result, "Q_0")) is None:
        return result
    if beats(q, best) and not warns(result, "ground-lowers-resistance"):
        words = (
            f"A Q of {_text(q)} is better than physics allows: in free space, this size and conductor give "
            f"{_text(best)} at most. Check the loop's size and the calibration."
        )
    elif unlike(loop, frequency):
        return result
    else:
        usual, low, high = map(_text, PUBLISHED.usual(best, frequency))
        words = (
            f"This Q is {_rank(q, value(best), frequency)}. They usually reach {usual} ({low} to {high}), and the best "
            f"possible is {_text(best)}. That rests on {CREDIT}."
        )
    return replace(result, advice=(*result.advice, Notice("compared", words)))


def _rank(q: Uncertain, best: float, frequency: float) -> str:
    """So few loops tell only tenths apart. A rough Q is given the ranks at both ends of its interval."""
    ends = (max(value(q) + side * COVERAGE * uncertainty(q), 1.0) for side in (-1, 1))
    least, most = (PUBLISHED.share_below(end, best, frequency) for end in ends)
    if least > (1 + SHARE) / 2 or most < (1 - SHARE) / 2:
        return f"{'above' if least > 0.5 else 'below'} that of nearly all built loops like it"
    tenths = dict.fromkeys(str(min(max(round(10 * share), 1), 9)) for share in (least, most))
    return f"above that of about {' to '.join(tenths)} in 10 built loops like it"


def _text(q: Uncertain) -> str:
    return format_number(value(q), "", 2)
