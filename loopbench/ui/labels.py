"""What the page calls the options of the command line, on its fields and in the messages that name them."""

import re

from loopbench.options import OPTIONS
from loopbench.report.text import printable

LABELS = {name: row.label for name, row in OPTIONS.items() if row.label}
"""The label of each option's field, by the option's name in Python. It is the same in every tab."""

TICK_FIXTURE = "Take out the clips or the pigtail"
TICK_RESONANCE = "Measure a high Q, with a coil and a reference capacitor"
TICK_SAME_CABLE = "These are bands of one loop, behind one cable"
TICK_TUNED = "The load is across the tuning capacitor"

_TICKS = {
    **dict.fromkeys(["--fixture-open", "--fixture-short"], TICK_FIXTURE),
    **dict.fromkeys(["--resonance", "--reference"], TICK_RESONANCE),
    "--same-cable": TICK_SAME_CABLE,
    "--tuned": TICK_TUNED,
}
_TABS = {
    "`loopbench calibrate`": "“Calibrate”",
    "`loopbench calibrate --vna`": "the Calibrate tab",
    "`loopbench exposure`": "“Safe distance” in the Design tab",
    "`loopbench tune`": "“Tune”",
}
_SENSE = re.compile(r" --sense [^ `]+")  # Every tab has a field for it.
_TICKED = f"(?:{'|'.join(_TICKS)})(?![\\w-])"
# Advice to give options that one tick stands for, or such an option in brackets.
_TO_TICK = re.compile(rf"(?:([Gg]ive) |(?<=\())({_TICKED})(?: (?:and|with) {_TICKED})?(?:: files, or live)?")
# A further way to do the same, up to the end of its clause.
_OR_ELSE = re.compile(r",? or (--[a-z][a-z-]*)(?: with [a-z ]+,|(?=\.(?: |$)|$))")
# A command between backticks, or else an option. What merely looks like one in a file's name is passed over.
_NAMED = re.compile(r"`loopbench [^`]*`|(?<![\w/-])--[a-z][a-z-]*(?![\w-]|\.\w)")


def on_the_page(message: str) -> str:
    """A message that was written for the command line, as the page shows it.

    An option that has a field is called by its label, and advice to give one that has a tick says to tick that. An
    alternative that the page lacks is left out. For the others, a last sentence says what to tick instead, or that
    they need the command line.
    """
    lacking: list[str] = []

    def rename(found: re.Match[str]) -> str:
        if (name := found[0]).startswith("`"):
            return _TABS.get(_SENSE.sub("", name), f"“{name.strip('`')}”")
        if label := _label(name):
            return f"“{label}”"
        lacking.append(name)
        return name

    def tick(found: re.Match[str]) -> str:
        verb = {"Give": "Tick ", "give": "tick "}.get(found[1], "")
        return f"{verb}“{_TICKS[found[2]]}”"

    def offered(found: re.Match[str]) -> str:
        return found[0] if _label(found[1]) or found[1] in _TICKS else ""

    said = [_NAMED.sub(rename, _TO_TICK.sub(tick, _OR_ELSE.sub(offered, message)))]
    said += dict.fromkeys(f"On this page, tick “{_TICKS[name]}”." for name in lacking if name in _TICKS)
    if elsewhere := list(dict.fromkeys(name for name in lacking if name not in _TICKS)):
        said.append(f"Only the command line has {' and '.join(elsewhere)}.")
    return printable(" ".join(said))


def _label(flag: str) -> str | None:
    return LABELS.get(flag.removeprefix("--").replace("-", "_"))
