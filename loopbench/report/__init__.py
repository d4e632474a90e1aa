"""Results as tables, plots, web pages, SPICE and NEC-2 decks. Only `saving` writes a file.

A panel is a `Chart`, which `figure.py` draws for `--plot`, `svg.py` for `--report`, and `ui/figures.py` for the page.
A loop's drawing is made of strokes in `drawing.py`, which the page and the sheet both show.

`sheet.py` lays out the one page of `--sheet` on `paper.py`. `sheet_subject.py` picks its results, `sheet_charts.py` has
its charts, and `sheet_text.py` its words. A new column is a row of `_RANKS` there. `history.py` and the files named
after it show a logbook.
"""
