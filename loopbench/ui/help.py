"""The help that comes with the page, made from `help.toml`, the table of options and the declared codes."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from pathlib import Path

from loopbench import codes
from loopbench.options import COMMANDS, OPTIONS
from loopbench.options.option import Option
from loopbench.ui.bare import symbol
from loopbench.ui.labels import on_the_page

_WORDS = tomllib.loads(Path(__file__).with_name("help.toml").read_text(encoding="utf-8"))
_TABS: dict[str, list[str]] = _WORDS["tabs"]
NOTES: dict[str, str] = _WORDS["fields"]
"""What is said of each hard field, beside its row in the table."""

TOPICS = {name: name.capitalize() for name in _TABS} | {"options": "All fields", "codes": "Warnings and errors"}

_COMMANDS = {
    "measure": ("characterize",),
    "tune": ("tune",),
    "calibrate": ("calibrate",),
    "capacitor": ("verify-cap",),
    "design": ("predict", "exposure"),
}
_TYPING = (
    "A bare number takes the unit that its field shows. A unit that you type wins, as in 3ft, 7/8in or 12AWG. A "
    "tolerance may follow, as in 22+-0.5 or 100+-5%. Enter runs the job. On the command line a bare number is in SI "
    "units, so the command that the page shows has every unit written out."
)
_STYLE = (
    "body{font:16px/1.5 system-ui,sans-serif;color:#1c2530;max-width:48rem;margin:0 auto;padding:1rem}"
    "nav{display:flex;flex-wrap:wrap;gap:.2rem 1rem}a,h2{color:#1a5f9c}h2{font-size:1.15rem;margin:1.6rem 0 .3rem}"
    "dl>div{padding:.4rem;border-top:1px solid #dde3ea}dt{font-weight:600}dd{margin:0}"
    "small{color:#5b6673;font-weight:400}:target{background:#fdf5e8}"
)


def address(topic: str) -> str:
    """It is relative to the page, and so stays behind the token."""
    return f"help/{topic}" if topic in TOPICS else f"help/options#{topic}"


@cache
def help_page(topic: str) -> str:
    if topic == "codes":
        body = _codes("warnings") + _codes("errors")
    else:
        paragraphs = "".join(f"<p>{escape(text)}</p>" for text in (*_TABS.get(topic, ()), _TYPING))
        body = paragraphs + _fields(list(COMMANDS) if topic == "options" else _COMMANDS.get(topic, ()))
    links = "".join(f'<a href="{name}">{title}</a>' for name, title in TOPICS.items())
    return (
        '<!doctype html><html lang="en-GB"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f'<link rel="icon" href="data:,"><title>loopbench help: {TOPICS[topic]}</title><style>{_STYLE}</style>'
        f"<nav>{links}</nav><h1>{TOPICS[topic]}</h1>{body}</html>"
    )


def _fields(commands: Sequence[str]) -> str:
    """Each option that has a field, with every meaning that it has in these commands."""
    rows: dict[str, list[Option]] = {}
    for command in commands:
        for name, row in COMMANDS[command].items():
            if OPTIONS[name].label and not row.hidden:
                rows.setdefault(name, []).append(row)
    sections: dict[str, list[str]] = {}
    for name, (first, *others) in rows.items():
        unit = f"in {symbol(first)}, " if first.field_unit else ""
        title = f"{escape(OPTIONS[name].label)} <small>{unit}{first.flag}</small>"
        meanings = {row.text: row.help for row in (first, *others)}.values()
        sections.setdefault(first.heading, []).append(_entry(name, title, [*meanings, NOTES.get(name, "")]))
    return _sections(sections)


def _codes(kind: str) -> str:
    declared = tomllib.loads(Path(codes.__file__).with_name(f"{kind}.toml").read_text(encoding="utf-8"))
    return _sections(
        {
            f"{kind.capitalize()}: {heading}": [
                _entry(f"{kind}-{code.split(', ')[0]}", code, [f"{meaning}.", f"Next step: {step}."])
                for code, (meaning, step) in rows.items()
            ]
            for heading, rows in declared.items()
        }
    )


def _entry(anchor: str, title: str, texts: Iterable[str]) -> str:
    """A link into the manual keeps only its words, since the manual is not installed."""
    plain = (on_the_page(re.sub(r"\[([^]]*)]\([^)]*\)", r"\1", text).replace("`", "")) for text in texts if text)
    return f'<div id="{anchor}"><dt>{title}</dt>{"".join(f"<dd>{escape(text)}</dd>" for text in plain)}</div>'


def _sections(sections: dict[str, list[str]]) -> str:
    return "".join(f"<h2>{escape(title)}</h2><dl>{''.join(entries)}</dl>" for title, entries in sections.items())
