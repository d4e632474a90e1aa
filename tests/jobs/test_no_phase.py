"""Sweeps and typed readings that have no phase."""

import numpy as np
import pytest
from skrf import Network

from benchmarks.swr import USUAL, trials, write
from loopbench import Correction, InputError, Loop, characterize, convert, plot, replay, verify_cap
from loopbench.cli import main

READINGS = {"dip": "7.1MHz", "dip_swr": 1.3, "edges": "7.09MHz,7.11MHz", "edge_swr": 2}


@pytest.fixture
def swr(fixtures):
    return fixtures / "cases" / "swr-only.csv"


def codes(result):
    return {notice.code for notice in result.warnings}


def test_the_side_decides_q_and_without_it_the_interval_spans_both(swr):
    over, under, either = (characterize(swr, coupled=side)[0] for side in ("over", "under", None))
    assert over["Q_0"].value == pytest.approx(230, rel=0.015)
    assert over["coupling"].value == pytest.approx(1.1, rel=0.015)
    assert all(abs(either["Q_0"].value - each["Q_0"].value) < either["Q_0"].u for each in (over, under))
    assert (codes(over), codes(either)) == (set(), {"coupling-ambiguous"})


def test_seeded_trials(tmp_path):
    error, covered, either = np.abs(np.array([*trials(USUAL, 20, tmp_path)])).T
    assert np.mean(error < 0.03) >= 0.95
    assert covered.mean() >= 0.9
    assert either.all()


@pytest.mark.parametrize("name", ["feedpoint/14MHz", "feedpoint/added-100pF", "long-cable/20m", "long-cable/15m"])
def test_real_sweeps_agree_with_their_full_fit(measurements, tmp_path, name):
    path = measurements / f"magloop-{name}.s1p"
    (full,), network = characterize(path), convert(path).network
    side = "over" if full["coupling"].value > 1 else "under"
    (result,) = characterize(write(tmp_path / "swr.csv", network.f, abs(network.s[:, 0, 0]), 0), coupled=side)
    assert result["Q_0"].value == pytest.approx(full["Q_0"].value, rel=0.03)


def test_typed_readings_follow_the_textbook_and_allow_for_the_cable():
    unknown, none, long = (
        characterize(**READINGS, coupled="over", correction=Correction(cable=cable))[0]
        for cable in (None, "none", "RG58:20m")
    )
    assert none["Q_0"].value == pytest.approx(355 * np.sqrt((2 * 1.3 - 1) * (2 - 1.3) / 2), rel=1e-6)
    assert 0.03 < none["Q_0"].budget["reading"] / none["Q_0"].value < 0.1
    assert unknown["Q_0"].u > none["Q_0"].u
    assert (codes(unknown), codes(none)) == ({"cable-unknown"}, set())
    assert long["Q_0"].value > 1.15 * none["Q_0"].value


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"edges": None}, "need --edges"),
        ({"edges": "7.09MHz"}, "two frequencies"),
        ({"edges": "7.09,7.11MHz"}, "its unit"),
        ({"dip": "7.2MHz"}, "between"),
        ({"dip_swr": 0.5}, "not an SWR"),
        ({"dip_swr": 2.2}, "above --dip-swr"),
        ({"dip_swr": 1.99}, "higher SWR"),
        ({"coupled": "tight"}, "over"),
        ({"source": "loop.s1p"}, "one or the other"),
        ({"circuit": "series"}, "needs the phase"),
        ({"correction": Correction(cable="RG174:100m")}, "Check --cable"),
    ],
)
def test_bad_readings(change, words):
    with pytest.raises(InputError, match=words):
        characterize(**READINGS | change)


def test_jobs_that_need_the_phase_refuse(swr, fixtures):
    loop, line = fixtures / "magloop.s1p", Network(f=[1e6, 1e7], s=[[[0, 1], [1, 0]]] * 2, f_unit="Hz")
    for job in (
        lambda: convert(swr),
        lambda: verify_cap(swr),
        lambda: Correction(deembed=swr),
        lambda: characterize([swr, loop], same_cable=True),
        lambda: characterize(loop, capped=swr),
        lambda: characterize(swr, correction=Correction(deembed=line)),
    ):
        with pytest.raises(InputError) as caught:
            job()
        assert caught.value.code == "no-phase"


def test_a_flat_trace_is_refused(tmp_path):
    size = 0.9 + np.random.default_rng(0).normal(0, 1e-3, 101)
    with pytest.raises(InputError, match="no dip"):
        characterize(write(tmp_path / "flat.csv", np.linspace(7e6, 7.2e6, 101), size, 4))


def test_recordings_replay_and_plots_have_no_smith_chart(swr, tmp_path):
    for name, given in {"sweep": {"source": swr}, "typed": READINGS}.items():
        results = characterize(
            **given, loop=Loop(diameter="1m", conductor="22mm"), coupled="over", record=tmp_path / name
        )
        assert replay(tmp_path / name).passed
        assert characterize(tmp_path / name)[0]["V_c"].value == pytest.approx(results[0]["V_c"].value)
        assert [axes.get_title() for axes in plot(results).axes][:2] == ["SWR", "Return loss"]


def test_the_command(capsys, monkeypatch):
    line = "characterize --dip 7.1MHz --dip-swr 1.3 --edges 7.09MHz,7.11MHz --edge-swr 2 --coupled under --json"
    monkeypatch.setattr("sys.argv", ["loopbench", *line.split()])
    with pytest.raises(SystemExit) as ended:
        main()
    assert not ended.value.code
    assert "Q_0" in capsys.readouterr().out


def test_a_perfect_match_has_no_side_to_find():
    assert "coupling-ambiguous" not in codes(characterize(**READINGS | {"dip_swr": 1})[0])


def test_a_dip_that_only_touches_an_swr_of_2_has_no_edges():
    (result,) = characterize(dip="7.1MHz", dip_swr=2, edges="7.09MHz,7.11MHz", edge_swr=3)
    assert result["swr2_width"].value is None
