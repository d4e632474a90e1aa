"""What the Measure and Capacitor tabs run, save and open, with no browser."""

import asyncio
import zipfile
from dataclasses import replace
from datetime import datetime

import pytest

from loopbench import Bench, Correction, calibrate, characterize
from loopbench.errors import InputError
from loopbench.formats.writing import touchstone_text
from loopbench.jobs.characterize import CharacterizeRequest
from loopbench.recording.arguments import in_memory
from loopbench.report.unfitted import unfitted_charts
from loopbench.ui import opening
from loopbench.ui.found import Swept, on_bench, on_files
from loopbench.ui.job import Job
from loopbench.ui.naming import stem
from loopbench.ui.session import Desk, Session
from loopbench.ui.uploads import Uploads, unused_name

REQUEST = CharacterizeRequest(source=())
NARROW = {"vna": "sim:magloop", "start": "14MHz", "stop": "14.2MHz"}


@pytest.fixture
def uploads(tmp_path):
    return Uploads(tmp_path)


@pytest.fixture
def job(uploads, monkeypatch):
    monkeypatch.setattr(asyncio, "get_running_loop", lambda: None)
    monkeypatch.setattr(Job, "post", lambda *_: None)
    return Job("", uploads.new_folder(), print)


@pytest.fixture(scope="module")
def calibrated():
    return replace(REQUEST, correction=Correction(cal=calibrate(bench=Bench(**NARROW), points=21)))


def dropped(uploads, path):
    return uploads.keep(path.name, path.read_bytes())


def zipped(uploads, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path := uploads.keep("saved.zip", b""), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_a_saved_sweep_is_corrected_once(calibrated, uploads, job):
    sweep = Swept.of(Bench(**NARROW).sweep(14.05e6, 14.16e6, 51, raw=True), calibrated.correction)
    q = characterize(sweep.raw, circuit="coupled", correction=replace(calibrated.correction, cable="none"))[0]["Q_0"]
    path = uploads.keep("sweep.s1p", touchstone_text(sweep.best).encode())
    back = characterize(path, circuit="coupled", correction=Correction(cable="none"))
    assert float(back[0]["Q_0"]) == pytest.approx(q.value, rel=1e-4)
    assert abs(sweep.raw.s - sweep.best.s).max() > 0.01
    (again,) = on_files(calibrated, uploads, [path], job, together=True).outcomes
    assert again.code == "already-corrected"


def test_a_simulators_calibration_never_reaches_a_file(calibrated, tmp_path, monkeypatch):
    monkeypatch.setenv("LOOPBENCH_DATA", str(tmp_path))
    session = Session(Desk(tmp_path))
    session.instrument = "sim:magloop"
    session.calibration = name = session.store.calibrations.save("Try", calibrated.correction.calibration.text())
    assert (session.calibrations(), session.calibrations(live=False)) == ([name], [])
    assert session.calibration_path(live=False) is None
    session.file_calibration = name
    with pytest.raises(InputError, match="made on a simulator"):
        session.calibration_path(live=False)


def test_a_live_refusal_keeps_its_sweep(job):
    job.bench = Bench(vna="sim:magloop", start="3MHz", stop="4MHz")
    job.bench.workshop.do("open")
    found = on_bench(REQUEST, print, job)
    assert found.outcomes[0].message
    (sweep,) = found.sweeps
    assert sweep.refused
    assert (sweep.raw.f[0], sweep.raw.f[-1]) == pytest.approx((3e6, 4e6))


def test_a_refused_file_keeps_its_trace_and_costs_only_itself(uploads, job, fixtures):
    flat = uploads.keep("flat.csv", ("MHz,SWR\n" + "".join(f"{7 + n / 100},9\n" for n in range(30))).encode())
    found = on_files(REQUEST, uploads, [flat, dropped(uploads, fixtures / "magloop.s1p")], job, together=False)
    assert [type(each).__name__ for each in found.outcomes] == ["Failure", "Result"]
    (sweep,) = found.sweeps
    (chart,) = unfitted_charts(sweep.best)
    assert (sweep.raw.name, chart.title) == ("flat.csv", "SWR")
    assert chart.marks[0].y == pytest.approx(9)


def test_a_long_record_is_drawn_with_its_peaks(tmp_path):
    rows = "".join(f"{n}e-6,{3 if n == 7777 else (-1) ** n}\n" for n in range(10_000))
    (path := tmp_path / "ring.csv").write_text(f"Time (s),CH1 (V)\n{rows}")
    (line,) = unfitted_charts(in_memory(path))[0].marks
    assert len(line.y) <= 4000
    assert (line.y.min(), line.y.max()) == (-1, 3)


def test_stored_results_open_as_they_were(uploads, fixtures, tmp_path):
    folder = fixtures / "recordings" / "magloop"
    members = {f"a/b/{path.relative_to(folder).as_posix()}": path.read_bytes() for path in folder.rglob("*.*")}
    found = opening.open_stored(uploads, zipped(uploads, members | {"__MACOSX/._a": "x"}))
    plain = opening.open_stored(uploads, dropped(uploads, folder / "result.json"))
    assert opening.is_stored(folder / "result.json")
    assert not opening.is_stored(folder / "recording.json")
    assert found.outcomes[0].quantities == plain.outcomes[0].quantities
    assert (found.stored, len(found.sweeps), len(plain.sweeps)) == ("saved.zip", 1, 0)
    assert stem("../Attic loop", found.outcomes, datetime(2026, 3, 1, 14, 25)) == "Attic-loop-20m-2026-03-01-142500"


@pytest.mark.parametrize(
    ("members", "said"),
    [
        *(({name: "x"}, "which no recording does") for name in ("../x", "/x", "a/../../x", "..\\x", "C:x", "nul.txt")),
        ({"a": "0" * 1001}, "unpacks to more than"),
        (dict.fromkeys("abc", "0" * 900), "unpacks to more than"),
        (dict.fromkeys("abcde", ""), "more than 5 files"),
        ({"a/recording.json": "{}"}, "several recordings"),
    ],
)
def test_nothing_of_a_doubtful_archive_is_written(uploads, tmp_path, monkeypatch, members, said):
    for name, most in (("MOST_BYTES", 1000), ("MOST_UNPACKED", 2000), ("MOST_MEMBERS", 5)):
        monkeypatch.setattr(opening, name, most)
    path = zipped(uploads, {"recording.json": "{}", **members})
    with pytest.raises(InputError, match=said):
        opening.open_stored(uploads, path)
    assert [each for each in tmp_path.rglob("*") if each.is_file()] == [path]


def test_a_damaged_archive_is_named(uploads):
    whole = zipped(uploads, {"recording.json": "0" * 5000}).read_bytes()
    understated = whole.replace((5000).to_bytes(4, "little"), (50).to_bytes(4, "little"))
    for content in (b"", whole[:-30], understated):
        with pytest.raises(InputError, match=r"^cut\.zip: this zip archive is damaged"):
            opening.open_stored(uploads, uploads.keep("cut.zip", content))
    with pytest.raises(InputError, match="not packed in the usual way"):
        opening.open_stored(uploads, zipped(uploads, {"recording.json": "{}"}, zipfile.ZIP_BZIP2))


def test_no_upload_takes_the_place_of_another(uploads):
    folder = uploads.new_folder()
    first, second = (uploads.keep("sweep.s1p", content, folder) for content in (b"1", b"2"))
    assert (first.read_bytes(), second.read_bytes()) == (b"1", b"2")
    assert unused_name("sweep.s1p", ["Sweep.s1p", "sweep (2).s1p"]) == "sweep (3).s1p"
