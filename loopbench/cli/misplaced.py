"""Words that a command does not take, and what was probably meant by them."""

import os
from collections.abc import Mapping, Sequence
from itertools import pairwise

from loopbench.errors import InputError
from loopbench.options import COMMANDS, OPTIONS


def unknown_option(typed: str, command: str) -> str:
    """Why it is refused, if it is another word for one of the command's options or belongs to other commands."""
    rows, word = COMMANDS.get(command, {}), typed.lstrip("-").lower()
    if meant := next((row for name, row in rows.items() if word in OPTIONS[name].guessed.split()), None):
        return f"No such option: {typed}. Did you mean {meant.flag}?"
    if any(row.flag.startswith(typed) for row in rows.values()):  # It was cut short, and the parser suggests the rest.
        return ""
    takers = [
        name for name, own in COMMANDS.items() if any(row.flag == typed and not row.hidden for row in own.values())
    ]
    listed = " and ".join(", ".join(takers).rsplit(", ", 1))
    return f"No such option: {typed}. It belongs to {listed}." if takers else ""


def refuse_misplaced(words: Sequence[str], metavars: Mapping[str, str], *, takes_files: bool) -> None:
    """Refuse a name to write after --json, and a loop's file that lacks its --loop.

    `metavars` holds the options that take a value.
    """
    lacks_loop = not takes_files and "--loop" in metavars and "--loop" not in words
    for before, word in pairwise(["", *words]):
        if word.startswith("-") or before in metavars:
            continue
        may_be_read = takes_files and (os.path.lexists(word) or not set(word).isdisjoint("*?["))
        if before == "--json" and word.endswith(".json") and not may_be_read:
            raise InputError("bad-option", f"--json takes no name. To save what it prints, write --json > {word}")
        if lacks_loop and not before.startswith("-") and (word.endswith((".toml", ".json")) or os.path.lexists(word)):
            raise InputError("bad-option", f"{word} stands alone. If it describes the loop, write --loop {word}")
