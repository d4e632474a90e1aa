"""Instruments' own formats, traces that a file lacks, and files that are named and not read."""

import json

import numpy as np
import pytest

from loopbench import Calibration, Correction, convert
from loopbench.errors import InputError
from loopbench.formats.magnitudes import Magnitudes
from loopbench.formats.sweeps import read_file, read_sweep

F = np.array([7.0e6, 7.1e6, 7.2e6])
Z = np.array([25 + 5j, 50 + 50j, 50 - 50j])
S, Y, W = (Z - 50) / (Z + 50), 1 / Z, 2 * np.pi * F
DB, DEG = 20 * np.log10(abs(S)), np.angle(S, deg=True)


def rows(*columns, sep=","):
    return "".join(sep.join(f"{x:.12g}" for x in row) + "\n" for row in zip(*columns, strict=True))


def siglent(form, *columns, entry="S11"):
    return f"Meas Type,{entry}\nFormat,{form}\n\nTrace Data\nFrequency,Formatted Data\n" + rows(F, *columns)


def hp(parameter, *traces, data=False):
    names = '"Frequency"\t' + '"Data Real"\t"Data Imag"\t' * data + '"Data Trace Real"\t"Data Trace Imag"\n'
    text = f'4294A REV1.11\n"MEASURE PARAMETER: {parameter}"\n'
    text += '"Frequency"\t"Comp[open] Real"\t"Comp[open] Imag"\n40\t1\t2\n'
    for letter, trace in zip("AB", traces, strict=False):
        text += f'"TRACE: {letter}"\n{names}' + rows(F, *[Z.real, Z.imag] * data, trace.real, trace.imag, sep="\t")
    return text


def citi(arrays, name="DATA", f="SEG_LIST_BEGIN\nSEG 7e6 7.1e6 2\nSEG 7.2e6 7.2e6 1\nSEG_LIST_END\n"):
    head = f"CITIFILE A.01.01\n#NA VERSION HP8753D\nNAME {name}\nVAR FREQ MAG 3\n"
    blocks = "".join(f"BEGIN\n{rows(*columns)}END\n" for columns in arrays.values())
    return head + "".join(f"DATA {each}\n" for each in arrays) + f + blocks


@pytest.fixture
def saved(tmp_path):
    def save(content, name="loop.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


CITI = citi({"S[1,1] RI": (S.real, S.imag)})
READ = {
    "siglent admittance": siglent("Smith,G+jB", Y.real, Y.imag),
    "siglent polar": siglent("Polar,Log/Phase", DB, DEG),
    "siglent, three traces": siglent("Phase", DEG) + siglent("Group Delay", DB) + siglent("Lin Mag", abs(S)),
    "4294A R-X": hp("R-X", Z.real, Z.imag),
    "4294A radians": hp("ADMITTANCE MAG PHASE (RAD)", abs(Y), np.angle(Y)),
    "4294A Ls-Q": hp("LS-Q", Z.imag / W, abs(Z.imag) / Z.real),
    "4294A Cs-Rs": hp("Cs-Rs", -1 / (W * Z.imag), Z.real),
    "4294A Lp-Rp": hp("Lp-Rp", -1 / (W * Y.imag), 1 / Y.real),
    "4294A Cp-D": hp("PARALLEL CAPACITANCE - DISSIPATION FACTOR", Y.imag / W, Y.real / abs(Y.imag)),
    "4294A complex": hp("COMPLEX Z-Y", Z, Y),
    "4294A data array": hp("|Z|-Ls", abs(Z), Z.imag / W, data=True),
    "citi segments": CITI,
    "citi port 3": citi({"E[1] RI": (F, F), "S[3,3] DBANGLE": (DB, DEG)}),
    "citi impedance": citi({"Z[1,1] MAGANGLE": (abs(Z), np.angle(Z, deg=True))}),
    "citi memory": citi({"S RI": (S.imag, S.real)}, "MEMORY") + CITI,
    "plain impedance beside a loss": "Hz,Return loss (dB),Phase (deg),Impedance\n" + rows(F, DB, DEG, abs(Z)),
}


@pytest.mark.parametrize("name", READ)
def test_every_form_gives_the_same_sweep(saved, name):
    sweep = read_sweep(saved(READ[name]))
    assert (sweep.network.nports, sweep.warnings) == (1, ())
    assert np.allclose(sweep.network.f, F)
    assert np.allclose(sweep.network.s[:, 0, 0], S)


@pytest.mark.parametrize(
    "name", ["siglent-r-jx.csv", "impedance-angle.csv", "4294a.txt", "antscope.asd", "nanovna-app-two.csv"]
)
def test_exports_of_one_loop_agree(fixtures, name):
    one, other = (read_sweep(fixtures / "cases" / each).network for each in (name, "citifile.cti"))
    assert np.allclose(one.f, other.f)
    assert np.allclose(one.s[:, 0, 0], other.s[:, 0, 0], atol=1e-4)


@pytest.mark.parametrize("name", ["fieldfox-db.csv", "siglent-log-mag.csv"])
def test_magnitudes_are_handed_on(fixtures, name):
    found = read_file(fixtures / "cases" / name)
    assert isinstance(found, Magnitudes)
    assert np.allclose(found.size, abs(read_sweep(fixtures / "cases/citifile.cti").network.s[:, 0, 0]), atol=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        siglent("SWR", (1 + abs(S)) / (1 - abs(S))),
        citi({"S[2,2] MAG": (abs(S),)}),
        "Hz,SWR,R,|X|\n7e6,2,25,0\n8e6,3,50,50\n",
        "# MHz S DB R 50\n7 -1 0\n8 -3 0\n9 -9 0\n10 -3 0\n11 -1 0\n",
    ],
)
def test_no_phase_is_made_up(saved, text):
    assert isinstance(read_file(saved(text)), Magnitudes)


@pytest.mark.parametrize(
    "text",
    [
        CITI + citi({"S[2,1] RI": (S.imag, S.real)}),
        siglent("Smith,Real/Imag", S.real, S.imag) + siglent("Polar,Real/Imag", S.imag, S.real, entry="S21"),
        rows(F, S.real, S.imag, S.imag, S.real, sep=";"),
    ],
)
def test_two_traces_make_a_two_port(saved, text):
    s = read_sweep(saved(text)).network.s
    assert np.allclose(s[:, :, 0].T, [S, 1j * S.conj()])
    assert not s[:, :, 1].any()


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (CITI.removesuffix("END\n"), "cut-off"),
        (CITI.replace("MAG 3", "MAG 4"), "cut-off"),
        (CITI.replace("7.1e6 2", "7.1e6 1e12"), "too-large"),
        (CITI.replace("VAR FREQ", "VAR POWER"), "not-a-sweep"),
        (CITI + citi({"S[1,1] RI": (S.imag, S.real)}), "several-sweeps"),
        (siglent("Log Mag", DB, entry="S21"), "no-phase"),
        (siglent("Phase", DEG), "ambiguous-columns"),
        (hp("R-X", Z.real), "cut-off"),
        (hp("|Z|-Q", abs(Z), Z.real), "unsupported-parameter"),
        ('{"Measurements": [{"fq": 7, "r": 50', "cut-off"),
        ('{"Measurements": [{"fq": 7, "r": 50}]}', "bad-row"),
    ],
)
def test_refusals(saved, text, code):
    with pytest.raises(InputError, match=r"loop\.txt") as caught:
        read_file(saved(text))
    assert caught.value.code == code


@pytest.mark.parametrize("read", [read_sweep, Calibration.load])
@pytest.mark.parametrize(
    ("content", "name", "said"),
    [
        (json.dumps({"calkit": {}, "format": 3, "measurements": []}, indent=4), "a.cal", "LibreVNA calibration, "),
        (citi({"E[1] RI": (F, F)}, "CAL_SET"), "a.cti", "CITIfile of a calibration"),
        ("GW 1 9 0 0 0 0 0 1 0.01\nGE 0\nEN\n", "a.nec", "NEC model"),
        (b"PK\x03\x04", "a.znx", "Rohde"),
        (b"\x00\x01\x02", "a.cal", "analyser's own calibration"),
    ],
)
def test_other_programs_files_are_named(saved, read, content, name, said):
    with pytest.raises(InputError, match=f"{said}.*Touchstone"):
        read(saved(content, name))


@pytest.mark.parametrize("cable", [None, "RG58:3m"])
def test_convert_invents_no_reflection(fixtures, tmp_path, cable):
    made = convert(fixtures / "cases/vnaj-transmission.csv", tmp_path / "a.s2p", Correction(cable=cable))
    back = read_sweep(tmp_path / "a.s2p").network
    assert back.s.any(axis=0).tolist() == [[False, False], [True, False]]
    assert "not-measured: S11, S12, S22" in back.comments
    assert "not-measured" in [each.code for each in made.warnings]
    with pytest.raises(InputError, match=r"\.s2p"):
        convert(fixtures / "cases/vnaj-transmission.csv", tmp_path / "a.s1p")


def test_convert_keeps_a_comments_letters(saved, tmp_path):
    comments = ["Größe 1 m, 20 °C, 2 µH", "Петля 环形天线", "Gamma match at 30 cm"]
    text = "".join(f"! {each}\n" for each in comments) + "# Hz S RI R 50\n" + rows(F, S.real, S.imag, sep=" ")
    convert(saved(text), tmp_path / "a.s1p")
    assert all(each in (tmp_path / "a.s1p").read_text("utf-8") for each in comments)
