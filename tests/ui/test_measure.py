"""The Measure journey, in a real browser."""

import json
import re
import shlex
import tempfile
import zipfile

import pytest

from loopbench import Loop, characterize, replay
from loopbench.correction.calibration import Calibration
from loopbench.loop.file import read_loop


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def saved(page, name, folder):
    with page.expect_download() as download:
        press(page, name)
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def tab_to(page, target):
    target.wait_for()
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("element => element.contains(document.activeElement)"):
            return
    pytest.fail(f"The keyboard does not reach {target}.")


def test_the_simulated_loop_by_keyboard_in_a_narrow_window(page, expect, tmp_path):
    page.set_viewport_size({"width": 400, "height": 800})
    tab_to(page, page.get_by_label("Instrument", exact=True).locator("xpath=ancestor-or-self::label"))
    expect(page.get_by_text("No hardware is needed")).to_be_visible()
    page.get_by_text("Cable, power").click()
    page.get_by_label("Centre above ground").fill("2m")
    tab_to(page, page.get_by_role("button", name="Measure", exact=True))
    page.keyboard.press("Enter")

    expect(page.locator(".lb-headlines")).to_contain_text("14.107 MHz")
    expect(page.locator(".lb-advice")).to_contain_text("The loop is matched")
    expect(page.locator(".lb-warning", has_text="simulation")).to_be_visible()
    expect(page.locator(".lb-command")).to_have_text("loopbench characterize --vna sim:magloop --above-ground 2m")
    expect(page.locator(".lb-plot .cartesianlayer")).to_have_count(8)  # Four are of the fit, and four of the ground.
    assert page.evaluate("document.documentElement.scrollWidth") <= 400

    row = page.locator("details").first
    expect(row.get_by_text("noise")).to_be_hidden()
    tab_to(page, row)
    page.keyboard.press("Enter")
    expect(row.get_by_text("noise")).to_be_visible()

    swr = page.locator(".lb-plot").nth(1)
    span = "plot => plot.layout.xaxis.range[1] - plot.layout.xaxis.range[0]"
    before = swr.evaluate(span)
    swr.hover()
    swr.locator("[data-title='Zoom in']").click()
    page.wait_for_function(f"plot => ({span})(plot) < {0.9 * before}", arg=swr.element_handle())

    assert "Unloaded Q" in saved(page, "Report", tmp_path).read_text("utf-8")
    assert float(characterize(saved(page, "Sweep", tmp_path))[0]["Q_0"]) == pytest.approx(1000, rel=0.02)
    with zipfile.ZipFile(zipped := saved(page, "Recording", tmp_path)) as archive:
        archive.extractall(tmp_path)
    assert re.fullmatch(r"loop-20m-\d{4}-\d\d-\d\d-\d{6}", zipped.stem)
    assert replay(tmp_path / zipped.stem).status == "same"

    headlines = page.locator(".lb-headlines").text_content()
    press(page, "From files")
    expect(page.locator(".lb-outdated")).to_contain_text("Instrument")
    page.locator(".lb-drop", has_text="Touchstone").locator("input").set_input_files(zipped)
    expect(page.locator(".lb-stored")).to_contain_text(f"Opened from {zipped.name}. This is the stored result")
    expect(page.locator(".lb-headlines")).to_have_text(headlines)
    expect(page.locator(".lb-outdated")).to_be_hidden()


def test_dropped_files_give_what_the_command_gives(page, expect, fixtures, tmp_path):
    press(page, "From files")
    press(page, "Analyse")
    expect(page.locator(".lb-bar")).to_contain_text("There is no sweep yet")

    (bad := tmp_path / "notes.txt").write_text("No numbers here.\n")
    tab_to(page, page.locator(".lb-drop", has_text="Touchstone"))
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Enter")
    chooser.value.set_files([fixtures / "magloop.s1p", fixtures / "cases" / "swr-only.csv", bad])
    expect(page.get_by_label("Remove this file")).to_have_count(3)
    page.get_by_label("Diameter", exact=True).fill("wide")
    press(page, "Analyse")
    expect(page.locator(".lb-bar")).to_contain_text("“Diameter”")

    page.get_by_label("Diameter", exact=True).fill("1m")
    page.get_by_label("Conductor", exact=True).fill("22mm")
    press(page, "Analyse")
    expect(page.locator(".lb-table").first).to_contain_text("swr-only.csv")
    assert page.locator(".lb-panels .lb-error").inner_text().startswith("notes.txt")
    said = "loopbench characterize magloop.s1p notes.txt swr-only.csv --diameter 1m --conductor 22mm"
    assert shlex.split(page.locator(".lb-command").inner_text()) == said.split()
    text = saved(page, "JSON", tmp_path).read_text("utf-8")
    found = json.loads(text)["results"][0]
    wanted = characterize(fixtures / "magloop.s1p", Loop(diameter="1m", conductor="22mm"))[0]
    assert found["source"] == "magloop.s1p"
    assert found["quantities"]["efficiency"]["value"] == pytest.approx(float(wanted["efficiency"]), rel=1e-4)
    assert tempfile.gettempdir() not in text  # The private folder goes unnamed.

    bad.write_text("Other words.\n")
    page.locator(".lb-drop", has_text="Touchstone").locator("input").set_input_files(bad)
    expect(page.locator(".lb-bar")).to_contain_text("listed as notes (2).txt")
    expect(page.locator(".lb-outdated")).to_contain_text("Files")

    press(page, "Typed SWR")
    for label, text in (("SWR at the dip", "1.3"), ("Lower edge", "7.09"), ("Upper edge", "7.11")):
        page.get_by_label(label).fill(text)
    page.keyboard.press("Enter")
    expect(page.locator(".lb-command")).to_contain_text("--dip-swr 1.3 --edges 7.09MHz,7.11MHz --diameter 1m")
    expect(page.locator(".lb-headlines")).to_contain_text("7.1000 MHz")


def test_loops_and_calibrations_are_kept_as_ordinary_files(page, server, expect, fixtures):
    page.get_by_label("Shape", exact=True).click()
    page.get_by_role("option", name="Rectangle").click()
    expect(page.locator(".lb-drawing")).to_contain_text("Height")
    for label, text in (("Width", "1m"), ("Height", "60cm+-1cm"), ("Conductor", "RG213")):
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_text("Keep or open a loop").click()
    page.get_by_label("Name of this loop").fill("../../Attic")
    press(page, "Keep")
    expect(page.locator(".lb-bar")).to_contain_text("The loop is kept")
    (kept,) = server.data.parent.rglob("*Attic.toml")
    assert kept.parent == server.data / "loops"
    assert read_loop(kept).as_typed["height"] == "60cm+-1cm"

    page.get_by_text("Cable, power").click()
    drop = page.locator(".lb-drop", has_text="calibration")
    expect(drop).to_be_visible()
    drop.locator("input").set_input_files(fixtures / "stored" / "calibration.json")
    expect(page.locator(".lb-bar")).to_contain_text("The calibration is kept")
    assert Calibration.load(server.data / "calibrations" / "calibration.json").reflects

    page.reload()
    page.wait_for_function("window.did_handshake === true")
    page.get_by_text("Keep or open a loop").click()
    page.get_by_label("Open a kept loop").click()
    page.get_by_role("option", name="Attic").click()
    expect(page.get_by_label("Height", exact=True)).to_have_value("60cm+-1cm")
    page.get_by_label("Calibration", exact=True).click()
    expect(page.get_by_role("option", name="calibration", exact=True)).to_be_visible()
