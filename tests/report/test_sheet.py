"""The sheet stays one legible page, whatever is put on it."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import combinations
from pathlib import Path

import pytest
from matplotlib.backends.backend_agg import RendererAgg

from loopbench import InputError, Loop, characterize, history, predict, save
from loopbench.analysis.history.entry import Entry
from loopbench.analysis.history.logbook import Logbook
from loopbench.errors import Notice
from loopbench.recording.results_file import read_outcomes
from loopbench.report import sheet_text
from loopbench.report.lettering import Type
from loopbench.report.sheet import sheet, sheet_bytes
from loopbench.report.sheet_subject import Subject
from loopbench.results.result import Failure, Quantity

FIXTURES = Path(__file__).parents[2] / "fixtures"
BANDS = (1.85, 3.6, 5.36, 7.1, 8.5, 10.12, 12.0, 14.2, 18.1, 21.2, 24.9, 28.5)
AWKWARD = "$\\nope{$ <b>Антенна</b> 環 \x1b[2J\n" + "a long name " * 30 + "W" * 200
PRINTER_MARGIN = 0.3  # In inches.


@pytest.fixture(scope="module")
def stored():
    return read_outcomes(FIXTURES / "stored/release-2/result.json")[0]


def tuned(result, megahertz, **changes):
    at = Quantity(megahertz * 1e6, "Hz", 20.0, "measured")
    return replace(result, quantities={**result.quantities, "f_0": at, "f_match": at}, **changes)


def logbook(result, bands, times, **changes):
    start = datetime(2026, 3, 1, 12, tzinfo=UTC)
    return Logbook(
        [
            Entry(tuned(result, band, **changes), start + timedelta(9 * time + at), "sweep", "", f"{time} {AWKWARD}")
            for time in range(times)
            for at, band in enumerate(bands)
        ]
    )


def legible(results, title=None):
    """All the text of a sheet, once it is known that none of it is tiny, off the page or on top of other text."""
    figure = sheet(results, title).figure
    texts, renderer = list(figure.texts), RendererAgg(1, 1, figure.dpi)
    for axes in figure.axes:
        assert axes.get_position().height * figure.get_figheight() > 0.25
        axes.apply_aspect()
        texts += axes.texts
        if axes.axison:
            texts += [*axes.get_xticklabels(), *axes.get_yticklabels()]
    texts = [each for each in texts if each.get_visible() and each.get_text()]
    boxes = [(each.get_text(), each.get_window_extent(renderer).padded(-2)) for each in texts]
    page = figure.bbox.padded(-PRINTER_MARGIN * figure.dpi)
    assert [text for text, box in boxes if not (page.contains(*box.min) and page.contains(*box.max))] == []
    edges = [(text, *box.extents.tolist()) for text, box in boxes]
    crossing = [
        (a[0], b[0]) for a, b in combinations(edges, 2) if a[1] < b[3] and b[1] < a[3] and a[2] < b[4] and b[2] < a[4]
    ]
    assert crossing == []
    assert min(each.get_fontsize() for each in texts) >= 5.5
    return " ".join(each.get_text() for each in texts)


def test_the_fullest_page_has_every_band_and_counts_what_it_leaves_out(stored):
    warnings = (*(Notice(f"code {n}", AWKWARD) for n in range(9)), Notice("poor-fit", "The circuit misses."))
    inputs = dict.fromkeys(["Instrument", "Calibration", "Corrections", "Removed earlier", "Software"], AWKWARD)
    loop = {"diameter": "1m", "conductor": "22mm", "feed_diameter": "20cm", "feed_offset": "36cm"}
    book = logbook(stored, BANDS, 3, warnings=(*warnings, Notice("simulated", "")), inputs=inputs, loop=loop)
    text = legible(book, AWKWARD)
    assert all(f"{band:g} MHz" in text for band in BANDS)
    for said in ("$\\nope{$ <b>Антенна</b>", "SIMULATED", "The circuit misses.", "36 measurements", "more, for which"):
        assert said in text


def test_five_bands_have_their_numbers_and_their_budget(result):
    failed = Failure("/home/ann/12m.s1p", "too-narrow", "/home/ann/12m.s1p: the sweep is too narrow.")
    results = [tuned(result, band, source=f"/home/ann/my loop/{band}.s1p") for band in BANDS[7:]]
    text = legible([*results, failed])
    assert text.count("160.1 ± 4.2") == text.count("4.321 ± 0.056 kV") == 5
    for said in ("17m: SWR", "voltage, peak", "100 W", "one standard uncertainty", "for Q, feed loss (99 %)"):
        assert said in text
    assert "No result from 12m.s1p" in text
    assert "ann" not in text.replace("cannot", "")
    assert "SIMULATED" not in text


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: characterize(FIXTURES / "cases/ring-down.csv"), ["Loaded Q", "V, instantaneous", "no drawing"]),
        (lambda: characterize(dip="7.1MHz", dip_swr=1.3, edges="7.09MHz,7.11MHz"), ["Return loss", "Lowest SWR"]),
        (lambda: history(FIXTURES / "recordings/release-2/coil"), ["Loop inductance", "loopbench 0.2.0"]),
        (lambda: history(FIXTURES / "recordings/release-2/ferrite"), ["SIMULATED", "Coil on a", "turns"]),
        (lambda: read_outcomes(FIXTURES / "stored/result.json"), ["998.7 ± 3.8", "not recorded", "was not kept"]),
        (lambda: predict(Loop(diameter="1m", conductor="22mm"), "40m,20m"), ["PREDICTION", "Usual Q", "Diameter 1 m"]),
    ],
)
def test_every_kind_of_result_makes_a_page(make, said):
    text = legible(make())
    assert [each for each in said if each not in text] == []


def test_what_is_mixed_or_left_out_is_said(result, stored):
    simulated = tuned(result, 3.6, warnings=(Notice("simulated", ""),), loop={"diameter": "2m"})
    subject = Subject([simulated, *(tuned(result, 7 + step, loop={"diameter": "1m"}) for step in range(20))])
    assert sheet_text.stamp(subject).startswith("PARTLY SIMULATED")
    assert subject.rows[0].name.endswith("(simulated)")
    said = " ".join(sheet_text.warnings(subject))
    assert "shows 12 of 21" in said
    assert "describe the loop in different ways" in said
    assert dict(sheet_text.method(Subject(logbook(stored, [7.1], 40))))["Dates"].endswith("40 measurements")


def test_lines_break_between_words_but_not_inside_a_value():
    kind = Type(10)
    assert kind.wrapped("a width of 1.5 ± 0.2 kHz", kind.width("a width of 1.5 ± 0.2")) == [
        "a width of",
        "1.5 ± 0.2 kHz",
    ]
    assert kind.width("0000") == pytest.approx(4 * 6.36, rel=0.03)  # A digit of DejaVu Sans is 0.636 em wide.


def test_a_pdf_is_one_page_that_fits_a4_and_letter_and_replaces_only_a_sheet(stored, tmp_path):
    bare = replace(stored, quantities={name: stored[name] for name in ("f_0", "Q_0")})
    for name in ("loop.pdf", "loop.png"):
        save(bare, tmp_path / name, sheet=True, title="Attic")
        save(bare, tmp_path / name, sheet=True)
    pdf = (tmp_path / "loop.pdf").read_bytes()
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 1
    assert [float(each) for each in re.findall(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", pdf)[0]] == [595, 792]
    (tmp_path / "scan.pdf").write_bytes(b"%PDF-1.4 something else")
    with pytest.raises(InputError, match="is not a loopbench sheet"):
        save(bare, tmp_path / "scan.pdf", sheet=True)


def test_what_makes_no_sheet_is_refused(result, tmp_path):
    for make, said in (
        (lambda: sheet_bytes(result, "svg"), "png or pdf"),
        (lambda: sheet_bytes([]), "no result"),
        (lambda: sheet_bytes(replace(result, kind="capacitor")), "save a report"),
        (lambda: save(result, tmp_path / "a.html", sheet=True), r"\.png, \.pdf"),
        (lambda: save(result, tmp_path / "a.png", title="Attic"), "sheet=True"),
        (lambda: save(result, tmp_path / "a.png", sheet="Attic"), "title="),
    ):
        with pytest.raises(InputError, match=said):
            make()
    assert list(tmp_path.iterdir()) == []
