"""A prediction's graphs across the bands."""

from dataclasses import replace

import numpy as np
import pytest

from loopbench import Loop, predict
from loopbench.report.prediction import prediction_graphs

RING = Loop(diameter="1m", conductor="22mm")


def curve(chart, label):
    return next(marks for marks in chart.marks if marks.label == label)


def at(marks, megahertz):
    return np.exp(np.interp(np.log(megahertz), np.log(marks.x), np.log(marks.y)))


def test_the_curves_agree_with_a_prediction_at_another_band():
    (efficiency, bandwidth, capacitor, voltage), _ = prediction_graphs(predict(RING, "40m"))
    [other] = predict(RING, "21.2MHz")
    assert efficiency.upright == {"40m": pytest.approx(7.15)}
    assert at(curve(efficiency, "Best possible"), 21.2) == pytest.approx(100 * other["efficiency"].value, 0.02)
    assert at(curve(bandwidth, "Usual as built"), 21.2) == pytest.approx(other["bandwidth_built"].value / 1e3, 0.02)
    assert at(capacitor.marks[1], 21.2) == pytest.approx(1e12 * other["C_tune"].value, 0.02)
    # The same loop with the usual loss typed in must have the usual voltage.
    loss = other["R_total"].value * (other["Q_0"].value / other["Q_built"].value - 1)
    [lossy] = predict(RING, "21.2MHz", extra_loss=loss)
    assert at(curve(voltage, "Usual as built"), 21.2) == pytest.approx(lossy["V_c"].value / 1e3, 0.02)
    stated = prediction_graphs([lossy]).charts[0]
    assert at(curve(stated, "Best possible"), 21.2) == pytest.approx(100 * other["efficiency"].value)


def test_the_curves_end_where_no_capacitor_tunes_the_loop():
    loop = Loop(diameter="2m", conductor="22mm")
    charts, caption = prediction_graphs(predict(loop, "3.6MHz,28MHz"))
    [end] = {max(marks.x.max() for marks in chart.marks) for chart in charts}
    inside, outside = predict(loop, [end * 1e6, end * 1.03e6])
    assert inside["C_tune"].value > 0
    assert outside["C_tune"].value is None
    assert f"end at {end:.0f} MHz" in caption


def test_a_result_that_was_saved_has_only_its_dots():
    saved = [replace(each, across=None) for each in predict(RING, "7MHz,14MHz")]
    assert curve(prediction_graphs(saved).charts[0], "Best possible").x.tolist() == pytest.approx([7, 14])
