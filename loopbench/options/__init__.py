"""The one table of options. The commands, the page, the checks of typed values and docs/options.md come from it.

A row is an `Option`, and rows stand in groups. They are laid out by hand, to read as a table. Nothing here may import
anything slow, since `--help` reads all of it.

To add an option, add one row to its group. Add the argument to `Loop`, `Correction` or `CapacitorRequirements`, or else
to the job's function and its request, and read it with `value_of` or `Loop.given`. The flag, help, checks, slips,
`inputs` and, with a label, the page's field follow. Then run `docs/make_options.py`, and add its lines to
`tests/public.txt`.
"""

from dataclasses import replace

from loopbench.options import designing, measuring, shared, tools
from loopbench.options.loop import GROUND, LOOP
from loopbench.options.option import Group, Option
from loopbench.options.shared import BENCH, CORRECTION, GENERATOR_AND_RECEIVER, OUTPUT, OUTPUT_WITHOUT_SPICE, SAVING
from loopbench.units import Given

_SWEPT = LOOP | CORRECTION | BENCH | shared.PAIR
# `field` has no sense resistor. It still parses those options, so that it can say why it refuses them.
_UNDIVIDED = {name: replace(row, hidden=True) if name in tools.DIVIDER else row for name, row in _SWEPT.items()}
_LOOP_SWEEP = measuring.CIRCUIT | measuring.READINGS | measuring.EXPERIMENTS
_OF_A_LOOP = shared.DECK | shared.SHEET
_DESIGN = designing.USE | designing.CAPACITOR
_PART = measuring.REQUIREMENTS | measuring.SERVICE | measuring.PART | measuring.RESONANCE

COMMANDS: dict[str, Group] = {
    "characterize": _SWEPT | measuring.REPEATS | GROUND | _LOOP_SWEEP | measuring.RECEIVING | OUTPUT | _OF_A_LOOP,
    "verify-cap": _PART | _SWEPT | OUTPUT,
    "predict": _DESIGN | LOOP | GROUND | measuring.RECEIVING | OUTPUT_WITHOUT_SPICE | _OF_A_LOOP,
    "exposure": designing.TRANSMITTER | designing.STATION | LOOP | OUTPUT_WITHOUT_SPICE,
    "field": measuring.PROBE | measuring.LEVELS | _UNDIVIDED | GENERATOR_AND_RECEIVER | OUTPUT_WITHOUT_SPICE,
    "calibrate": tools.STANDARDS | tools.CALIBRATE | tools.DIVIDER | BENCH | shared.PAIR | SAVING,
    "convert": CORRECTION | SAVING,
    "sweep": tools.SWEEP | BENCH | shared.PAIR | CORRECTION | SAVING,
    "tune": tools.TUNE | BENCH | shared.PAIR | LOOP | CORRECTION | shared.RECORD,
    "history": tools.HISTORY | shared.SHEET,
    "replay": tools.REPLAY,
    "identify": BENCH | GENERATOR_AND_RECEIVER | tools.IDENTIFY | SAVING,
    "simulate": tools.SIMULATE,
    "ui": tools.PAGE | BENCH | shared.PAIR | tools.DIVIDER,
}
"""The options of each command. Those of a job are also the arguments of its function."""

OPTIONS: dict[str, Option] = {name: row for rows in reversed(COMMANDS.values()) for name, row in rows.items()}
"""Every option by its name. Where commands differ on a name, this has the first one's row."""


def value_of(holder: object, name: str) -> Given | None:
    """The checked value of an option that `holder` keeps as it was typed, or None if it was not given."""
    typed = getattr(holder, name)
    return None if typed is None else OPTIONS[name].read(typed)


def choice_of(holder: object, name: str) -> str | None:
    """Like `value_of`, for an option that takes one of its choices."""
    typed = getattr(holder, name)
    return None if typed is None else OPTIONS[name].choose(typed)
