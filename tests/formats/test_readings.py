import numpy as np
import pytest

from loopbench import InputError
from loopbench.formats.readings import Readings, holds_readings, read_readings, readings_text


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (path := tmp_path / "readings.csv").write_text(text, encoding)
        assert holds_readings(path)
        return read_readings(path, **options)

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("frequency (MHz),drive (dBm),reading (dBm)\n1.5,0,-60\n", {}),
        ("My rod\n\nFreq [kHz];Generator [Vpp];Reading [dBµV]\n;;\n1500;0,6325;46,99\n", {"encoding": "utf-16"}),
        ("f,drive,reading,note\n1.5 MHz,1.265 Vpp,223.6 µVrms,quiet\n", {"drive_into": "high-z"}),
        ("freq\tdrive\treading\nHz\tmV\tmV\n1.5e6\t223.6\t0.2236\n", {"volts": "rms"}),
        ("Frequency (k Hz);Drive (d Bm);Reading (m Vpp)\n1.500,0;0;0,6325\n", {}),
        ("freq_hz drive_dbm reading_mvpp\n1500000   0  0.6325\n", {}),
    ],
)
def test_units_and_layouts(read, text, options):
    found = read(text, **options)
    assert [*found.frequency, *found.drive, *found.reading] == pytest.approx([1.5e6, 0, -60], abs=0.01)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("f (MHz),drive (dBm),reading (mV)\n1,0,2\n", "RMS or peak to peak"),
        ("f (MHz),drive (dBm),reading (dB)\n1,0,2\n", "does not give a level"),
        ("frequency,drive (dBm),reading (dBm)\n1,0,2\n", "has no unit"),
        ("f (MHz),drive (dBm),reading (dBm)\n1,0\n", "line 2"),
        ("f (MHz),drive (dBm),reading (dBm)\n1,5,0,-60\n", "4 values"),
        ("f (kHz);drive (dBm);reading (dBm)\n1.500;0;-60,5\n", "thousands"),
        ("f (MHz),drive (dBm),reading (dBm)\n#DIV/0!,0,0\n2,0,0\n", "not a number"),
        ("f (MHz),reading (dBm)\n1,0\n", "three columns"),
        ("# loopbench readings, format 2\nf (MHz),drive (dBm),reading (dBm)\n1,0,0\n", "Update"),
    ],
)
def test_what_is_ambiguous_is_refused(read, text, says):
    with pytest.raises(InputError, match=says):
        read(text)


def test_round_trip(read):
    columns = np.random.default_rng(0).uniform(-90, 0, (7, 3))
    written = Readings(np.array([1e5, 2e5, 3e5]), *columns, simulated=True)
    assert readings_text(found := read(readings_text(written))) == readings_text(written)
    assert found.simulated
    assert (found.thru_reading == columns[-1]).all()
