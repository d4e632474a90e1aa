"""Bode exports and tables of volts, written here from a known divider: 1.5 mH and 9 Ω behind 1 kΩ."""

import numpy as np
import pytest

from loopbench.errors import InputError
from loopbench.formats.gain import as_gain, is_gain
from loopbench.formats.magnitudes import Levels
from loopbench.formats.sweeps import read_file, read_sweep

F = np.geomspace(1e4, 2e5, 9)
Z = 9 + 2j * np.pi * F * 1.5e-3
G = Z / (Z + 1000)
SIZE, DB, RAD, DEG, ONE = abs(G), 20 * np.log10(abs(G)), np.angle(G), np.angle(G, deg=True), np.ones(len(F))

SIGLENT = "Instrument Name,SDS1104X-E\nAwg Amplitude,2V\nStart Frequency,10000Hz\nBode Data\nNumber of Points,9\n"
GAINS = {
    "Siglent": (SIGLENT + "Frequency(Hz),CH2 Amplitude(dB),CH2 Phase(Deg)", F, DB, DEG),
    "Siglent, two outputs": (
        SIGLENT + "Frequency(Hz),CH1 Amplitude(dB),CH1 Phase(Deg),CH2 Amplitude(dB),CH2 Phase(Deg)",
        *(F, -ONE, 5 * ONE, DB - 1, DEG + 5),
    ),
    "Rigol": ("RIGOL Bode Data\nPara Set\nStartFreq,10kHz\nStopFreq,200kHz\nFreq(Hz),Gain(dB),Phase", F, DB, DEG),
    "Keysight": ("#, Frequency (Hz), Amplitude (Vpp), Gain (dB), Phase (°)", np.arange(1, 10), F, 2 * ONE, DB, DEG),
    "WaveForms": (
        "#Digilent WaveForms Network Analyzer - Bode\n\n"
        "Frequency (Hz),Channel 1 Magnitude (dB),Channel 2 Magnitude (dB),Channel 2 Phase (deg)",
        *(F, -0.3 * ONE, DB, DEG),
    ),
    "typed": ("#freq [kHz], v1 [V], v2 [mV], phase [deg]", F / 1e3, 2 * ONE, 2000 * SIZE, DEG),
    "output first": ("f (Hz),Vout (Vrms),Vin (Vpp),phase (rad)", F, SIZE, 8**0.5 * ONE, RAD),
    "row of units": ("Frequency,CH1,CH2,Phase\nHz,Vpp,mVpp,deg", F, ONE, 1000 * SIZE, DEG),
    "decibel volts": ("f (Hz),drive (dBm),reading (dBV),phase (deg)", F, 13.0103 * ONE, DB, DEG),
    "ratio": ("f (Hz),V2/V1,phase (deg)", F, SIZE, DEG),
    "delay": ("f (Hz),CH1 (V),CH2 (V),delay (µs)", F, ONE, SIZE, -1e6 * RAD / (2 * np.pi * F)),
}


def write(folder, header, *columns):
    path = folder / "table.csv"
    path.write_text(
        "\n".join([header, *(",".join(f"{x:.9g}" for x in row) for row in zip(*columns, strict=True)), ""]), "utf-8"
    )
    return path


def gain_of(network):
    assert is_gain(network)
    return (network.s[:, 0, 0] + 1) / 2


@pytest.mark.parametrize("kind", GAINS)
def test_a_table_of_an_oscilloscope_is_a_gain(tmp_path, kind):
    sweep = read_sweep(write(tmp_path, *GAINS[kind]))
    assert gain_of(sweep.network) == pytest.approx(G, rel=1e-5)
    assert sweep.network.f == pytest.approx(F)
    assert not sweep.warnings


@pytest.mark.parametrize(("name", "port"), [("Gain (dB)", 1), ("Amplitude [dB]", 0)])
def test_plain_decibels_and_phase_are_an_analysers_until_a_resistor_is_given(tmp_path, name, port):
    network = read_sweep(write(tmp_path, f"Frequency [Hz], {name}, Phase [deg]", F, DB, DEG)).network
    assert not is_gain(network)
    assert network.s[:, port, 0] == pytest.approx(G)
    assert gain_of(as_gain(network)) == pytest.approx(G)


def test_a_named_s_parameter_stays_one_beside_a_column_of_volts(tmp_path):
    path = write(tmp_path, "Frequency (Hz),Power (dBm),S11 (dB),Phase (deg)", F, -10 * ONE, DB, DEG)
    assert as_gain(read_sweep(path).network).s[:, 0, 0] == pytest.approx(G)


def test_a_phase_of_the_other_sign_is_turned(tmp_path):
    sweep = read_sweep(write(tmp_path, "f (Hz),CH1 (V),CH2 (V),phase (deg)", F, ONE, SIZE, -DEG))
    assert gain_of(sweep.network) == pytest.approx(G)
    assert [each.code for each in sweep.warnings] == ["phase-turned"]


@pytest.mark.parametrize(
    "name", ["amplitude (Vpp)", "Magnitude (mV)", "S11 magnitude (V)", "reflected voltage", "mag (dBm)", "Level dBµV"]
)
def test_volts_are_never_a_reflection(tmp_path, name):
    path = write(tmp_path, f"Frequency (Hz),{name}", F, SIZE)
    assert isinstance(read_file(path), Levels)
    with pytest.raises(InputError, match="a level but no phase"):
        read_sweep(path)


def test_two_columns_of_volts_must_say_which_is_the_drive(tmp_path):
    with pytest.raises(InputError, match="which column is the drive"):
        read_file(write(tmp_path, "f (Hz),red (V),blue (V),phase (deg)", F, ONE, SIZE, DEG))


@pytest.mark.parametrize("head", ["# Hz S RI R 50\n! time of day", "! Time, 12:00, Monday"])
def test_a_comment_on_the_time_does_not_make_a_sweep_a_record(tmp_path, head):
    (path := tmp_path / "sweep.txt").write_text("\n".join([head, *(f"{7e6 + n:.0f} 0.1 0.2" for n in range(20)), ""]))
    assert read_sweep(path).network.s[0, 0, 0] == 0.1 + 0.2j
