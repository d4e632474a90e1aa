"""Running a request for the page: live or on dropped files, and keeping the sweeps for showing and saving."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import cast

from skrf import Network

from loopbench.analysis.sweeps.repeats import RepeatedSweep, joined
from loopbench.bench.instruction import Instruction
from loopbench.correction import gains
from loopbench.correction.options import Correction
from loopbench.errors import InputError
from loopbench.formats.gain import as_gain, is_gain
from loopbench.formats.magnitudes import Phaseless
from loopbench.formats.sweeps import Source
from loopbench.jobs.batch import run_batch
from loopbench.jobs.characterize import CharacterizeRequest
from loopbench.jobs.convert import convert
from loopbench.jobs.failures import failure_of, with_failures
from loopbench.jobs.verify_cap import VerifyCapRequest
from loopbench.recording.recorder import Record, recording
from loopbench.report.summary import Outcome
from loopbench.results.result import Failure, Result
from loopbench.ui.job import Job
from loopbench.ui.uploads import Uploads

Request = CharacterizeRequest | VerifyCapRequest


@dataclass(frozen=True)
class Swept:
    """A sweep as it came, and with the calibration or the divider taken out, where there is one and it serves."""

    raw: Network | Phaseless
    corrected: Network | None = None
    refused: bool = False

    @classmethod
    def of(cls, taken: object, correction: Correction, *, refused: bool = False) -> "Swept":
        """The cable and the fixture stay in, so that the saved sweep is analysed with the same options."""
        raw = joined(taken.sweeps) if isinstance(taken, RepeatedSweep) else taken
        assert isinstance(raw, Network | Phaseless)
        if isinstance(raw, Network) and (correction.cal or is_gain(as_gain(raw) if correction.sense else raw)):
            divider = {name: getattr(correction, name) for name in gains.OPTIONS}
            with suppress(InputError):
                return cls(raw, convert(raw, correction=Correction(cal=correction.cal, **divider)).network, refused)
        return cls(raw, None, refused)

    @property
    def best(self) -> Network | Phaseless:
        return self.raw if self.corrected is None else self.corrected


@dataclass(frozen=True)
class Found:
    """All that a tab shows of one job.

    Attributes:
        subject: What was measured, such as the kept loop's name. Downloads are named by it.
        stored: The name of the file that the outcomes were read from, if they were not worked out now.
    """

    outcomes: Sequence[Outcome]
    sweeps: Sequence[Swept] = ()
    recording: Path | None = None
    command: str = ""
    subject: str = ""
    stored: str = ""
    date: datetime = field(default_factory=lambda: datetime.now(UTC))


def on_bench(request: Request, attend: Callable[[Instruction], str], job: Job) -> Found:
    """A refusal that follows a sweep is an outcome, which comes with what was swept."""
    bench, steps, measured = job.bench, [0], None

    def step(instruction: Instruction) -> str:
        steps.append(len(bench.sweeps))
        if isinstance(request, CharacterizeRequest):
            job.say("")  # It last spoke of a sweep that is now over.
        return attend(instruction)

    try:
        with bench.attended_by(step), recording(job.record, request.name, bench) as recorder:
            measured = replace(request, source=bench).measured()
            results = measured.run(recorder)
    except InputError as refusal:
        if not bench.sweeps:
            raise
        # Sweeps from before the last step are of another hook-up.
        last = bench.sweeps[max(each for each in steps if each < len(bench.sweeps)) :]
        taken = measured.sweeps if measured else [joined([each for each in last if each.nports == last[0].nports])]
        sweeps = [Swept.of(each, request.correction, refused=True) for each in taken]
        return Found([failure_of(str(last[0].name), refusal)], sweeps, job.record)
    return Found(results, [Swept.of(each, request.correction) for each in measured.sweeps], job.record)


def on_files(request: Request, uploads: Uploads, files: Sequence[Path], job: Job, *, together: bool) -> Found:
    """The files make one run `together`, or else one run each. A bad file does not stop the others."""
    paths, read = {path.name: path for path in files}, dict[str, Network | Phaseless]()

    def load(name: str) -> list[Result]:
        job.check()
        job.say(name)
        read[name] = cast("Network | Phaseless", uploads.sweep(paths[name]))
        return []

    def analyse(record: Record, name: str) -> list[Result]:
        load(name)
        return replace(request, source=cast("Source", read[name])).run(record)

    if together:
        outcomes = run_batch(load, list(paths), alone=True)
        usable = [name for name in paths if name not in {each.source for each in outcomes}]
        # A band can be left out. A dial position cannot, since each has its place in a list.
        if not outcomes or (usable and isinstance(request, CharacterizeRequest)):
            job.say("")
            try:
                sources = [cast("Source", read[name]) for name in usable]
                outcomes += with_failures(replace(request, source=sources).run(job.record))
            except InputError as refusal:
                outcomes.append(failure_of(next(iter(usable), request.name), refusal))
    else:
        with recording(job.record, request.name) as recorder:
            outcomes = request.together(run_batch(partial(analyse, recorder), list(paths), alone=True))

    failed = {each.source for each in outcomes if isinstance(each, Failure)}
    refused = failed if any(isinstance(each, Result) for each in outcomes) else set(read)
    sweeps = [Swept.of(each, request.correction, refused=name in refused) for name, each in read.items()]
    worth_saving = [each for each in sweeps if each.refused or each.corrected is not None]
    return Found(outcomes, worth_saving, job.record if job.record.exists() else None)
