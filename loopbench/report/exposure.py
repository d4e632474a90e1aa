"""The map of the distances to keep, in two cuts through the loop."""

import numpy as np

from loopbench.report.chart import BLUE, INK, ORANGE, RED, Chart, Marks
from loopbench.results.curves import ExposureMap
from loopbench.results.result import Result

_STYLES = {"strictest": (BLUE, "Strictest public"), "public": (ORANGE, "Public"), "occupational": (RED, "Occupational")}
_CUTS = (("Keep out: in the loop's plane", "x (m)"), ("Keep out: through its axis", "y, along the axis (m)"))


def exposure_charts(result: Result) -> list[Chart]:
    """Each contour is the far end of the 95 % interval, and a cross marks `--at`. A saved result has no map."""
    found = result.exposure_map
    return [] if found is None else [_cut(found, index) for index in range(len(_CUTS))]


def _cut(found: ExposureMap, index: int) -> Chart:
    angle = np.concatenate([found.angle, -found.angle[::-1]])
    marks = []
    for group, cuts in found.contours.items():
        radius = np.concatenate([cuts[index], cuts[index][::-1]])
        x, z = radius * np.sin(angle), radius * np.cos(angle)
        colour, label = _STYLES[group]
        marks += [Marks("band", x, z, colour), Marks("line", x, z, colour, 1.5, label)]
    marks += [Marks("line", each[:, index], each[:, 2], INK, 2) for each in found.conductors]
    gaps = found.conductors[:, 0]
    marks.append(Marks("dots", gaps[:, index], gaps[:, 2], INK, 7, "Gap"))
    if found.point is not None and found.point[1 - index] == 0:
        marks.append(Marks("crosses", np.array([found.point[index]]), np.array([found.point[2]]), BLUE, 8))
    if index:  # The second cut is the wider one, and leaves no room for a legend.
        marks = [each._replace(label="") for each in marks]
    title, across = _CUTS[index]
    return Chart(title, marks, across, "z, towards the gap (m)", plane=True)
