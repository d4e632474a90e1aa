"""Measure, worsen the simulated loop, restart the program, measure again and read "worse"."""

import math
import re
import signal

import pytest

from loopbench import history


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_a_corroded_joint_reads_worse_after_a_restart(start_server, open_page, expect):
    page = open_page(first := start_server("--vna", "sim:magloop"))
    page.get_by_label("Note for the next measurement").fill("<b>as built</b>")
    press(page, "Measure")
    page.get_by_label("Name for the logbook").fill("Attic")
    press(page, "Keep in the logbook")
    expect(page.locator(".lb-verdict")).to_contain_text("20m: first measurement")
    press(page, "Worsen")
    expect(page.get_by_text("A corroded joint adds")).to_be_visible()
    page.close()
    first.process.send_signal(signal.SIGTERM)
    first.process.wait()

    page = open_page(second := start_server("--vna", "sim:magloop"))
    page.get_by_role("combobox", name="Logbook", exact=True).click()
    page.get_by_role("option", name="Attic").click()
    expect(page.get_by_role("listbox")).to_be_hidden()
    press(page, "Measure")
    expect(verdict := page.locator(".lb-verdict")).to_contain_text("20m: worse")
    expect(verdict).to_contain_text("simulated")
    # The joint adds 50 mΩ to the ωL/Q of a loop of 2.448 µH with a Q of 1000 at 14.1 MHz.
    truth = -10 * math.log10(1 + 0.05 / (2 * math.pi * 14.1e6 * 2.448e-6 / 1000))
    said = re.search(r"worse, (\S+)", verdict.inner_text())[1]
    assert float(said.replace("−", "-")) == pytest.approx(truth, abs=0.03)

    page.get_by_role("tab", name="Logbook").click()
    tab = page.locator(".lb-logbook")
    expect(tab.locator(".lb-verdict")).to_contain_text("20m: worse")
    expect(tab.locator(".lb-band .lb-plot")).to_have_count(2)
    expect(tab.locator(".lb-note")).to_have_text("<b>as built</b>")

    tab.get_by_role("button", name="Open").first.click()
    page.get_by_label("Note on this entry").fill("corroded")
    page.keyboard.press("Enter")
    press(page, "Back to the logbook")
    expect(tab.locator(".lb-note")).to_have_text(["corroded", "<b>as built</b>"])
    [band] = history(second.data / "logbooks" / "Attic").bands
    assert (band.since_last.change.verdict, band.newest.note) == ("worse", "corroded")

    tab.get_by_role("button", name="Set aside", exact=True).first.click()
    expect(tab.locator(".lb-verdict")).to_contain_text("20m: first measurement")
    assert len(history(second.data / "set-aside" / "Attic")) == 1
    assert "Traceback" not in second.log.read_text()
