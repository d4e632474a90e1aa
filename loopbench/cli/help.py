"""Help as plain text: examples that can be copied, and the options under their headings."""

import inspect
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

from loopbench.cli.misplaced import refuse_misplaced, unknown_option
from loopbench.cli.options import MOST_USED
from loopbench.cli.spaces import rejoined
from loopbench.errors import InputError
from loopbench.options import COMMANDS
from loopbench.slips import slips_in, suggesting

# Some versions of Typer use Click's classes, and others their own copies. None exports its class of usage errors or
# of contexts, so the first is found through a subclass, and contexts are typed as Any.
_UsageError: Any = typer.BadParameter.__base__

_WIDEST_OPTION = 26


class Commands(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _introduce(self, ctx, formatter, "COMMAND [OPTIONS]")
        with formatter.section("Commands"):
            formatter.write_dl([(name, _paragraphs(command)[0]) for name, command in self.commands.items()])
        _list_options(self, ctx, formatter)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with _plain_errors(ctx):
            return super().parse_args(ctx, args or ["--help"])

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        with _plain_errors(ctx):
            return super().resolve_command(ctx, args)


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _introduce(self, ctx, formatter, " ".join(self.collect_usage_pieces(ctx)))
        _list_options(self, ctx, formatter)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        shown = (each for each in self.params if each.required or isinstance(each, TyperArgument))
        return [*map(_spelling, shown), "[OPTIONS]"]

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        options = [each for each in self.params if not isinstance(each, TyperArgument)]
        metavars = {name: each.metavar for each in options if each.metavar and each.nargs == 1 for name in each.opts}
        # Unlike a file's name, a device's could pass for the rest of a value. A command that takes one joins nothing.
        if any(re.search("DEVICE|RESOURCE", str(each.metavar)) for each in self.params if each not in options):
            metavars = {}
        words = rejoined(args, metavars)
        refuse_misplaced(words, metavars, takes_files=len(options) < len(self.params))
        with _plain_errors(ctx):
            return super().parse_args(ctx, words)

    def invoke(self, ctx: Any) -> object:
        texts = {name: each for name, each in ctx.params.items() if isinstance(each, str | list | tuple)}
        with suggesting(slips_in(texts)):
            return super().invoke(ctx)


@contextmanager
def _plain_errors(ctx: Any) -> Iterator[None]:
    """The parser's errors quote what was typed, so they must be printed as ours are."""
    try:
        yield
    except _UsageError as error:
        if isinstance(error, typer.BadParameter) and error.param is not None and not error.message:
            example = next(each for each in _paragraphs(ctx.command) if _is_example(each))
            raise InputError("bad-option", f"{_spelling(error.param)} is missing. For example: {example}") from None
        row = COMMANDS.get(ctx.command.name, {}).get(getattr(getattr(error, "param", None), "name", ""))
        if row and row.kind.parsed_as in (int, float):
            number, about = "whole" if row.kind.parsed_as is int else "plain", row.help.rstrip(".")
            raise InputError("bad-option", f"{row.flag} takes a {number} number, with no unit. {about}.") from None
        is_unknown = type(error).__name__ == "NoSuchOption"
        meant = unknown_option(error.option_name, ctx.command.name) if is_unknown else ""
        said = (meant or error.format_message()).rstrip(".")
        raise InputError(
            "bad-option", f"{said}{'' if said[-1] == '?' else '.'} See {ctx.command_path} --help."
        ) from None


def _paragraphs(command: Any) -> list[str]:
    return [" ".join(paragraph.split()) for paragraph in inspect.cleandoc(command.help).split("\n\n")]


def _is_example(paragraph: str) -> bool:
    return paragraph.startswith("loopbench ")


def _introduce(command: Any, ctx: Any, formatter: Any, usage: str) -> None:
    formatter.write_usage(ctx.command_path, usage)
    for paragraph in _paragraphs(command):
        if _is_example(paragraph):
            formatter.write(f"  {paragraph}\n")
        else:
            formatter.write_paragraph()
            formatter.write_text(paragraph)


def _list_options(command: Any, ctx: Any, formatter: Any) -> None:
    sections: defaultdict[str, list[tuple[str, str]]] = defaultdict(list, {"Arguments": [], MOST_USED: []})
    for each in command.get_params(ctx):
        if getattr(each, "hidden", False):
            continue
        heading = "Arguments" if isinstance(each, TyperArgument) else getattr(each, "rich_help_panel", None)
        short = "".join(f"{name}, " for name in each.opts if heading != "Arguments" and not name.startswith("--"))
        sections[heading or "Options"].append((short + _spelling(each), each.help))
    for heading, rows in sections.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(_WIDEST_OPTION), text) for name, text in rows], _WIDEST_OPTION)


def _spelling(parameter: Any) -> str:
    if isinstance(parameter, TyperArgument):
        return str(parameter.metavar)
    return f"{max(parameter.opts, key=len)} {parameter.metavar or ''}".strip()
