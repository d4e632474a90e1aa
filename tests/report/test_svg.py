import re
from xml.etree import ElementTree

import numpy as np
import pytest

from loopbench.report.chart import BLUE, RED, Chart, Marks
from loopbench.report.plots import fits
from loopbench.report.svg import to_svg


def elements(picture, tag):
    return list(ElementTree.fromstring(picture).iterfind(f".//{{*}}{tag}"))


def test_a_fit_keeps_its_panels_its_outlier_and_an_awkward_name(awkward):
    ((title, charts),) = fits(awkward)
    picture = to_svg(title, charts)
    assert {title, "left out", "+j50", *(each.title for each in charts)} <= {x.text for x in elements(picture, "text")}
    assert RED in {each.get("stroke") for each in elements(picture, "path")}


@pytest.mark.parametrize("log_x", [False, True])
def test_a_point_lies_at_its_tick_and_gaps_are_skipped(log_x):
    marks = Marks("dots", np.array([10, 1, 5, 50.0]), np.array([2, 2, np.nan, 2]), BLUE)
    picture = to_svg("", [Chart("Flat", [marks], log_x=log_x)])
    (tick,) = (each for each in elements(picture, "text") if each.text == "10")
    (dots,) = (each.get("d") for each in elements(picture, "path") if each.get("stroke") == BLUE)
    assert dots.count("h0") == 3
    assert int(re.match(r"M(\d+)", dots)[1]) / 4 == pytest.approx(float(tick.get("x")), abs=0.3)
