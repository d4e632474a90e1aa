import tomllib

import numpy as np
from hypothesis import given

from loopbench.simulation.description import BUILT_IN, describe
from tests.damage import damaged, quick, refusal_allowed, toml_text

MAGLOOP = tomllib.loads(BUILT_IN["magloop"].read_text("utf-8"))


@quick(30)
@given(damaged(MAGLOOP))
def test_any_device_gives_a_finite_sweep_or_a_refusal(tmp_path, table):
    (path := tmp_path / "device.toml").write_text(toml_text(table))
    with refusal_allowed():
        assert np.isfinite(describe(str(path)).scene.measure(np.array([1e6, 14.1e6]), 1e3, False)).all()


def test_words_may_have_capitals(tmp_path):
    (path := tmp_path / "device.toml").write_text(toml_text({"device": MAGLOOP["device"] | {"circuit": "Coupled"}}))
    assert describe(str(path)).scene.device == describe("magloop").scene.device
