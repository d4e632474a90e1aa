"""Redraws every picture in this folder. The pictures of reports need Chromium or Chrome.

Run it as `python docs/pictures/make.py`. All the measurements in the pictures are simulated.
"""

import contextlib
import io
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import expect, sync_playwright
from scipy.interpolate import CubicSpline
from sketches import BLUE, DIAMETER, INK, ORANGE, TUBE, coil, feed_point, hook_up, layout, rod

from loopbench import Bench, Correction, Loop, Result, calibrate, characterize, plot, predict, save, verify_cap
from loopbench.report.figure import new_figure, render, tidy

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent  # The tutorials' commands run here, so the pictures name their loops alike.
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")

TRIES = {"first-try.toml": (0.200, 0.360), "second-try.toml": (0.142, 0.389)}
"""The tutorial's simulated loops, each with its coupling loop's diameter and offset in metres."""


def main() -> None:
    browser = next(filter(None, map(shutil.which, BROWSERS)), None)
    if browser is None:
        sys.exit(f"The pictures of reports need a browser. Put one of these on the PATH: {', '.join(BROWSERS)}.")
    first, second = (measure(name, *feed) for name, feed in TRIES.items())
    keep(render(layout(*TRIES["first-try.toml"])), "layout.png")
    keep(render(plan()), "plan.png")
    keep(render(before_and_after(first, second)), "before-and-after.png")
    through_coax, at_feed = garden_loop()
    keep(render(feed_point()), "feed-point.png")
    keep(render(coax_and_feed(through_coax, at_feed)), "coax-and-feed.png")
    keep(render(plot(at_feed)), "first-plot.png")
    keep(render(rod()), "rod.png")
    keep(render(hook_up()), "hook-up.png")
    keep(render(fixture()), "fixture.png")
    keep(render(coil()), "coil.png")
    keep(render(corroded()), "corroded.png")
    keep(sheet(), "sheet.png")
    keep(screenshot(browser, second, 450), "matched.png")
    keep(screenshot(browser, characterize(Bench(vna="sim:magloop"))[0], 1162), "report.png")
    keep(measure_tab(browser), "browser.png")


def measure(name: str, feed_diameter: float, feed_offset: float) -> Result:
    loop = Loop(
        diameter="1m",
        conductor="22mm",
        feed_diameter=f"{1000 * feed_diameter:g}mm",
        feed_conductor="6mm",
        feed_offset=f"{1000 * feed_offset:g}mm",
    )
    with contextlib.chdir(ROOT):
        return characterize(Bench(vna=f"sim:docs/tutorials/{name}"), loop)[0]


def garden_loop() -> tuple[Result, Result]:
    """The first measurement's loop, through its coax and then with a calibration at its feed point."""
    loop, vna = Loop(diameter="0.8m", conductor="15mm"), "sim:docs/tutorials/garden-loop.toml"
    with contextlib.chdir(ROOT):
        correction = Correction(cal=calibrate(Bench(vna=vna, start="3MHz", stop="30MHz")), cable="none")
        return characterize(Bench(vna=vna), loop)[0], characterize(Bench(vna=vna), loop, correction=correction)[0]


def plan() -> Figure:
    """What the tutorial's loop should do across its bands, with a good capacitor and with a poor one."""
    figure = new_figure(8, 3)
    panels = figure.subplots(1, 3)
    megahertz = np.linspace(7, 14.35, 12)
    shown = (("C_tune", 1e12, "Capacitor (pF)"), ("V_c", 1e-3, "Its peak voltage (kV)"))
    shown += (("efficiency", 100, "Efficiency in free space (%)"),)
    for q, colour in ((1000, ORANGE), (5000, BLUE)):
        results = predict(Loop(diameter=DIAMETER, conductor=TUBE), list(1e6 * megahertz), capacitor_q=q)
        for axes, (name, factor, title) in zip(panels, shown, strict=True):
            axes.plot(megahertz, [factor * float(each[name]) for each in results], color=colour, label=f"Q {q}")
            axes.set(title=title, xlabel="Frequency (MHz)", xticks=[7, 10, 14])
    for axes in panels:
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
        tidy(axes)
    panels[-1].legend(title="Capacitor", frameon=False, fontsize=9, title_fontsize=9, reverse=True)
    figure.suptitle("Predicted for a 1 m loop of 22 mm copper at 100 W", fontsize=11)
    return figure


def before_and_after(first: Result, second: Result) -> Figure:
    figure = new_figure(6.4, 3.6)
    axes = figure.add_subplot(xlim=(7.09, 7.115), ylim=(1, 8), xlabel="Frequency (MHz)", ylabel="SWR")
    for result, (diameter, _), colour in zip((first, second), TRIES.values(), (ORANGE, BLUE), strict=True):
        draw_swr(axes, result, colour, f"{1000 * diameter:g} mm")
    axes.legend(title="Coupling loop", frameon=False, loc="lower right")
    axes.set_title("The simulated loop, before and after the advice")
    tidy(axes)
    return figure


def coax_and_feed(through_coax: Result, at_feed: Result) -> Figure:
    figure = new_figure(6.4, 3.6)
    axes = figure.add_subplot(xlim=(14.17, 14.245), ylim=(1, 6), xlabel="Frequency (MHz)", ylabel="SWR")
    draw_swr(axes, through_coax, ORANGE, "Through the coax")
    draw_swr(axes, at_feed, BLUE, "At the feed point")
    axes.legend(frameon=False, loc="lower right")
    axes.set_title("One simulated loop, seen from both ends of its coax")
    tidy(axes)
    return figure


def corroded() -> Figure:
    """The SWR and the efficiency of the simulated loop, when it is new and when a joint has corroded."""
    figure = new_figure(7.2, 3.2)
    dips, bars = figure.subplots(1, 2, width_ratios=(3, 2))
    for device, colour, label in (("magloop", BLUE, "New"), ("docs/tutorials/corroded.toml", ORANGE, "Corroded")):
        with contextlib.chdir(ROOT):
            result = characterize(Bench(vna=f"sim:{device}"))[0]
        draw_swr(dips, result, colour, label)
        bars.bar_label(bars.bar(label, 100 * float(result["efficiency"]), 0.6, color=colour, zorder=2), fmt="%.0f %%")
    dips.set(xlim=(14.09, 14.124), ylim=(1, 5), xlabel="Frequency (MHz)", ylabel="SWR", xticks=[14.1, 14.11, 14.12])
    bars.set(ylim=(0, 55), ylabel="Efficiency in free space (%)")
    tidy(dips)
    tidy(bars)
    figure.suptitle("The simulated loop, before and after a joint corrodes", fontsize=11)
    return figure


def fixture() -> Figure:
    """What the 22 pF part reads with its coax and without it, against the limits of its marking."""
    figure = new_figure(6.4, 2.2)
    axes = figure.add_subplot(xlim=(19, 35), ylim=(1.6, -0.6), xlabel="Capacitance, with its 95 % interval (pF)")
    axes.axvspan(0.95 * 22, 1.05 * 22, color="0.88")
    axes.text(22, -0.25, "22 pF ± 5 %", ha="center", color=INK, fontsize=8)
    removed = Correction(fixture_open="live", fixture_short="live")
    for label, correction, colour in (("With the coax", None, ORANGE), ("Coax taken out", removed, BLUE)):
        found = verify_cap(Bench(vna="sim:pigtail"), correction=correction)[0]["C"]
        axes.errorbar([1e12 * float(found)], [label], xerr=2e12 * found.u, fmt="o", capsize=4, color=colour)
    axes.set_title("The simulated capacitor")
    tidy(axes)
    return figure


def sheet() -> bytes:
    """The simulated loop's sheet, at half its size."""
    with tempfile.TemporaryDirectory() as folder:
        path, half = Path(folder, "sheet.png"), io.BytesIO()
        save(characterize(Bench(vna="sim:magloop")), path, sheet=True, title="The 1 m loop")
        with Image.open(path) as image:
            image.reduce(2).save(half, "png")
    return half.getvalue()


def draw_swr(axes: Axes, result: Result, colour: str, label: str) -> None:
    """A live sweep has few points in its dip, so a smooth curve is drawn through them."""
    assert result.curves
    swept = result.curves.frequency
    fine = np.linspace(swept[0], swept[-1], 2001)
    size = np.abs(CubicSpline(swept, result.curves.measured)(fine)).clip(max=0.99)
    axes.plot(fine / 1e6, (1 + size) / (1 - size), color=colour, label=label)


def screenshot(browser: str, result: Result, height: int) -> bytes:
    """The top of the result's report. The height is in pixels."""
    with tempfile.TemporaryDirectory() as folder:
        page, picture = Path(folder, "report.html"), Path(folder, "report.png")
        save(result, page)
        # The sandbox cannot start in a container, and the page is our own and has no script.
        options = ["--headless", "--no-sandbox", "--hide-scrollbars", f"--user-data-dir={folder}"]
        options += [f"--window-size=1040,{height}", f"--screenshot={picture}"]
        subprocess.run([browser, *options, page.as_uri()], check=True, capture_output=True, timeout=120)
        return picture.read_bytes()


def measure_tab(browser: str) -> bytes:
    """The top of `loopbench ui`, once it has measured the simulated loop."""
    command = [sys.executable, "-m", "loopbench", "ui", "--no-browser"]
    with tempfile.TemporaryDirectory() as data, sync_playwright() as playwright:
        server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | {"LOOPBENCH_DATA": data})
        try:
            chromium = playwright.chromium.launch(executable_path=browser, args=["--disable-background-networking"])
            page = chromium.new_page(viewport={"width": 1280, "height": 1300})
            page.goto(server.stdout.readline())
            page.wait_for_function("window.did_handshake === true")
            page.get_by_label("Instrument", exact=True).click()
            page.get_by_role("option", name="Simulated 1 m loop").click()
            page.get_by_label("Diameter", exact=True).fill("1m")
            page.get_by_label("Conductor", exact=True).fill("22mm")
            page.get_by_role("button", name="Measure", exact=True).click()
            expect(page.locator(".lb-plot .cartesianlayer")).to_have_count(4, timeout=120_000)
            page.mouse.click(0, 0)
            return page.screenshot(animations="disabled")
        finally:
            server.terminate()
            server.communicate()


def keep(png: bytes, name: str) -> None:
    """A palette makes the file about a third of the size."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(HERE / name, optimize=True)


if __name__ == "__main__":
    main()
