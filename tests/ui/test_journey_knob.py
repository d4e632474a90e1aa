"""Turn the knob fast while tuning."""

import math
import re

import pytest

# The simulated loop is 2.448 µH at 14.1 MHz. These turns take it from the end stop to over twice its capacitance.
INDUCTANCE, BUILT = 2.448e-6, 14.1e6
TURNS = [-10] * 7 + [10] * 12 + [-10, 10, -1, -10, 1, 10] * 3 + [-10] * 6
# A turn at every frame is faster than any hand.
TURN = """async labels => {
    for (const label of labels) {
        [...document.querySelectorAll(".lb-knob button")].find(each => each.textContent.trim() === label).click();
        await new Promise(requestAnimationFrame);
    }
}"""
# One look may earn a warning, such as for an outlier. No look may bring an error, or be lost to a fault of ours.
FAULTS = """() => {
    window.faults = new Set();
    const fault = each => each.matches(".lb-error") || each.textContent.includes("loopbench failed");
    new MutationObserver(() => document.querySelectorAll(".lb-error, .lb-warning").forEach(
        each => each.offsetParent && each.textContent && fault(each) && window.faults.add(each.textContent)
    )).observe(document.body, {subtree: true, childList: true, characterData: true});
}"""


def test_fast_turns_never_fail_and_end_on_the_true_resonance(page, expect):
    page.get_by_role("tab", name="Tune").click()
    target, banner = page.get_by_label("Target frequency"), page.locator(".lb-turn")
    target.fill("13,92")
    target.press("Enter")
    expect(banner).to_contain_text("MORE capacitance")
    page.evaluate(FAULTS)
    page.evaluate(TURN, [f"{turn:+} pF".replace("-", "−") for turn in TURNS])
    for key in ("End", "Home"):
        page.get_by_role("slider", name="Tuning knob").press(key)
    expect(page.locator(".lb-knob")).to_contain_text("+9.00 pF")

    capacitance = 1 / (INDUCTANCE * (2 * math.pi * BUILT) ** 2) + 9e-12
    true = 1e-6 / (2 * math.pi * math.sqrt(INDUCTANCE * capacitance))
    resonance = page.locator(".lb-large .lb-number").first
    expect(resonance).to_have_text(re.compile(rf"^{true:.1f}\d+ MHz"))
    expect(banner).to_contain_text("LESS capacitance")
    found = float(resonance.inner_text().split()[0])
    assert found == pytest.approx(true, abs=0.008)  # The feed puts the best match a quarter of a bandwidth higher.
    expect(page.locator(".lb-warning:visible", has_not_text="This is a sim")).to_have_count(0)

    target.fill(f"{found}")
    expect(banner).to_contain_text("On target")
    target.fill("no")
    expect(banner).to_contain_text("Type the target")
    expect(page.get_by_text("These readings are old.")).to_be_visible()
    target.fill("7.074")
    expect(banner).to_contain_text("MORE capacitance")
    expect(page.locator(".lb-command")).to_contain_text("--target 7.074MHz")
    assert page.evaluate("[...window.faults]") == []

    page.reload()
    expect(page.locator(".lb-bar")).to_contain_text("The reload stopped “Tuning”.")
    expect(target).to_have_value("7.074")
    expect(banner).to_contain_text("Not sweeping")
    expect(resonance).to_have_text(re.compile(rf"^{true:.1f}\d+ MHz"))
    target.fill("7.1")
    expect(page.locator(".lb-outdated")).to_contain_text("Changed since this result: Target frequency.")
