"""Measure five bands, and save the sheet."""

import re

import pytest

from loopbench import history
from loopbench.report.sheet import sheet

# The simulated loop's ωL over its radiation resistance, which goes as f⁴, and its loss, which goes as √f.
TRUE_Q = {"40m": 1231.8, "30m": 1246.1, "20m": 1000.0, "17m": 686.2, "15m": 495.1}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def saved(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value.path().read_bytes()


def test_five_bands_make_one_sheet(start_server, open_page, expect):
    page = open_page(served := start_server("--vna", "sim:magloop"))
    page.get_by_text("Keep or open a loop").click()
    page.get_by_label("Name of this loop").fill("Attic")
    page.keyboard.press("Enter")
    expect(page.get_by_text("The loop is kept as")).to_be_visible()
    for band in TRUE_Q:
        page.get_by_role("combobox", name="Simulated band").click()
        page.get_by_role("option", name=band.replace("m", " m")).click()
        expect(page.get_by_role("listbox")).to_be_hidden()
        press(page, "Measure")
        expect(page.locator(".lb-verdict")).to_contain_text(f"{band}: first measurement")

    page.get_by_role("tab", name="Logbook").click()
    expect(page.locator(".lb-band .lb-heading")).to_contain_text(list(TRUE_Q))
    press(page, "Fit the bands together")
    expect(page.get_by_text("All bands are fitted through one cable")).to_be_visible()
    expect(page.locator(".lb-logbook .lb-command")).to_contain_text("--same-cable")
    press(page, "Show each band by itself")
    expect(page.get_by_text("Each band is as it was last measured")).to_be_visible()
    pdf = saved(page, "Sheet as PDF")
    assert pdf.startswith(b"%PDF")
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 1

    book = history(served.data / "logbooks" / "Attic")
    assert {band.name: band.newest.result["Q_0"].value for band in book.bands} == pytest.approx(TRUE_Q, rel=0.01)
    paper = sheet(book, "Attic")
    assert saved(page, "Sheet as PNG") == paper.content("png")
    said = " ".join(each.get_text() for each in paper.figure.texts)
    for wanted in ("Attic", "SIMULATED", *TRUE_Q, *(each.shown("Q_0") for each in book)):
        assert wanted in said
    assert "Traceback" not in served.log.read_text()
