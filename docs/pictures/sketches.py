"""The manual's drawings of what to build and to connect. `make.py` saves them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle, Rectangle

from loopbench.report.figure import new_figure

INK, BLUE, ORANGE, COPPER = "#1c2530", "#2f7fc1", "#d9730d", "#b87333"
MONO = "monospace"  # It keeps the two hyphens of an option apart.

DIAMETER, TUBE = 1.0, 0.022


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


def sketch(height: float) -> tuple[Figure, Axes]:
    """An empty drawing, 10 units wide and `height` units high, with an analyser at its lower left."""
    figure = new_figure(6.4, 0.64 * height)
    axes = figure.add_subplot(xlim=(0, 10), ylim=(0, height), aspect="equal")
    axes.set_axis_off()
    axes.add_patch(Rectangle((0.1, 0.5), 1.6, 1, facecolor="0.93", edgecolor=INK))
    axes.text(0.9, 1, "Analyser", ha="center", va="center", color=INK)
    return figure, axes


def draw_capacitor(axes: Axes, x: float, y: float) -> None:
    """Two upright plates, 0.2 units apart."""
    for side in (-0.1, 0.1):
        axes.plot([x + side] * 2, [y - 0.25, y + 0.25], color=INK, linewidth=2.5)


def feed_point() -> Figure:
    figure, axes = sketch(4.2)
    axes.plot([1.7, 8.2, 8.2], [1, 1, 1.45], color=INK, linewidth=2)
    axes.text(4.2, 1.15, "Coax", ha="center", color=INK)
    axes.add_patch(Arc((8.2, 2.55), 2.6, 2.6, angle=90, theta1=5, theta2=355, color=COPPER, linewidth=4))
    axes.add_patch(Circle((8.2, 1.75), 0.3, fill=False, color=BLUE, linewidth=2))
    draw_capacitor(axes, 8.2, 3.85)
    axes.text(8.2, 2.7, "Loop", ha="center", color=INK)
    axes.plot(8.2, 1, "o", color=ORANGE, markersize=9)
    axes.text(9.9, 0.4, "The feed point: put the short, open and load here", ha="right", color=ORANGE)
    return figure


def rod() -> Figure:
    figure, axes = sketch(5.2)
    axes.add_patch(Rectangle((1.5, 2.7), 6.2, 0.6, color="0.45"))
    for turns, colour in ((np.linspace(4, 5.2, 11), COPPER), (np.linspace(2.5, 2.74, 3), BLUE)):
        axes.vlines(turns, 2.62, 3.38, color=colour, linewidth=2.5)
    axes.plot([2.5, 2.5, 1.7], [2.62, 1.15, 1.15], [2.74, 2.74, 1.7], [2.62, 0.85, 0.85], color=BLUE)
    axes.plot([4, 4, 4.5], [2.62, 1.5, 1.5], [5.2, 5.2, 4.7], [2.62, 1.5, 1.5], color=COPPER)
    draw_capacitor(axes, 4.6, 1.5)
    axes.text(4.6, 0.8, "Tuning capacitor", ha="center", color=INK)
    axes.text(2.35, 1.95, "Link", ha="right", color=BLUE)
    for start, end in (((1.5, 4.55), (7.7, 4.55)), ((4, 3.65), (5.2, 3.65)), ((7.9, 2.7), (7.9, 3.3))):
        axes.annotate("", start, end, arrowprops={"arrowstyle": "<->", "color": INK, "shrinkA": 0, "shrinkB": 0})
    for words, x, y in (("--rod-length", 4.6, 4.8), ("--coil-length", 4.6, 3.9), ("--rod-diameter", 9.1, 3)):
        axes.text(x, y, words, ha="center", va="center", color=INK, family=MONO)
    axes.text(5.5, 2.4, "--turns\n--diameter\n--conductor", va="top", color=INK, family=MONO)
    return figure


def coil() -> Figure:
    figure, axes = sketch(2.9)
    axes.plot([1.7, 3.2], [1, 1], color=INK, linewidth=2)
    axes.add_patch(Circle((3.55, 1), 0.35, fill=False, color=BLUE, linewidth=2))
    axes.text(3.3, 1.55, "Small loop", ha="center", color=BLUE)
    for y in np.linspace(0.7, 1.9, 4):
        axes.add_patch(Arc((4.8, y), 0.7, 0.4, theta1=90, theta2=270, color=COPPER, linewidth=2.5))
    axes.text(5, 1.2, "Coil", color=INK)
    axes.plot([4.8, 6.1], [2.1, 2.1], [6.3, 7.2, 7.2, 4.8], [2.1, 2.1, 0.5, 0.5], color=COPPER, linewidth=2.5)
    draw_capacitor(axes, 6.2, 2.1)
    axes.text(6.2, 2.55, "First the part, and then the reference", ha="center", color=INK)
    return figure


def hook_up() -> Figure:
    """A generator, a sense resistor and a tuned loop, with the two probes of an oscilloscope."""
    figure = new_figure(6.4, 3.5)
    axes = figure.add_subplot(xlim=(0, 10), ylim=(-0.1, 5.3), aspect="equal")
    axes.set_axis_off()
    for words, x, y, width, height in (("Generator", 0.1, 0.4, 1.7, 2.3), ("Oscilloscope", 2.3, 4.3, 3.8, 0.8)):
        axes.add_patch(Rectangle((x, y), width, height, facecolor="0.93", edgecolor=INK))
        axes.text(x + width / 2, y + height / 2, words, ha="center", va="center", color=INK)
    axes.plot([1.8, 3.6], [2.4, 2.4], [4.8, 8.6], [2.4, 2.4], [1.8, 8.6], [0.7, 0.7], color=INK, linewidth=2)
    axes.add_patch(Rectangle((3.6, 2.2), 1.2, 0.4, fill=False, edgecolor=INK, linewidth=2))
    axes.text(4.2, 1.75, "--sense", ha="center", color=INK, family=MONO)
    for words, x, side, colour in (("Channel 1 ", 2.9, "right", ORANGE), (" Channel 2", 5.5, "left", BLUE)):
        axes.plot([x, x], [4.3, 2.4], color=colour, linewidth=2, marker="o", markevery=[1])
        axes.text(x, 3.7, words, ha=side, color=colour)
    axes.text(5.6, 3.3, "--probe-capacitance", color=BLUE, family=MONO)
    axes.plot([7, 7], [2.4, 1.65], [7, 7], [1.45, 0.7], color=INK, linewidth=2)
    axes.hlines([1.65, 1.45], 6.7, 7.3, color=INK, linewidth=2.5)
    axes.text(6.6, 1.55, "Tuning,\nif any", ha="right", va="center", color=INK)
    axes.plot([8.6, 8.6], [2.4, 2.15], [8.6, 8.6], [0.95, 0.7], color=COPPER, linewidth=2.5)
    for y in np.linspace(1.1, 2, 4):
        axes.add_patch(Arc((8.6, y), 0.6, 0.3, theta1=-90, theta2=90, color=COPPER, linewidth=2.5))
    axes.text(9.05, 1.55, "Loop", va="center", color=INK)
    axes.plot([2.9, 2.9], [0.7, 0.4], color=INK, linewidth=2)
    axes.hlines([0.4, 0.27, 0.14], [2.6, 2.7, 2.8], [3.2, 3.1, 3], color=INK, linewidth=2)
    axes.text(3.4, 0.2, "Ground, with the clips of both probes", color=INK)
    return figure
