"""A folder of recordings and saved results as a logbook."""

import json
import math
import os
import shutil
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given

from loopbench import (
    Bench,
    Correction,
    InputError,
    Loop,
    Quantity,
    Result,
    calibrate,
    characterize,
    history,
    replay,
    save,
    set_note,
)
from loopbench.analysis.history.entry import Entry
from loopbench.analysis.history.logbook import Logbook
from loopbench.analysis.limits import judged
from loopbench.errors import Notice
from loopbench.jobs.history import open_logbook
from loopbench.recording.folder import Folder
from loopbench.recording.notes import Noted
from loopbench.recording.results_file import to_json
from loopbench.report import history_files
from loopbench.report.history import band_sentences, bands_table, date_notes
from loopbench.report.history_charts import across_bands, over_time, overlaid
from loopbench.results.changes import power_change
from tests.damage import damaged, quick

METRE = {"shape": "circle", "diameter": "1m", "conductor": "22mm"}
R_TOTAL = 2 * math.pi * 14.1e6 * 2.448e-6 / 1000  # That of the simulated loop.


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    """The simulated loop as built, retuned, with a corroded joint, and on a second band. The names run backwards."""
    folder = tmp_path_factory.mktemp("logbook")
    with Bench(vna="sim:magloop") as bench:
        for name, actions in {"d": [], "c": ["tune 14.3MHz"], "b": ["corrode 50mohm"], "a": ["tune 7.1MHz"]}.items():
            for action in actions:
                bench.workshop.do(action)
            characterize(bench, record=Noted(folder / name, f"step {name}"))
    return folder


def made(q, f=7.1e6, day=1, loop=METRE, **more):
    quantities = {
        "Q_0": Quantity(q, "", math.hypot(20, 1), "measured", {"diameter": 20, "noise": 1}),
        "f_0": Quantity(f, "Hz", 10.0, "measured", {"noise": 10.0}),
    }
    inputs = {"Measured": f"2026-03-{day:02}T12:00:00+00:00", "Loop": str(loop)} if day else {}
    result = Result("a", "coupled", quantities, inputs={k: v for k, v in inputs.items() if v != "{}"}, loop=loop)
    return replace(result, **more)


def book(folder, *results, **options):
    for place, result in enumerate(results):
        save(result, folder / f"{99 - place}.json")
    return open_logbook([folder], **options)


def test_a_corroded_joint_costs_what_its_resistance_says(live):
    logbook = history(live)
    assert [each.note for each in logbook.entries] == ["step d", "step c", "step b", "step a"]
    forty, twenty = logbook.bands
    assert (forty.name, forty.since_last, twenty.name) == ("40m", None, "20m")
    change = twenty.since_last.change
    before = twenty.entries[1].result["R_total"].value
    assert before == pytest.approx(R_TOTAL, rel=0.05)
    assert (change.verdict, change.of) == ("worse", "radiated")
    assert change.db == pytest.approx(10 * math.log10(before / (before + 0.05)), abs=0.03)
    assert twenty.since_first.change.verdict == "worse"
    assert band_sentences(twenty)[0].startswith("Worse than the measurement before")


def test_a_loop_that_was_only_retuned_is_no_worse(live):
    step = history(live).bands[1].step(1)
    assert step.after.result["Q_0"].value < 0.99 * step.before.result["Q_0"].value
    assert step.change.verdict == "cannot tell"
    assert "tune the loop to 14.1 MHz" in step.change.reason
    assert judged(step.after.result, {}, [step.before.result]).verdict == "pass"


@pytest.mark.parametrize("f", [7.1e6, 7.11e6, 7.29e6, 7.6e6])
@pytest.mark.parametrize("loop", [METRE, {}])
def test_it_never_disagrees_with_compare(f, loop):
    before, seen = made(1000, loop=loop), set()
    for q in np.linspace(800, 1200, 401):
        compared, verdict = (
            judged(made(q, f, loop=loop), {}, [before]),
            power_change(before, made(q, f, loop=loop)).verdict,
        )
        assert (verdict == "worse") == (compared.verdict == "fail")
        assert (verdict == "better") == ("clearly better" in compared.checks[0].message)
        seen.add(verdict)
    assert len(seen) == (1 if f > 7.5e6 else 3)


def test_decibels_and_their_uncertainty_with_shared_errors_cancelled():
    change = power_change(made(1000), made(2000))
    assert change.db == pytest.approx(3.0103, abs=1e-4)
    assert change.u_db == pytest.approx(4.343 * math.sqrt(2) / 2000, rel=1e-3)
    assert "more repeats" in power_change(made(1000), made(1001)).reason


def test_a_higher_antenna_factor_is_less_received_power():
    old, new = (
        Result("a", None, {"frequency": Quantity(1e6, "Hz"), "antenna_factor": Quantity(x, "1/m", 1)})
        for x in (100, 200)
    )
    change = power_change(old, new)
    assert (change.verdict, change.of, round(change.db, 2)) == ("worse", "received", -6.02)


def test_a_changed_inductance_is_worse_and_gives_no_decibels():
    old, new = (
        replace(each := made(q), quantities={**each.quantities, "L_A": Quantity(x, "H", 1e-9, "measured")})
        for q, x in ((1000, 2e-6), (1200, 1e-6))
    )
    assert judged(new, {}, [old]).verdict == "fail"
    assert (power_change(old, new).verdict, power_change(old, new).db) == ("worse", None)


def test_bands_and_the_limit_on_frequency(tmp_path):
    tunings = (3.55e6, 3.9e6, 7.0e6, 6.8e6, 1e6, 1.02e6, 1.2e6)
    logbook = book(tmp_path, *(made(500, f, day) for day, f in enumerate(tunings, 1)))
    assert {band.name: len(band.entries) for band in logbook.bands} == {"1 MHz": 2, "1.2 MHz": 1, "80m": 2, "40m": 2}
    wide = logbook.bands[2].since_last.change
    assert (wide.verdict, wide.db) == ("cannot tell", None)
    assert "was at 3.55 MHz" in wide.reason


def test_other_loops_simulations_and_predictions_are_never_compared(tmp_path):
    results = (
        made(1000),
        made(500, day=2, loop=METRE | {"diameter": "80cm"}),
        made(400, day=3, warnings=(Notice("simulated", "Simulated."),)),
        made(300, day=4, kind="prediction", circuit=None),
        made(1100, day=5, loop=METRE | {"diameter": "100cm±5mm", "feed_diameter": "20cm"}),
    )
    logbook = book(tmp_path, *results)
    assert [[each.result["Q_0"].value for each in band.entries] for band in logbook.bands] == [
        [1000, 1100],
        [400],
        [500],
    ]
    assert logbook.bands[1].loop == "1m circle of 22mm, simulated"
    assert (len(logbook), logbook.entries[3].band, logbook.bands[0].since_last.caution) == (5, None, "")
    joined = open_logbook([tmp_path], one_loop=True).bands[0]
    assert "diameter from 1m to 80cm" in joined.step(1).caution


def test_a_result_that_names_no_loop_joins_only_the_one_that_it_can_be(tmp_path):
    (band,) = book(tmp_path, made(1000, loop={}), made(900, day=2)).bands
    assert "does not say which loop" in band_sentences(band)[0]
    save(made(800, day=3, loop=METRE | {"turns": "2"}), tmp_path / "other.json")
    assert [len(band.entries) for band in history(tmp_path).bands] == [1, 1, 1]


def test_a_result_with_no_date_says_where_its_date_came_from(tmp_path):
    for name, inputs, day in (
        ("old", {}, 2),
        ("copied", {"Date": "2026-03-01"}, 9),
        ("saved", {"Date": "2026-03-03"}, 3),
    ):
        save(made(500, day=0, inputs=inputs), path := tmp_path / f"{name}.json")
        os.utime(path, (0, datetime(2026, 3, day, 15, tzinfo=UTC).timestamp()))
    entries = history(tmp_path).entries
    assert [(each.date.day, each.date_from) for each in entries] == [(1, "analysis"), (2, "file"), (3, "file")]
    assert len(date_notes(entries)) == 2


def test_a_measurement_counts_once(live, tmp_path):
    shutil.copy(live / "b/result.json", tmp_path / "saved.json")
    (tmp_path / "history.json").write_text(history_files.to_json(history(live)))
    logbook = history([live, live / "b", live / "b/recording.json"], tmp_path)
    assert (len(logbook), logbook.bands[1].since_last.change.verdict) == (5, "worse")


def test_all_that_any_release_stored_opens(fixtures):
    logbook = history(fixtures / "recordings", fixtures / "stored")
    assert logbook.left_out == ()
    assert {each.kind for each in logbook} == {"loop", "coil", "capacitor", "field", "prediction", "exposure"}
    assert [each.date for each in logbook.entries] == sorted(each.date for each in logbook.entries)
    failed = open_logbook([fixtures / "failed-runs"])
    assert [each.code for each in failed.left_out] == ["incomplete-recording"] * 6
    assert [each.code for each in failed.passed_over] == ["no-resonance"] * 2


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (lambda at: edit(at / "result.json", "1", "2"), "edited"),
        (lambda at: edit(at / "recording.json", "step", "stop"), "edited"),
        (lambda at: edit(at / "recording.json", '"format": 1', '"format": 9'), "newer-format"),
        (lambda at: (at / "recording.json").write_text("{"), "damaged"),
        (lambda at: (at / "result.json").unlink(), "damaged"),
        (lambda at: (at / "recording.json").unlink(), "no-recording"),
    ],
)
def test_a_damaged_recording_costs_only_itself(live, tmp_path, spoil, code):
    spoil(shutil.copytree(live, tmp_path / "log") / "c")
    logbook = history(tmp_path)
    assert [(each.path, each.code) for each in logbook.left_out] == [(str(tmp_path / "log/c"), code)]
    assert (len(logbook), logbook.bands[1].since_last.change.verdict) == (3, "worse")


def test_a_damaged_sweep_is_named_and_its_curve_comes_from_the_result(live, tmp_path):
    edit(shutil.copytree(live, tmp_path / "log") / "c/inputs/001-sweep.s1p", "14", "15")
    logbook = history(tmp_path)
    chart, faults = overlaid(logbook.bands[1])
    assert (len(logbook), [each.code for each in (*logbook.left_out, *faults)]) == (4, ["edited", "edited"])
    drawn, swept = chart.marks[1], overlaid(history(live).bands[1])[0].marks[1]
    assert drawn.label.endswith("from its result")
    assert np.interp(swept.x, drawn.x, drawn.y)[swept.y < 4] == pytest.approx(swept.y[swept.y < 4], rel=0.03)


def test_only_what_looks_like_a_result_is_a_fault(tmp_path):
    text = to_json([made(500)])
    files = {
        "cut": text[:200],
        "newer": text.replace('"format": 1', '"format": 2'),
        "list": "[1]",
        "empty": "",
        "messages": f"Searching\n{text}",
    }
    for name, content in (files | {"theirs": '{"results": [1]}', "broken": "{oops"}).items():
        (tmp_path / f"{name}.json").write_text(content)
    (tmp_path / "powershell.json").write_text(text, "utf-16")
    logbook = history(tmp_path)
    assert (len(logbook), len(logbook.passed_over)) == (1, 4)
    assert [each.code for each in logbook.left_out] == ["damaged", "damaged", "newer-format"]


def test_no_damage_to_a_result_breaks_the_logbook(live, tmp_path):
    document = json.loads((live / "b/result.json").read_text())
    known = document["results"][0]["quantities"]
    document["results"][0]["quantities"] = {name: known[name] for name in ("f_0", "f_match", "Q_0", "R_total", "R_r")}
    shutil.copy(live / "c/result.json", tmp_path / "sound.json")

    @quick(40)
    @given(damaged(document))
    def check(spoilt):
        (tmp_path / "spoilt.json").write_text(json.dumps(spoilt))
        logbook = history(tmp_path)
        assert json.loads(history_files.to_json(logbook))["results"]
        assert all(bands_table([band]) and band_sentences(band) for band in logbook.bands)
        across_bands(logbook.newest)

    check()


@pytest.mark.parametrize(
    ("paths", "code"),
    [
        ((), "bad-option"),
        (("",), "bad-option"),
        ((3,), "bad-option"),
        (("nowhere",), "no-such-file"),
        ((".",), "no-data"),
    ],
)
def test_nothing_to_read_is_an_error(paths, code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError) as refusal:
        history(*paths)
    assert refusal.value.code == code


def test_a_note_can_be_changed_and_the_recording_still_replays(live, tmp_path):
    path = shutil.copytree(live / "d", tmp_path / "d")
    set_note(path, " gelötet <b> ")
    assert (history(path).entries[0].note, replay(path).status) == ("gelötet <b>", "same")
    set_note(path, "")
    assert "note" not in Folder.open(path).manifest


def test_the_picture_takes_each_bands_newest_result(live):
    logbook = history(live)
    q, efficiency, _, power = (chart.legend for chart in across_bands(logbook.newest))
    newest = [logbook[3], logbook[2]]
    assert list(q["Measured, with 95 % interval"].y) == [each["Q_0"].value for each in newest]
    assert efficiency["Best possible"].y == pytest.approx([100 * each["efficiency_predicted"].value for each in newest])
    assert sum(marks.y for marks in power.values()) == pytest.approx([100, 100])
    of_efficiency, of_radiation = (np.ptp(chart.marks[0].y) for chart in across_bands(logbook.newest)[1::2])
    assert of_radiation == pytest.approx(of_efficiency, rel=0.05)
    assert len(over_time(logbook.bands[1]).marks[-1].y) == 3
    lowest = [marks.y.min() for marks in overlaid(logbook.bands[1])[0].marks]
    assert lowest == pytest.approx([each.result["swr_min"].value for each in logbook.bands[1].entries], abs=0.05)


def test_a_split_of_the_loss_that_tells_nothing_is_not_drawn():
    def power(u):
        ohms = {"R_total": (1, 0.1), "R_r": (0.1, 0), "R_excess": (0.9, 0.1)}
        ohms |= {"R_capacitor_like": (0.5, u), "R_unexplained": (0.4, u)}
        result = made(1000)
        more = {name: Quantity(value, "ohm", part, budget={name: part}) for name, (value, part) in ohms.items()}
        return across_bands([replace(result, quantities=result.quantities | more)])[-1]

    assert list(power(0.1).legend) == ["Radiation", "Capacitor-like", "Unexplained"]
    assert list(power(0.7).legend) == ["Radiation", "Capacitor, joints and the rest"]
    # A total that is known to 10 % leaves the radiation 10 ± 1 % of it, and so the rest 90 ± 1 %.
    bars = [each.y for each in power(0.7).marks if len(each.y) == 2]
    assert np.array(bars) == pytest.approx(np.array([[8, 12], [88, 92]]), abs=0.1)


def test_files_of_one_band_that_are_analysed_together_keep_or_doubt_their_order():
    def analysed(day, **files):
        date = datetime(2026, 3, day, tzinfo=UTC)
        return [Entry(made(q, day=0, source=name), date, "recording", str(day), job=0) for name, q in files.items()]

    together = analysed(2, after=1100, before=1000)
    (band,) = Logbook([*analysed(1, before=1000), *together]).bands
    assert [each.result.source for each in band.entries] == ["before", "after"]
    assert (band.since_last.change.verdict, band.since_last.caution) == ("better", "")
    assert "after is taken as the earlier" in Logbook(together).bands[0].since_last.caution


def test_bands_are_fitted_together_as_characterize_fits_them(live):
    together = history(live, same_cable=True).newest
    direct = characterize([live / "a", live / "b"], same_cable=True)
    assert [each["Q_0"].value for each in together] == [each["Q_0"].value for each in direct]
    assert all(each.shown("swr_compromise") and each.shown("efficiency") for each in together)
    with pytest.raises(InputError, match="two bands or more"):
        history(live / "b", live / "c", same_cable=True)


def test_recordings_that_are_fitted_together_keep_their_own_calibrations(tmp_path):
    alone = []
    for name, (start, at, stop) in {"40m": (6.9e6, 7.1e6, 7.3e6), "20m": (13.9e6, 14.1e6, 14.3e6)}.items():
        with Bench(vna="sim:magloop", start=start, stop=stop) as bench:
            bench.workshop.do(f"tune {at}")
            cal = calibrate(bench, points=21, instrument=name)
            bench.workshop.do("device")
            alone += characterize(bench, correction=Correction(cal=cal), record=tmp_path / name)
    together = characterize([tmp_path / "40m", tmp_path / "20m"], same_cable=True, record=tmp_path / "both")
    assert [each.inputs["Calibration"] for each in together] == [each.inputs["Calibration"] for each in alone]
    assert [each["Q_0"].value for each in together] == pytest.approx([each["Q_0"].value for each in alone], rel=0.01)
    assert replay(tmp_path / "both").status == "same"
    assert overlaid(history(tmp_path / "both").bands[1])[0].marks[0].y.min() < 1.2


def test_a_sweep_of_two_bands_is_fitted_once_and_a_bare_result_stands_alone(tmp_path):
    f = np.linspace(6.9e6, 7.9e6, 401)
    z = 15j * f / 7e6 + sum(r / (1 + 200j * (f / at - at / f)) for r, at in ((50, 7.1e6), (35, 7.7e6)))
    noise = 3e-4 * np.random.default_rng(1).normal(size=(len(f), 2)) @ [1, 1j]
    alone = characterize((f, (z - 50) / (z + 50) + noise), record=tmp_path / "wide")
    save(made(500, 21e6, loop={}), tmp_path / "saved.json")
    together = history(tmp_path, same_cable=True).newest
    expected = [*sorted(each.frequency for each in alone), 21e6]
    assert [each.frequency for each in together] == pytest.approx(expected, rel=1e-3)
    assert "left out of the joint fit" in together[-1].warnings[0].message


def test_recordings_of_different_loops_are_not_fitted_together(live, tmp_path):
    characterize(live / "a", Loop(diameter="2m", conductor="22mm"), record=tmp_path / "large")
    with pytest.raises(InputError, match="describe different loops"):
        characterize([tmp_path / "large", live / "b"], same_cable=True)
