"""Designing a loop in a browser."""

from loopbench import Loop, exposure, predict


def test_the_answers_follow_the_size(page, expect):
    page.set_viewport_size({"width": 400, "height": 800})
    page.get_by_role("tab", name="Design").click()
    page.get_by_role("button", name="Try a 1 m loop").press("Enter")
    prediction, distance = (page.get_by_role("region", name=name) for name in ("Prediction", "Safe distance"))
    expect(prediction).to_contain_text("coupling loop")

    diameter = page.get_by_label("Diameter", exact=True)
    diameter.fill("")
    diameter.press_sequentially("80cm")
    page.get_by_label("Capacitor's range").fill("10pF-250pF")
    loop = Loop(diameter="80cm", conductor="22mm")
    expect(prediction).to_contain_text("It tunes from")
    expect(prediction).to_contain_text(predict(loop, "14MHz")[0].shown("efficiency"))
    expect(distance).to_contain_text(exposure(loop, "14MHz")[0].shown("keep_public"))
    expect(distance).to_contain_text("never a certificate")
    assert page.evaluate("document.documentElement.scrollWidth") <= 400

    expect(prediction).to_contain_text(predict(loop, "14MHz")[0].shown("Q_built"))
    page.get_by_label("Measured Q on one band").fill("saved.json")
    expect(prediction.get_by_role("alert")).to_contain_text("465@7.1MHz")
    page.get_by_label("Measured Q on one band").fill("900@7.1MHz")
    expect(prediction).to_contain_text("your Q of 900")

    page.get_by_text("Height and ground").click()
    page.get_by_label("Centre above ground").fill("2m")
    expect(prediction).to_contain_text("Into the sky")


def test_a_refusal_takes_the_place_of_its_numbers(page, expect):
    page.get_by_role("tab", name="Design").click()
    page.get_by_role("button", name="Try a 1 m loop").click()
    prediction, distance = (page.get_by_role("region", name=name) for name in ("Prediction", "Safe distance"))
    expect(distance).to_contain_text("Public")
    page.get_by_label("Shape").click()
    page.get_by_role("option", name="Square").click()
    page.get_by_label("Side", exact=True).fill("20cm")
    expect(distance.get_by_role("alert")).to_contain_text("thicker than a tenth")
    expect(prediction).to_contain_text("Efficiency")
    page.get_by_label("Power", exact=True).fill("<i>much</i>")
    expect(prediction.get_by_role("alert")).to_contain_text("<i>much</i>")
    expect(distance).to_have_count(0)
    expect(page.get_by_role("region", name="Across the bands")).to_be_hidden()

    # A rod is taken to receive, so neither the bad power nor the short-wave bands apply to it.
    page.get_by_label("Side", exact=True).fill("")
    page.get_by_label("Shape").click()
    page.get_by_role("option", name="Circle").click()
    page.get_by_label("Conductor", exact=True).fill("")
    page.get_by_role("button", name="Try a ferrite rod").click()
    expect(prediction).to_contain_text("530 kHz")
    expect(prediction).to_contain_text("Noise margin")
    expect(prediction).not_to_contain_text("saturate")
    expect(distance).to_have_count(0)
    expect(page.get_by_label("Power", exact=True)).to_be_hidden()
    expect(page.get_by_role("region", name="Across the bands")).to_contain_text("Tuning capacitor")
    page.get_by_role("checkbox", name="across the tuning capacitor").click()
    expect(prediction).to_contain_text("with no tuning capacitor")
    expect(prediction).not_to_contain_text("C_tune")
