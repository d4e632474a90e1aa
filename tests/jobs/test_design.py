"""Working backwards, checked by working forwards again."""

import math

import pytest

from loopbench import InputError, Loop, characterize, predict, replay
from loopbench.loop.antenna import describe
from loopbench.units import Given

LOOP = Loop(diameter="1m", conductor="22mm")
ROD = {"rod_length": "100mm", "rod_diameter": "10mm", "permeability": 125, "conductor": "0.4mm"}


def watts(result):
    return sum(float(result[name]) for name in result if name.startswith("power_") and name != "power_max")


def codes(result):
    return {each.code for each in result.warnings}


def test_a_range_gives_its_ends_and_its_bands():
    results = predict(LOOP, tuning_range="40-250pF")
    assert [each.source.split()[0] for each in results[1:-1]] == ["40m", "40m", "30m", "30m", "20m", "20m"]
    ends = predict(LOOP, [float(results[0][name]) for name in ("f_min", "f_max")])
    assert [1e12 * float(each["C_tune"]) for each in ends] == pytest.approx([250, 40], rel=1e-4)
    assert "covers 40m, 30m, 20m." in results[0].advice[0].message
    assert not any("outside-tuning-range" in codes(each) for each in results)


def test_the_budget_of_an_end_follows_the_capacitor():
    (result,) = predict(LOOP, "3.6MHz", tuning_range=("10pF", "250pF±10%"))
    f_min = result["f_min"]
    assert f_min.budget["tuning capacitor"] / f_min.value == pytest.approx(0.05 / math.sqrt(3), rel=0.03)
    assert "outside-tuning-range" in codes(result)


def test_the_turns_for_a_rod_are_the_nearest():
    (result,) = predict(Loop(**ROD), "530kHz", tune_with="365pF")
    turns = int(float(result["turns"]))
    needed = [float(predict(Loop(**ROD, turns=turns + k), "530kHz")[0]["C_tune"]) for k in (-1, 0, 1)]
    assert min(needed, key=lambda c: abs(c - 365e-12)) == needed[1] == float(result["C_tune"])
    assert next(iter(result["turns"].budget)) in ("real rod", "permeability", "pitch", "tuning capacitor")
    (back,) = predict(Loop(**ROD, turns=turns), tune_with="365pF")
    assert float(back["f_0"]) == pytest.approx(530e3, rel=0.01)


def test_the_most_power_gives_the_rated_voltage():
    most = predict(LOOP, "7.1MHz", voltage_rating="5kV", power="3W±10%")[0]["power_max"]
    assert "power" not in most.budget
    assert float(predict(LOOP, "7.1MHz", power=most.value)[0]["V_c"]) == pytest.approx(5000)


def test_a_measured_loop_has_its_watts_and_its_most_power():
    (result,) = characterize(
        loop=LOOP, dip="7.1MHz", dip_swr=1.3, edges="7.095MHz,7.105MHz", coupled="under", voltage_rating="5kV"
    )
    assert float(result["power_max"]) == pytest.approx(100 * (5000 / float(result["V_c"])) ** 2)
    assert watts(result) == pytest.approx(100)
    assert 10 ** (float(result["efficiency_db"]) / 10) == pytest.approx(float(result["efficiency"]))


def test_a_bound_on_q_bounds_the_rest():
    found, _ = describe(LOOP, 7.1e6, None, q0_at_least=500, power=Given(100), voltage_rating=Given(5000))
    assert found["efficiency_db"].at_least == pytest.approx(10 * math.log10(found["efficiency"].at_least))
    assert found["power_max"].at_most > 0
    assert found["power_max"].value is found["power_radiated"].value is None


def test_a_stub_tunes_the_loop_and_its_loss_counts():
    (result,) = predict(LOOP, "7.1MHz", stub="RG213", extra_loss="10mohm")
    assert float(result["stub_length"]) == pytest.approx(1.861, rel=0.005)
    assert 600 < float(result["Q_stub"]) < 1040  # Smooth copper would give 1040.
    assert float(result["Q_0"]) < float(result["Q_stub"])
    assert watts(result) == pytest.approx(100)
    assert "stub-unchecked" in codes(result)


def test_plates_are_the_fewest_that_reach_the_lowest_frequency():
    low, high = predict(LOOP, "7MHz,10MHz", plates="100x80mm", plate_gap="2mm")
    gaps, most = float(low["plates"]) - 1, float(low["C_plates"])
    assert most * (gaps - 1) / gaps < float(low["C_tune"]) <= most
    assert most / gaps * 1e12 == pytest.approx(8.854 * (0.008 + 0.27 * 0.691 * 0.002) / 0.002, rel=1e-3)
    assert float(low["plate_gap_min"]) == pytest.approx(float(high["V_c"]) / 1e6)
    assert {"plates-may-arc", "plates-unchecked"} <= codes(low)


def test_a_receiving_rod_gets_the_least_gap_unless_a_power_is_given():
    rod = Loop(**ROD, turns=50)
    (receiving,), (driven,) = (predict(rod, "1MHz", plates="50mm", **power) for power in ({}, {"power": "10W"}))
    assert float(receiving["plate_gap"]) == 0.5e-3 < float(receiving["plate_gap_min"])
    assert "plates-may-arc" not in codes(receiving)
    assert "That is for receiving" in next(each.message for each in receiving.advice if each.code == "plates")
    assert float(driven["plate_gap"]) >= float(driven["plate_gap_min"]) > 0.5e-3


def test_a_butterfly_halves_the_voltage():
    (result,) = predict(LOOP, "14.2MHz", butterfly="150mm")
    assert float(result["plate_gap_min"]) == pytest.approx(float(result["V_c"]) / 2e6)
    assert "plates-may-arc" not in codes(result)


def test_a_design_is_judged_and_replayed(tmp_path):
    limits = {"power_max": {"min": "10W"}, "f_min": {"max": "7MHz"}, "efficiency_db": {"min": "-12dB"}}
    options = {"tuning_range": (200e-12, "250pF"), "voltage_rating": 5000, "plates": ("10cm", 0.08)}
    results = predict(LOOP, **options, limits=limits, record=tmp_path / "run")
    assert {each.verdict for each in results} == {"pass"}
    assert replay(tmp_path / "run").passed


@pytest.mark.parametrize(
    ("loop", "frequency", "options", "says"),
    [
        (LOOP, None, {}, "--frequency is missing"),
        (LOOP, None, {"tuning_range": "250pF"}, "10pF-250pF"),
        (LOOP, None, {"tuning_range": "10-250"}, "Did you mean 10pF"),
        (LOOP, "40m", {"tune_with": "100pF"}, "--pitch"),
        (LOOP, "40m", {"stub": "RG999"}, "RG213"),
        (LOOP, "40m", {"stub": "RG58", "plates": "10cm"}, "two capacitors"),
        (LOOP, "40m", {"plate_gap": "2mm"}, "--butterfly"),
        (LOOP, "40m", {"plates": "2cm"}, "larger plates"),
        (Loop(**ROD, pitch="20mm"), "1MHz", {"tune_with": "365pF"}, "room for 5 turns"),
        (Loop(**ROD, turns=50), "1MHz", {"tune_with": "365pF"}, "Leave out --turns"),
    ],
)
def test_a_refusal_names_the_next_step(loop, frequency, options, says):
    with pytest.raises(InputError, match=says):
        predict(loop, frequency, **options)


def test_a_hopeless_gap_is_not_mended_by_less_power():
    (result,) = predict(LOOP, "7MHz", plates="100x80mm", plate_gap="0.2mm")
    assert result.warnings[0].message.endswith("Widen --plate-gap.")


@pytest.mark.parametrize(
    ("winding", "frequency", "capacitor", "turns"),
    [
        # Filament sums give these windings 716.2 µH with 32 turns, and 19.12 µH with 8 turns on each side.
        (
            {"diameter": "30cm", "conductor": "1.2mm", "coil_length": "12mm", "coil_depth": "6mm"},
            "18.8kHz",
            "100nF",
            32,
        ),
        (
            {"shape": "spiral", "side": "49.4mm", "pitch": "1mm", "strap_width": "0.6mm", "strap_thickness": "35um"}
            | {"layers": 2, "layer_spacing": "1.6mm"},
            "364kHz",
            "10nF",
            16,
        ),
    ],
)
def test_the_turns_of_several_layers(winding, frequency, capacitor, turns):
    (result,) = predict(Loop(**winding), frequency, tune_with=capacitor)
    assert result["turns"].value == turns
    with pytest.raises(InputError, match="--turns"):
        predict(Loop(**winding), frequency)


SLID = {"rod_length": "200mm", "rod_diameter": "10mm", "permeability": 125, "conductor": "0.4mm"}
SLID |= {"diameter": "11mm", "pitch": "0.5mm", "turns": 60}


def test_a_coil_is_slid_to_where_it_tunes():
    # Finite elements give this coil 270.2 µH at 60 mm from the middle, which 10 nF tunes to 96.82 kHz.
    (result,) = predict(Loop(**SLID), "96.82kHz", tune_with="10nF")
    assert result["coil_offset"].value == pytest.approx(0.06, abs=0.003)
    assert result["C_tune"].value == pytest.approx(10e-9, rel=1e-3)
    assert "Slide the coil" in result.advice[0].message


@pytest.mark.parametrize(("frequency", "advice"), [("60kHz", "middle.*more turns"), ("200kHz", "end.*fewer turns")])
def test_no_place_on_the_rod_tunes_it(frequency, advice):
    with pytest.raises(InputError, match=advice):
        predict(Loop(**SLID), frequency, tune_with="10nF")


def test_a_recording_keeps_litz_and_a_bundle_as_they_were_typed(tmp_path):
    loop = Loop(diameter="30cm", turns=32, conductor="100/44", coil_length="8mm", coil_depth="4mm")
    predict(loop, "100kHz", record=tmp_path / "kept")
    again = replay(tmp_path / "kept")
    assert again.passed
    assert again.results[0].loop.keys() == loop.as_typed.keys()
    assert again.results[0].loop["conductor"] == "100/44"


@pytest.mark.parametrize(
    ("size", "metres"),
    [
        ({"diameter": "1m", "parallel": 2, "spacing": "10cm"}, 6.283),
        ({"shape": "octagon", "diameter": "1m"}, 3.314),
        ({"shape": "rectangle", "width": "1m", "height": "50cm", "turns": 3, "pitch": "2cm"}, 9.0),
        ({"shape": "square", "side": "50cm", "turns": 20, "layers": 4, "coil_length": "1cm"}, 40.0),
        ({"shape": "spiral", "side": "50cm", "turns": 5, "pitch": "1cm"}, 9.2),
        ({"rod_length": "200mm", "rod_diameter": "10mm", "mix": 61, "turns": 50}, 1.73),
    ],
)
def test_the_conductor_is_as_long_as_a_tape_says(size, metres):
    [result] = predict(Loop(conductor="1mm", **size), "200kHz")
    length = result["conductor_length"]
    assert length.value == pytest.approx(metres, rel=0.02 if "mix" in size else 0.001)
    assert 0 < length.u < 0.05 * metres


def test_a_winding_with_no_turns_says_that_it_has_one():
    rod = {"rod_length": "200mm", "rod_diameter": "10mm", "mix": 61, "conductor": "0.4mm"}
    for turns, warned in (({}, True), ({"turns": 50}, False)):
        first = predict(Loop(**rod, **turns), "1MHz", tuning_range="10nF-300nF" if warned else "30pF-365pF")[0]
        assert ("one-turn" in [each.code for each in first.warnings]) == warned
        assert any("with one turn" in each.message for each in first.advice) == warned
