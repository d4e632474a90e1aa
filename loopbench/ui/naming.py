"""The names of downloads, which say what was measured, where and when, so that none is taken for another."""

import re
from collections.abc import Sequence
from datetime import datetime

from loopbench.bands import BANDS
from loopbench.report.summary import Outcome, only_results
from loopbench.units import format_value

_MOST_BANDS = 3
_LONGEST_SUBJECT = 40


def stem(subject: str, outcomes: Sequence[Outcome], date: datetime) -> str:
    """Such as "Attic-loop-20m-2026-03-01-142530", in local time."""
    results = only_results(outcomes)
    bands = list(
        dict.fromkeys(_band(each.frequency) for each in results if each.frequency and each.kind != "capacitor")
    )
    if len(bands) > _MOST_BANDS:
        bands = [f"{len(bands)}-bands"]
    name = re.sub(r"\W+", "-", subject[:_LONGEST_SUBJECT]).strip("-")
    name = name or next((each.kind for each in results if each.kind), "loop")
    return "-".join([name, *bands, f"{date.astimezone():%Y-%m-%d-%H%M%S}"])


def _band(frequency: float) -> str:
    """Outside the amateur bands, the frequency itself."""
    inside = (name for name, (low, high) in BANDS.items() if low <= frequency <= high)
    return next(inside, format_value(frequency, "Hz", 4).replace(" ", ""))
