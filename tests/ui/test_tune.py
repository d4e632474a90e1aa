"""Tuning the simulated loop in a browser."""

import re


def start(page, target=None):
    page.get_by_role("tab", name="Tune").click()
    if target:
        page.get_by_label("Target frequency").fill(target)
    page.get_by_label("Target frequency").press("Enter")
    return page.locator(".lb-turn")


def test_the_knob_brings_the_loop_onto_the_target(page, expect):
    page.set_viewport_size({"width": 400, "height": 800})
    turn = start(page)
    expect(turn).to_contain_text("MORE capacitance")
    expect(page.locator(".lb-small")).to_contain_text("matched")
    expect(page.get_by_text("SWR, with the target in orange")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(2)
    expect(page.get_by_text("loopbench tune --vna sim:magloop --target 14.074MHz")).to_be_visible()

    page.get_by_role("button", name="+1 pF").press("Enter")
    expect(turn).to_contain_text("LESS capacitance")
    expect(page.get_by_text("the target is off to the right")).to_be_visible()
    page.get_by_role("button", name="−1 pF").press("Enter")
    for key, turned in (("PageUp", 0.1), ("PageUp", 0.2), *(("ArrowRight", n / 100) for n in range(21, 25))):
        page.get_by_role("slider", name="Tuning knob").press(key)
        expect(page.locator(".lb-knob")).to_contain_text(f"{turned:+.2f} pF")
    expect(turn).to_contain_text("On target")
    expect(page.locator(".lb-large")).to_contain_text(re.compile(r"14\.07\d+ MHz"))
    assert page.evaluate("document.documentElement.scrollWidth") <= 400

    page.get_by_role("button", name="Stop tuning").press("Enter")
    expect(turn).to_contain_text("Not sweeping")
    expect(page.get_by_role("button", name="Start tuning")).to_be_focused()


def test_a_bad_target_is_explained_as_text(page, expect):
    start(page, "<b>7</b>")
    expect(page.locator(".lb-bar")).to_contain_text("<b>7</b>")
    expect(page.get_by_role("button", name="Start tuning")).to_be_visible()
