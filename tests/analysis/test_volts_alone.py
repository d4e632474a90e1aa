"""Peaks, notches and ring-downs. The answers come from circuits that are solved here."""

from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from loopbench import Correction, Loop, characterize, field, replay
from loopbench.analysis.volts.levels import fit_levels
from loopbench.analysis.volts.ring_down import fit_ring_down
from loopbench.errors import InputError
from loopbench.formats.magnitudes import Levels
from loopbench.formats.sweeps import read_file
from loopbench.formats.waveform import Waveform
from loopbench.report.plots import fits

CASES = Path(__file__).parents[2] / "fixtures" / "cases"
PEAK, NOTCH, RING = (CASES / f"{name}.csv" for name in ("peak-volts", "notch-volts", "ring-down"))


def holds(quantity, truth, within):
    assert abs(quantity.value - truth) < 2.5 * quantity.u
    assert quantity.u < within * truth


def said(result, code):
    return next(each.message for each in result.warnings if each.code == code)


def table(folder, header, *columns):
    np.savetxt(path := folder / "volts.csv", np.column_stack(columns), "%.8g", ",", header=header, comments="")
    return path


@pytest.mark.parametrize(("path", "hertz", "q"), [(PEAK, 77.5e3, 92), (NOTCH, 1e6, 100 * 7.5 / 32.5), (RING, 5e5, 140)])
def test_volts_alone_give_the_loaded_q_and_name_what_would_give_the_unloaded(path, hertz, q):
    (result,) = characterize(path)
    holds(result["Q_L"], q, 0.03)
    holds(result["f_0"], hertz, 1e-3)
    assert result["Q_0"].value is None
    assert 0.9 * q < result["Q_0"].at_least < q
    assert "swr_min" not in result
    assert "--sense" in said(result, "loaded-q")
    assert "Loaded Q" in result.lead()
    assert len(next(fits(result))[1]) == 3


def test_a_notch_across_a_line_gives_the_trap():
    (result,) = characterize(NOTCH, connection="shunt-through")
    holds(result["Q_0"], 100, 0.03)
    holds(result["R_total"], 7.5, 0.04)
    holds(result["L_A"], 750 / (2e6 * np.pi), 0.03)


WIRINGS = {  # Whether the loop is a tank, its reactance, the options, and the gain for an impedance z.
    "tank in a line": (True, 3.0, {"connection": "series-through"}, lambda z, w: 100 / (100 + z)),
    "tank across a line": (True, 0.3, {"connection": "shunt-through"}, lambda z, w: z / (25 + z)),
    "trap in a line": (False, 9e3, {"connection": "series-through"}, lambda z, w: 100 / (100 + z)),
    "tank after a resistor": (
        *(True, 1e3, {"correction": Correction(sense="100kohm", probe_capacitance="12pF")}),
        lambda z, w: 1 / (1 + (1 / z + 1e-7 + 12e-12j * w) / (1e-5 + 0.3e-12j * w)),
    ),
    "trap after a resistor": (False, 3e3, {"correction": Correction(sense=100)}, lambda z, w: z / (100 + z)),
}


@pytest.mark.parametrize("wiring", WIRINGS)
def test_the_wiring_takes_its_load_out(tmp_path, wiring):
    tank, reactance, options, gain = WIRINGS[wiring]
    f = np.linspace(470e3, 530e3, 121)
    x = f / 5e5 - 5e5 / f
    z = reactance / (1 / 100 + 1j * x) if tank else reactance * (1 / 100 + 1j * x)
    path = table(tmp_path, "f (Hz),CH1 (Vpp),CH2 (mVpp)", f, 2 + 0 * f, np.round(2e3 * abs(gain(z, 2 * np.pi * f))))
    (result,) = characterize(path, **options)
    holds(result["Q_0"], 100, 0.06)
    holds(result["L_A"], reactance / (1e6 * np.pi), 0.05)
    holds(result["f_0"], 5e5, 0.005)


def test_a_known_inductance_stands_in_for_the_drive():
    (result,) = characterize(PEAK, Loop(inductance="2mH"), correction=Correction(sense="220kohm"))
    holds(result["Q_0"], 1 / (1 / 92 - 2 * np.pi * 77.5e3 * 2e-3 * (1 / 220e3 + 1e-7)), 0.06)


def test_a_loops_size_bounds_what_follows_from_q():
    (result,) = characterize(RING, Loop(diameter="0.5m", turns=10, conductor="1mm", pitch="3mm"))
    assert result["C_r"].value == pytest.approx(1 / ((1e6 * np.pi) ** 2 * result["L_A"].value), rel=1e-3)
    assert result["R_total"].at_most == pytest.approx(1e6 * np.pi * result["L_A"].value / 140, rel=0.15)
    assert result["efficiency"].at_least > 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"connection": "reflection"}, "never a reflection"),
        ({"correction": Correction(cable="RG58:5m")}, "--cable needs the phase"),
        ({"connection": "shunt-through", "correction": Correction(sense=1e3)}, "different wirings"),
    ],
)
def test_options_that_do_not_suit_volts_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        characterize(NOTCH, **options)


def test_one_side_of_a_peak_is_refused(tmp_path):
    with pytest.raises(InputError, match="both of its sides"):
        characterize(table(tmp_path, "f (Hz),V (mV)", *np.loadtxt(PEAK, delimiter=",", skiprows=1)[:14].T))


def test_a_column_with_no_unit_is_volts_if_it_peaks(tmp_path):
    (result,) = characterize(table(tmp_path, "f (Hz),amplitude", *np.loadtxt(PEAK, delimiter=",", skiprows=1).T))
    holds(result["Q_L"], 92, 0.03)


@pytest.mark.parametrize("path", [PEAK, RING])
def test_it_replays_and_is_compared_by_its_loaded_q(tmp_path, path):
    (first,) = characterize(path, record=tmp_path / "run", limits={"Q_0": {"min": 80}})
    assert first.verdict == "pass"
    (again,) = characterize(tmp_path / "run", compare=[first])
    assert again["Q_L"] == first["Q_L"]
    assert again.verdict == "pass"
    assert replay(tmp_path / "run").status == "same"


def ring(q=80.0, cycle=20.0, count=4000, drive="pulse", noise=0.5, gain=1.0, seed=0):
    """Eight-bit samples of a resonator, and of what drives it. The pole is placed exactly."""
    n, omega = np.arange(count), 2 * np.pi / cycle
    pole = np.exp(omega * (-1 / (2 * q) + 1j * np.sqrt(1 - 1 / (4 * q * q))))
    source = {
        "pulse": n == count // 10,
        "burst": np.sin(omega * n) * (n < count // 2),
        "square": (n + count // 16) // (count // 4) % 2,
        "steady": np.sin(omega * n),
    }[drive].astype(float)
    volts = signal.lfilter([1], np.poly([pole, pole.conjugate()]).real, source)
    volts = 110 * gain * volts / abs(volts).max() + 9 + np.random.default_rng(seed).normal(0, noise, count)
    return np.round(volts).clip(-128, 127) * 0.02, source


def fitted(*channels):
    return fit_ring_down(Waveform("ring", 0.0, 1e-7, np.array(channels), ("CH1", "CH2")[: len(channels)]))


@pytest.mark.parametrize(
    "options",
    [
        {"drive": "burst"},
        {"drive": "square", "q": 25},
        {"gain": 4},
        {"cycle": 5.3},
        {"q": 6},
        {"noise": 0},
        {"noise": 8},
    ],
)
def test_the_free_decay_is_found(options):
    volts, drive = ring(**options)
    found = fitted(drive, volts)
    assert abs(found.q.x - options.get("q", 80)) < 3 * found.q.u < 0.12 * found.q.x
    assert found.frequency.x == pytest.approx(1e7 / options.get("cycle", 20), rel=3e-3)
    assert found.title.endswith("4 ring-downs on CH2" if "square" in options.values() else "a ring-down on CH2")


@pytest.mark.parametrize(
    ("volts", "words"),
    [
        (ring(drive="steady", count=20000)[0][-4000:], "still driven"),
        (ring(q=5000, count=1000)[0], "slower time base"),
        (ring(gain=0, noise=3)[0], "no ringing"),
        (ring(gain=0, noise=0)[0], "no ringing"),
        (ring()[0][380:430], "Save the decay"),
        (ring()[0] + ring(cycle=21)[0], "second resonance"),
        (ring()[0] + ring(cycle=18.5, gain=0.3)[0], "second resonance"),
    ],
)
def test_a_record_with_no_clean_decay_is_refused(volts, words):
    with pytest.raises(InputError, match=words):
        fitted(volts)


def test_hum_under_the_ringing_does_not_matter():
    found = fitted(ring()[0] + 1.5 * np.sin(np.arange(4000) / 500))
    assert found.q.x == pytest.approx(80, rel=0.01)


def seeded_ring_down(rng):
    q, cycle = np.exp(rng.uniform(np.log(10), np.log(600))), rng.uniform(6, 40)
    drive = rng.choice(["pulse", "burst", "square"])
    count = int(q * cycle * rng.uniform(0.6, 2) * {"pulse": 1, "burst": 2, "square": 4}[drive]) + 200
    return fitted(ring(q, cycle, count, drive, rng.uniform(0.2, 4), rng.uniform(0.3, 2), rng.integers(1e9))[0]).q, q


def seeded_peak(rng):
    q, count = np.exp(rng.uniform(np.log(8), np.log(600))), rng.choice([9, 15, 41, 101])
    u = np.exp((np.linspace(-1, 1, count) + rng.uniform(-0.2, 0.2)) * rng.uniform(0.8, 2.5) / q)
    size = u ** rng.integers(-1, 2) / np.hypot(1, q * (u - 1 / u)) + rng.uniform(0, 0.015)
    size = size * (1 + rng.normal(0, rng.uniform(0, 0.02), count)) + rng.normal(0, 0.003, count)
    return fit_levels(Levels("peak", 1e6 * u, size)).q, q


@pytest.mark.parametrize("seeded", [seeded_ring_down, seeded_peak])
def test_the_intervals_cover(seeded):
    rng = np.random.default_rng(1)
    trials = [seeded(rng) for _ in range(20)]
    assert sum(abs(found.x - q) < 2 * found.u for found, q in trials) >= 18
    assert np.median([found.u / q for found, q in trials]) < 0.03


VOLTS = ring(count=40, cycle=8)[0]
TIME = -2e-6 + 1e-7 * np.arange(len(VOLTS))
RECORDS = {
    "Siglent": (
        "Record Length,Analog:40\nSample Interval,CH:0.0000001\nVertical Units,CH1:V,,\nSource,CH1\nSecond,Volt",
        "{t:.6E},{v:+.6E}",
    ),
    "Rigol DS1000Z": ("X,CH1,Start,Increment,\nSequence,Volt,-2.000000e-06,1.000000e-07", "{n},{v:.2e},"),
    "Rigol DHO": ("CH1V,t0 =-2.000000e-06, tInc = 1.000000e-07,", "{v:.4e},,"),
    "Keysight": ("x-axis,1\nsecond,Volt\n-2.1000E-06,", "{t:+.4E},{v:+.5E}"),
    "Tektronix MSO": ("Model,MSO2024\nSample Interval,1e-07\nRecord Length,40\n,\nLabel,\nTIME,CH1", "{t:.4e},{v:.3f}"),
    "Tektronix TDS": (f"Record Length,4.0e+01,,-0.000002000000,{VOLTS[0]:10.5f},", ",,,{t:.12f},{v:10.5f},"),
    "older Siglent": ("Record Length,40,,Source,CH1\nSample Interval,1e-7,,Second,Volt", ",,,{t:.10f},{v:.2f}"),
    "LabVIEW": ("waveform,V_C\ndelta t,1.0E-7\n\ntime,V_C", "5/7/2021  09:59:46.828120,{v:.6E}"),
    "PicoScope": ("Time;Channel A\n(us);(mV)\n", "{us:.4f};{mv:.2f}"),
    "no heading": ("", "{t:.4e} {v:.3f}"),
}


@pytest.mark.parametrize("maker", RECORDS)
def test_each_makers_record_is_read(tmp_path, maker):
    head, row = RECORDS[maker]
    rows = [row.format(n=n, t=t, v=v, us=t * 1e6, mv=v * 1e3) for n, (t, v) in enumerate(zip(TIME, VOLTS, strict=True))]
    (path := tmp_path / "record.csv").write_text("\n".join([head, *rows["TDS" in maker :], ""]))
    record = read_file(path)
    assert (record.start, record.interval) == pytest.approx((0 if maker == "LabVIEW" else -2e-6, 1e-7))
    assert record.volts == pytest.approx(VOLTS[None])


FRAME = Loop(shape="square", side="0.82m", turns=25, conductor="0.5mm", pitch="1.5mm")


@pytest.mark.parametrize("loop", [FRAME, Loop()])
@pytest.mark.parametrize("rows", [slice(None), slice(None, None, 8), slice(12)])
def test_field_sees_that_a_frame_is_tuned(tmp_path, loop, rows):
    header, *lines = (CASES / "tuned-frame-field.csv").read_text().splitlines()
    (path := tmp_path / "readings.csv").write_text("\n".join([header, *lines[rows], ""]))
    (result,) = field(path, loop, probe_diameter="10cm", distance="1m", load="high-z", drive_into="50ohm")
    assert "L_A" not in result or result["L_A"].basis == "calculated"
    if loop is FRAME:
        assert "tuned" in said(result, "loop-tuned")
        holds(result["effective_area"], 25 * 0.82**2, 0.15)
        holds(result["L_A"], 1.573e-3, 0.05)
    if loop is FRAME and rows == slice(None):
        holds(result["C_r"], 54e-9, 0.05)


def test_a_tuned_frame_that_is_read_at_a_tap_has_no_area(tmp_path):
    f, drive, reading = np.loadtxt(CASES / "tuned-frame-field.csv", delimiter=",", skiprows=1).T
    path = table(tmp_path, "frequency (Hz),drive (Vpp),reading (mVpp)", f, drive, reading / 5)
    (result,) = field(path, FRAME, probe_diameter="10cm", distance="1m", load="high-z", drive_into="50ohm")
    assert "whole winding" in result["effective_area"].needs
    holds(result["Q_L"], 20, 0.02)
