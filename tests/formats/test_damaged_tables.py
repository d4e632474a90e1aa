"""Tables with one faulty number, followed through to their use."""

import numpy as np
import pytest
from hypothesis import given
from skrf import Network

from loopbench import InputError, Loop, field, predict
from loopbench.formats.sweeps import tidy_network
from tests.damage import assert_finite, damaged_text, quick, refusal_allowed


@quick(25)
@given(damaged_text("Frequency (Hz),mu',mu''\n100000,125.5,1.25\n5000000,126,4.5\n"))
def test_a_permeability_table_gives_a_prediction_or_a_refusal(tmp_path, text):
    (path := tmp_path / "mu.csv").write_text(text, "utf-8")
    ring = {"toroid_outer": "30mm", "toroid_inner": "20mm", "toroid_height": "10mm", "turns": 10, "conductor": "1mm"}
    with refusal_allowed():
        assert_finite(predict(Loop(**ring, permeability=path), "1MHz"))


@quick(20)
@given(damaged_text("frequency (kHz),drive (dBm),reading (mVrms)\n500,0,1.25\n1000,-3.5,2.5\n"))
def test_readings_give_a_result_or_a_refusal(tmp_path, text):
    (path := tmp_path / "readings.csv").write_text(text, "utf-8")
    with refusal_allowed():
        assert_finite(field(path, probe_diameter="0.2m", distance="1m"))


@pytest.mark.parametrize("f", [[1e-300, 1e6], [1e6, 1e29]])
def test_a_frequency_that_no_analyser_has_is_refused(f):
    with pytest.raises(InputError, match="is not a frequency"):
        tidy_network(Network(f=f, f_unit="Hz", s=np.zeros(2)))


def test_values_whose_squares_would_overflow_or_underflow():
    given_s = np.array([0.5 + 1e-300j, 1e29, 0.25j])
    reading = tidy_network(sweep := Network(f=[1e6, 2e6, 3e6], f_unit="Hz", s=given_s))
    assert reading.network.s.ravel().tolist() == [0.5, 0.25j]
    assert [each.code for each in reading.warnings] == ["points-dropped"]
    assert sweep.s[0, 0, 0].imag == 1e-300


@pytest.mark.parametrize("row", ["1,1e308,1", "1,1.6e-4,2e-6", "1e308,125,1"])
def test_a_permeability_that_no_material_has_is_refused(tmp_path, row):
    (path := tmp_path / "mu.csv").write_text(f"Frequency (MHz),mu',mu''\n0.1,125,1\n{row}\n")
    with pytest.raises(InputError, match="line 3"):
        Loop(permeability=path)
