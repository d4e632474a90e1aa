"""Gives each command its options from the table, and builds the library's objects from those that were given.

Values stay as they were typed. The library reads and checks them, for Python callers and the command line alike.
"""

import functools
import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer

from loopbench.cli.terminal import tell
from loopbench.errors import InputError
from loopbench.formats.ledger import will_read
from loopbench.options import COMMANDS
from loopbench.options.loop import DESCRIPTION
from loopbench.options.option import Group, Option
from loopbench.options.shared import BENCH, CORRECTION, GENERATOR_AND_RECEIVER, PAIR

if TYPE_CHECKING:
    from loopbench.bench.bench import Bench
    from loopbench.correction.options import Correction
    from loopbench.loop.description import Loop

MOST_USED = "Most used"

_HOOK_UP = ("sense", "probe_capacitance")  # A correction's options, which a bench needs too.
_Command = Callable[..., None]


class Asked(dict[str, Any]):
    """The options that the user gave, by their names in Python."""

    def of(self, group: Group) -> dict[str, Any]:
        return {name: self[name] for name in group if name in self}

    def pairs(self, name: str, otherwise: str | None) -> tuple[tuple[str, str | None], ...]:
        """Each PART=FILE of a repeated option. A part that stands alone is paired with `otherwise`."""
        parts = (each.partition("=") for each in self.get(name, ()))
        return tuple((part, sweep or otherwise) for part, _, sweep in parts)

    @property
    def live(self) -> bool:
        return not self.keys().isdisjoint(["vna", "bench", *GENERATOR_AND_RECEIVER])

    def refuse_bench_options(self, reason: str) -> None:
        """Where there is no bench, refuse the first of its options that was given."""
        if unused := next(iter(self.of(BENCH)), None):
            raise InputError("bad-option", f"{BENCH[unused].flag} {reason}")

    def bench(self, *, analyser: bool = True) -> "Bench":
        """No instrument is opened until it is needed. Where the job needs an `analyser`, a generator is half of one."""
        from loopbench.bench.bench import Bench

        given = self.of(BENCH | GENERATOR_AND_RECEIVER) | {name: self[name] for name in _HOOK_UP if name in self}
        bench = Bench.load(given.pop("bench"), **given, say=tell) if "bench" in given else Bench(**given, say=tell)
        if analyser and (pair := self.of(PAIR)):
            if "vna" in self:
                raise InputError(
                    "bad-option",
                    f"Give one analyser: --vna, or --generator with --scope. Leave out --{next(iter(pair))} or --vna.",
                )
            if not bench.paired:
                message = "A generator measures a loop with an oscilloscope, through a resistor"
                raise InputError("bad-option", f"{message}: --generator ADDRESS --scope ADDRESS --sense 100kohm.")
        elif analyser and "vna" in self and bench.paired:  # The option overrides the bench file's pair.
            bench.scope = None
        return bench

    def correction(self) -> "Correction":
        from loopbench.correction.options import Correction

        return Correction(**self.of(CORRECTION))

    def loop(self) -> "Loop":
        from loopbench.loop.description import Loop

        if "loop" not in self:
            return Loop(**self.of(DESCRIPTION))
        from loopbench.loop.file import read_loop

        try:
            return read_loop(self["loop"], **self.of(DESCRIPTION))
        except InputError as error:
            if not _holds_results(self["loop"]):
                raise
            raise InputError(
                error.code,
                f"--loop {self['loop']} holds saved results, which only `loopbench exposure` and `loopbench "
                "verify-cap` take as a loop. Give the loop's size instead, as in --diameter 1m --conductor 22mm, or a "
                "TOML file with those keys.",
            ) from None


def with_options(*most_used: str) -> Callable[[_Command], _Command]:
    """Show Typer a command's options, with these first. The command gets an `Asked`, and then its own arguments."""

    def decorate(command: _Command) -> _Command:
        rows = COMMANDS[command.__name__.replace("_", "-")]
        _, *arguments = inspect.signature(command).parameters.values()

        @functools.wraps(command)
        def run(**given: Any) -> None:
            options = {name: given.pop(name) for name in rows}
            asked = Asked(
                {name: each for name, each in options.items() if each not in (None, [], ()) and each is not False}
            )
            for name in (name for name in asked if rows[name].reads_a_file):
                repeated = rows[name].kind.parsed_as is list
                will_read([each for pair in asked.pairs(name, None) for each in pair] if repeated else [asked[name]])
            if "note" in asked and "record" in rows:
                asked["record"] = _noted(asked)
            command(asked, **given)

        first = [_parameter(rows[name], MOST_USED) for name in most_used]
        rest = [_parameter(row, row.heading) for name, row in rows.items() if name not in most_used]
        run.__dict__["__signature__"] = inspect.Signature([*arguments, *first, *rest])
        run.__annotations__ = {each.name: each.annotation for each in (*arguments, *first, *rest)}
        return run

    return decorate


def _noted(asked: Asked) -> object:
    from loopbench.recording.notes import Noted

    if "record" not in asked:
        raise InputError(
            "bad-option", "--note is kept in a recording. Add --record DIR, with the name of a new folder."
        )
    return asked["record"] and Noted(asked["record"], asked["note"])


def _parameter(row: Option, heading: str) -> inspect.Parameter:
    kind: Any = list[str] if row.kind.parsed_as is list else row.kind.parsed_as
    least, most = row.range
    bounded = kind is int and (least > 0 or most < math.inf)
    option = typer.Option(
        *(row.spelt or [row.flag]),
        metavar=row.kind.placeholder or None,
        help=row.help,
        hidden=row.hidden,
        rich_help_panel=heading,
        min=int(least) if bounded else None,
        max=int(most) if bounded and most < math.inf else None,
    )
    default = inspect.Parameter.empty if row.required else None
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(row.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _holds_results(path: str) -> bool:
    from loopbench.jobs.given import read_earlier

    with suppress(InputError):
        return bool(read_earlier(path))
    return False
