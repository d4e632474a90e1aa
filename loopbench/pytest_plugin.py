"""Recordings as tests, and a bench as a fixture. Nothing happens, and nothing heavy loads, until it is asked for."""

from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from loopbench.formats.kinds import MANIFEST

if TYPE_CHECKING:
    from _pytest.terminal import TerminalReporter

    from loopbench.bench.bench import Bench

_NOTE = "loopbench note"
_FOLDERS = pytest.StashKey[list[Path]]()
_RECORDINGS = pytest.StashKey[list[Path]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("loopbench")
    group.addoption(
        "--loopbench-recordings", action="append", metavar="DIR", help="Replay the recordings in DIR as tests."
    )
    group.addoption("--loopbench-vna", metavar="RESOURCE", help="The analyser of the loopbench_bench fixture.")
    group.addoption("--loopbench-bench", metavar="FILE", help="A bench file for the loopbench_bench fixture.")
    parser.addini("loopbench_recordings", "Folders of recordings to replay as tests.", type="paths")
    parser.addini("loopbench_tolerance", "How many recorded u a replayed value may move.", default="0.5")
    parser.addini("loopbench_simulator", "The loopbench_bench fixture when no address is given.", default="sim:magloop")


def pytest_configure(config: pytest.Config) -> None:
    typed = [config.invocation_params.dir / each for each in config.getoption("loopbench_recordings") or ()]
    folders = config.stash[_FOLDERS] = [
        Path(each).resolve() for each in (*config.getini("loopbench_recordings"), *typed)
    ]
    if not folders:
        return
    from loopbench.recording.folder import recordings_in

    config.stash[_RECORDINGS] = []
    for folder in folders:
        config.stash[_RECORDINGS] += (found := recordings_in(folder))
        if not found:  # A misspelt folder must not pass as one in which nothing failed.
            raise pytest.UsageError(f"loopbench: there are no recordings in {folder}. Make one with --record.")
    # Tests that were named on the command line stay the only ones, but for folders that were named there too.
    named = config.args_source == pytest.Config.ArgsSource.ARGS
    collected = [(config.invocation_params.dir / each).resolve() for each in config.args]
    for folder in [each.resolve() for each in typed] if named else folders:
        if not any(folder.is_relative_to(each) for each in collected):
            config.args.append(str(folder))


def pytest_ignore_collect(collection_path: Path, config: pytest.Config) -> bool | None:
    """By itself, pytest passes over folders with names such as build and dist. It must not if they hold a recording."""
    recordings = config.stash.get(_RECORDINGS, [])
    if recordings and any(fnmatch(collection_path.name, name) for name in config.getini("norecursedirs")):
        path = collection_path.resolve()
        if any(each.is_relative_to(path) for each in recordings):
            return False
    return None


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.name in (MANIFEST, "result.json") and any(
        file_path.resolve().is_relative_to(each) for each in parent.config.stash[_FOLDERS]
    ):
        from loopbench.recording.folder import has_lost_manifest

        if file_path.name == MANIFEST or has_lost_manifest(file_path.parent):
            return _Recording.from_parent(parent, path=file_path)
    return None


def pytest_terminal_summary(terminalreporter: "TerminalReporter") -> None:
    """List what differs in the recordings without being drift."""
    reports = [each for outcome in ("passed", "failed", "skipped") for each in terminalreporter.stats.get(outcome, ())]
    notes = [
        f"{report.nodeid}: {text}"
        for report in reports
        for name, text in getattr(report, "user_properties", ())
        if name == _NOTE
    ]
    if notes:
        terminalreporter.section("loopbench notes")
        for note in notes:
            terminalreporter.line(note)


class _Recording(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield _Replay.from_parent(self, name="replay")


class _Replay(pytest.Item):
    def runtest(self) -> None:
        from loopbench.errors import InputError
        from loopbench.jobs.replay import replay

        try:
            done = replay(self.path.parent, tolerance=self.config.getini("loopbench_tolerance"))
            # A report's properties reach the summary from other processes too. A warning could be made an error.
            self.user_properties += [(_NOTE, note) for note in done.notes]
            if done.status == "skipped":
                pytest.skip(" ".join(done.notes))
            said = "" if done.passed else "\n".join([f"{done.path}: {done.status}", *done.changes])
        except InputError as error:
            said = error.message
        if said:
            pytest.fail(said, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"recording {self.path.parent.name}"


@pytest.fixture
def loopbench_bench(request: pytest.FixtureRequest) -> Iterator["Bench"]:
    """A `loopbench.Bench`: simulated, or real with --loopbench-vna or --loopbench-bench."""
    from loopbench.bench.bench import Bench

    vna, file = (request.config.getoption(f"loopbench_{name}") for name in ("vna", "bench"))
    given: dict[str, Any] = {"vna": vna} if vna else {}
    with Bench.load(file, **given) if file else Bench(vna=vna or request.config.getini("loopbench_simulator")) as bench:
        yield bench
