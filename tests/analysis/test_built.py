"""The loop as it gets built: its statistics, what `predict` makes of them, and how a measured loop compares."""

import math

import pytest

from benchmarks import built
from loopbench import InputError, Loop, characterize, predict
from loopbench.analysis.built.evidence import PUBLISHED, unlike
from loopbench.recording.results_file import to_json
from loopbench.report import lead, summary
from loopbench.report.page import to_html

SIZE = {"diameter": "1m", "conductor": "22mm"}
LOOP = Loop(**SIZE)


def said(result, code):
    return " ".join(each.message for each in result.advice if each.code == code)


def measure(q, loop=LOOP):
    """A matched loop at 7.1 MHz, whose width at an SWR of 2.618 is f/Q."""
    edges = [7.1e6 * (1 + side / q / 2) for side in (-1, 1)]
    return characterize(loop=loop, dip=7.1e6, dip_swr=1.0, edges=edges, edge_swr=2.618)


@pytest.fixture(scope="module")
def rows(measurements):
    return built.read(measurements / "built-loops.csv")


def test_the_statistics_follow_from_the_published_loops(rows):
    assert built.derived(rows) == pytest.approx(PUBLISHED, rel=0.03)
    assert len(rows) == 64
    assert not any(unlike(row.loop, row.frequency) for row in rows)


@pytest.mark.parametrize(("trials", "widest"), [(built.from_size, 13), (built.from_one_band, 7)])
def test_the_range_holds_loops_that_were_left_out(rows, trials, widest):
    score = built.left_out(rows, trials)
    assert score.held >= 0.85
    assert score.widest < widest


def test_the_usual_loop_leads_and_the_best_possible_keeps_its_values():
    (result,) = predict(LOOP, "7.1MHz")
    (lossless,) = predict(LOOP, "7.1MHz", extra_loss=0)
    assert {name: result[name].value for name in lossless if name in result} == pytest.approx(
        {name: lossless[name].value for name in lossless if name in result}
    )
    assert "Q_built" not in lossless
    low, usual, high, best = (float(result[name]) for name in ("Q_built_low", "Q_built", "Q_built_high", "Q_0"))
    assert low < usual < high < best
    assert usual == pytest.approx(450, rel=0.05)
    assert usual + 2 * result["Q_built"].u == pytest.approx(high)
    assert float(result["bandwidth_built_low"]) == pytest.approx(7.1e6 / high)
    assert float(result["efficiency_built_low"]) == pytest.approx(float(result["efficiency"]) * low / best)
    assert "Unloaded Q" in result.lead()
    labels = list(dict(lead.headlines(result)))
    assert labels.index("Usual Q") < labels.index("Best possible Q")
    assert "Märki" in lead.advice([result])[0][1]
    assert "95 times" not in summary.legend([result])


@pytest.mark.usefixtures("words_only")
def test_several_bands_lead_with_the_usual_loop_in_a_report_and_a_notebook():
    results = predict(LOOP, "7.1MHz,14.2MHz,45MHz")
    for page in (to_html(results), results._repr_html_()):
        assert page.index(results[0].shown("Q_built")) < page.index(results[0].shown("Q_0"))
        assert "Märki" in page


@pytest.mark.parametrize(
    ("loop", "frequency", "why"),
    [
        (Loop(diameter="20cm", conductor="6mm"), "14MHz", "0.5 to 2.5 m"),
        (Loop(shape="square", side="3m", conductor="22mm"), "3.6MHz", "0.5 to 2.5 m"),
        (LOOP, "475kHz", "1.8 to 30 MHz"),
        (Loop(**SIZE, turns=4, pitch="6cm"), "1.9MHz", "two equal turns"),
        (Loop(rod_length="10cm", rod_diameter="1cm", mix=61, turns=20, conductor="0.4mm"), "2MHz", "no core"),
    ],
)
def test_a_loop_unlike_the_published_ones_is_told_why(loop, frequency, why):
    (result,) = predict(loop, frequency)
    assert result["Q_built"].value is None
    assert why in result["Q_built"].needs
    assert "Best possible Q" in dict(lead.headlines(result))


@pytest.mark.parametrize("end", ["", "_low", "_high"])
def test_the_advised_feeds_match_a_loop_with_that_much_loss(end):
    (result,) = predict(LOOP, "7.1MHz")
    extra = 2 * math.pi * 7.1e6 * float(result["L_A"]) * (1 / float(result[f"Q_built{end}"]) - 1 / float(result["Q_0"]))
    size = float(predict(LOOP, "7.1MHz", extra_loss=extra)[0]["feed_diameter_matched"])
    assert f"{1000 * size:.0f} mm" in said(result, "match")
    assert end or float(result["feed_diameter_built"]) == pytest.approx(size)


def test_an_adjustment_beyond_the_method_is_open_at_the_top():
    assert "mm upwards." in said(predict(LOOP, "28.5MHz")[0], "match")


def test_a_feed_for_the_best_possible_loop_is_too_weak_for_the_usual_one():
    (result,) = predict(Loop(**SIZE, feed_diameter="112mm"), "7.1MHz")
    assert float(result["swr_min"]) < 1.1
    assert "under-coupled, with an SWR of 6." in said(result, "match")


def test_a_measured_band_gives_itself_back_and_narrows_the_others():
    here, there = predict(LOOP, "7.1MHz,14.2MHz", measured="900@7.1MHz")
    (unmeasured,) = predict(LOOP, "14.2MHz")
    assert float(here["Q_built"]) == pytest.approx(900)
    assert 780 < float(here["Q_built_low"]) < 850 < 950 < float(here["Q_built_high"]) < 1020
    assert float(there["Q_built"]) > 1.5 * float(unmeasured["Q_built"])
    widths = [float(each["Q_built_high"]) / float(each["Q_built_low"]) for each in (there, unmeasured)]
    assert widths[0] < widths[1]
    assert there["V_c"] == unmeasured["V_c"]


def test_a_saved_result_serves_as_the_measured_band(tmp_path):
    (saved := tmp_path / "40m.json").write_text(to_json(results := measure(465)))
    typed = float(predict(LOOP, "14.2MHz", measured="465@7.1MHz")[0]["Q_built"])
    for given in (saved, str(saved), results, results[0]):
        assert float(predict(LOOP, "14.2MHz", measured=given)[0]["Q_built"]) == pytest.approx(typed, rel=0.01)
    with pytest.raises(InputError, match="another size"):
        predict(Loop(diameter="80cm", conductor="22mm"), "14.2MHz", measured=saved)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measured": "465"}, "465@7.1MHz"),
        ({"measured": 465}, "465@7.1MHz"),
        ({"measured": "@7.1MHz"}, "465@7.1MHz"),
        ({"measured": ""}, "empty"),
        ({"measured": "-4@7.1MHz"}, "above zero"),
        ({"measured": "9000@7.1MHz"}, "better than physics allows"),
        ({"measured": "465@100kHz"}, "1.8 to 30 MHz"),
        ({"measured": "465@7.1MHz", "capacitor_q": 2000}, "Leave out --capacitor-q"),
        ({"measured": []}, "no measured Q"),
    ],
)
def test_a_measurement_that_cannot_serve_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        predict(LOOP, "14.2MHz", **options)


def test_a_prediction_is_no_measurement():
    with pytest.raises(InputError, match="no measured Q"):
        predict(LOOP, "14.2MHz", measured=predict(LOOP, "7.1MHz"))


@pytest.mark.parametrize(
    ("q", "words"),
    [(60, "below that of nearly all"), (450, "4 to 6 in 10"), (2000, "above that of nearly all"), (6000, "physics")],
)
def test_a_measured_loop_is_compared_with_the_published_ones(q, words):
    assert words in said(measure(q)[0], "compared")


def test_a_loop_of_unknown_size_is_not_compared():
    assert not said(measure(450, Loop())[0], "compared")
