"""A table as HTML, for a notebook to show. All that goes into it stays text."""

import html
from collections.abc import Iterable, Sequence


def html_table(
    caption: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    notes: Iterable[str] = (),
    lead: Iterable[str] = (),
) -> str:
    """`caption` and the paragraphs of `lead` stand above the table, and each of the `notes` below it."""
    lines = [f"<p><b>{_text(caption)}</b></p>"] if caption else []
    lines += [f"<p>{_text(paragraph)}</p>" for paragraph in lead if paragraph]
    if rows:
        lines += [f"<table><thead>{_row('th', headings)}</thead><tbody>", *(_row("td", row) for row in rows)]
        lines.append("</tbody></table>")
    lines += [f"<p>{_text(note)}</p>" for note in notes]
    # These classes keep a notebook from reading dollar signs as mathematics.
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *lines, "</div>"])


def _row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align: left">{_text(cell)}</{tag}>' for cell in cells) + "</tr>"


def _text(text: str) -> str:
    return html.escape("".join(each if each.isprintable() else ascii(each)[1:-1] for each in text))
