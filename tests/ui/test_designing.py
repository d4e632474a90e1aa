"""The work behind the Design tab, without a browser."""

import shlex

import pytest

from loopbench import Loop, characterize, predict

designing = pytest.importorskip("loopbench.ui.designing")

RING = {"diameter": "1m", "conductor": "22mm"}


def test_the_logbooks_newest_sound_q_is_the_measured_one(tmp_path, monkeypatch):
    monkeypatch.setenv("LOOPBENCH_DATA", str(tmp_path))
    store = designing.Store()
    folder = store.logbooks / "Attic"
    for day, edges in (("2026-01-01", "7.09MHz,7.11MHz"), ("2026-01-02", "7.095MHz,7.105MHz")):
        readings = {"dip": "7.1MHz", "dip_swr": 1.1, "edges": edges, "coupled": "under"}
        [newest] = characterize(loop=Loop(**RING), record=folder / day, **readings)
    (folder / "2026-01-03").mkdir()
    (folder / "2026-01-03" / "recording.json").write_text("{")

    recordings = designing.logged(store, "Attic")
    worked = designing.predicted(RING, {"frequency": "7.1MHz"}, recordings)
    built = worked.results[0]["Q_built"]
    assert built.value == pytest.approx(newest["Q_0"].value, 1e-3)
    [again] = predict(Loop(**RING), "7.1MHz", measured=shlex.split(worked.command)[-1])
    assert (again["Q_built"].value, again["Q_built"].u) == pytest.approx((built.value, built.u), 0.01)
    assert "holds no Q" in designing.predicted(RING, {"frequency": "7.1MHz"}, recordings[:1]).refusal
    assert designing.logged(store, "Garden") == designing.logged(store, None) == []
