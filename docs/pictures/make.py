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
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from loopbench import Bench, Loop, Result, characterize, predict, save
from loopbench.report.figure import new_figure, render, tidy

HERE = Path(__file__).resolve().parent
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
INK, BLUE, ORANGE, COPPER = "#1c2530", "#2f7fc1", "#d9730d", "#b87333"
MONO = "monospace"  # It keeps the two hyphens of an option apart.

DIAMETER, TUBE = 1.0, 0.022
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
    keep(screenshot(browser, second, 400), "matched.png")
    keep(screenshot(browser, characterize(Bench(vna="sim:magloop"))[0], 1100), "report.png")
    keep(measure_tab(browser), "browser.png")


def measure(name: str, feed_diameter: float, feed_offset: float) -> Result:
    loop = Loop(
        diameter="1m",
        conductor="22mm",
        feed_diameter=f"{1000 * feed_diameter:g}mm",
        feed_conductor="6mm",
        feed_offset=f"{1000 * feed_offset:g}mm",
    )
    with contextlib.chdir(HERE.parent / "tutorials"):  # This keeps the folder's name out of the pictures.
        return characterize(Bench(vna=f"sim:{name}"), loop)[0]


def layout(feed_diameter: float, feed_offset: float) -> Figure:
    """The loop to scale, with the option that gives each of its sizes."""
    figure = new_figure(6.4, 4.2)
    axes = figure.add_subplot(xlim=(-0.58, 1.34), ylim=(-0.66, 0.6), aspect="equal")
    axes.set_axis_off()
    radius, small = DIAMETER / 2, feed_diameter / 2
    axes.add_patch(Arc((0, 0), DIAMETER, DIAMETER, angle=90, theta1=3, theta2=357, color=COPPER, linewidth=5))
    for x in (-0.02, 0.02):
        axes.plot([x, x], [radius - 0.06, radius + 0.06], color=INK, linewidth=3)
    axes.add_patch(Circle((0, -feed_offset), small, fill=False, color=BLUE, linewidth=2.5))
    axes.plot([0, 0], [-feed_offset - small, -0.64], color=INK, linewidth=2)
    spans = [(-radius, 0, radius, 0), (0, 0, 0, -feed_offset), (-small, -feed_offset, small, -feed_offset)]
    for x, y, to_x, to_y in spans:
        arrow = {"arrowstyle": "<->", "color": INK, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (x, y), (to_x, to_y), arrowprops=arrow)
    axes.text(0, 0.03, "--diameter", ha="center", color=INK, family=MONO)
    axes.text(0.03, -0.14, "--feed-offset", color=INK, family=MONO)
    for words, x, y, height in (
        ("Tuning capacitor", 0.04, radius + 0.04, radius + 0.04),
        ("Main loop\n--conductor", 0.44, 0.26, 0.26),
        ("Coupling loop\n--feed-diameter\n--feed-conductor", small + 0.01, -feed_offset, -feed_offset),
        ("Coax to the analyser", 0.02, -0.6, -0.6),
    ):
        line = {"arrowstyle": "-", "color": "0.6"}
        axes.annotate(words, (x, y), (0.68, height), arrowprops=line, va="center", color=INK, family=MONO)
    return figure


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
        assert result.curves
        size = np.abs(result.curves.measured).clip(max=0.99)
        swr = (1 + size) / (1 - size)
        axes.plot(result.curves.frequency / 1e6, swr, color=colour, label=f"{1000 * diameter:g} mm")
    axes.legend(title="Coupling loop", frameon=False, loc="lower right")
    axes.set_title("The simulated loop, before and after the advice")
    tidy(axes)
    return figure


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
            page = chromium.new_page(viewport={"width": 1280, "height": 925})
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
