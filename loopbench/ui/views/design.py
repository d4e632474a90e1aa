"""The Design tab: a prediction and the distances to keep, which follow the form as it is typed in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from nicegui import ui

from loopbench.analysis.built.measured import read_typed
from loopbench.errors import LoopbenchError
from loopbench.jobs.exposure import ExposureRequest
from loopbench.jobs.predict import PredictRequest
from loopbench.options.designing import CAPACITOR, STATION, TRANSMITTER, USE
from loopbench.options.loop import GROUND
from loopbench.options.option import Kind
from loopbench.report import summary
from loopbench.results.result import Result
from loopbench.ui.command import command
from loopbench.ui.components.downloads import command_line, downloads
from loopbench.ui.components.latest import Latest
from loopbench.ui.components.layout import box, button, card, more, words
from loopbench.ui.components.loop_form import loop_form
from loopbench.ui.components.options import Options
from loopbench.ui.components.results import advice, table
from loopbench.ui.session import Session, typed_loop, unexpected

_EXAMPLE = {"diameter": "1m", "conductor": "22mm"}
# The page takes a typed Q, and reads no file by its name.
_MEASURED = replace(USE["measured"], kind=Kind("Q@FREQ", shown="MHz"))


@dataclass(frozen=True)
class _Answer:
    """A job's results with its command line, or why there are none."""

    results: Sequence[Result] = ()
    command: str = ""
    refusal: str = ""


def build(session: Session) -> None:
    def prepare() -> Callable[[], tuple[_Answer, _Answer] | None]:
        return partial(_answers, dict(session.typed), options.typed, station.typed)

    def changed() -> None:
        shown.classes("lb-stale")
        latest.changed()

    def example() -> None:
        session.typed = dict(_EXAMPLE)
        session.changed("loop")

    def show(answers: tuple[_Answer, _Answer] | None) -> None:
        if shown.is_deleted:
            return
        with shown.clear().classes(remove="lb-stale"):
            if answers is None:
                with card("Give the loop's size"):
                    words("The capacitor, the feed, the efficiency and the distance to keep then follow as you type.")
                    with ui.row():
                        button("Try a 1 m loop of 22 mm copper", example, main=True)
                return
            predicted, exposed = answers
            _show(session, "Prediction", predicted, hazard=not exposed.results)
            _show(session, "Safe distance", exposed, hazard=True)

    latest, options, station = Latest(prepare, show), Options(changed), Options(changed)
    with box("lb-split"):
        with card("Design a loop"):
            loop_form(session)
            options.fields(USE | {"measured": _MEASURED}, frequency="40m,20m")
            with box():
                with more("A fixed or home-made capacitor"):
                    options.fields(CAPACITOR)
                with more("Height and ground"):
                    options.fields(GROUND)
                with more("Exposure limits and mode"):
                    station.fields(STATION)
        shown = box("lb-stack")
    session.on("loop", changed)
    changed()


def _answers(
    loop: Mapping[str, str], options: Mapping[str, str], station: Mapping[str, str]
) -> tuple[_Answer, _Answer] | None:
    if not loop:
        return None
    predicted = _attempt(partial(_predict, loop, options))
    if not predicted.results:
        return predicted, _Answer()
    found = ",".join(f"{each.frequency / 1e6:.5g}MHz" for each in predicted.results if each.frequency)
    use = {"frequency": found} | {name: options[name] for name in TRANSMITTER if name in options}
    return predicted, _attempt(partial(_expose, loop, {**use, **station}))


def _attempt(job: Callable[[], _Answer]) -> _Answer:
    try:
        return job()
    except LoopbenchError as error:
        return _Answer(refusal=error.message)
    except Exception as error:
        return _Answer(refusal=unexpected(error))


def _predict(loop: Mapping[str, str], options: Mapping[str, str]) -> _Answer:
    if "measured" in options:
        read_typed(options["measured"])
    request = PredictRequest.from_options(options, loop=typed_loop(loop))
    return _Answer(request.run(), command("predict", {**loop, **options}))


def _expose(loop: Mapping[str, str], options: Mapping[str, str]) -> _Answer:
    """The predicted Q is left out, since a distance to keep should not lean on losses that were only guessed."""
    request = ExposureRequest.from_options(options, loop=typed_loop(loop))
    return _Answer(request.run(), command("exposure", {**loop, **options}))


def _show(session: Session, title: str, answer: _Answer, *, hazard: bool) -> None:
    if not (answer.results or answer.refusal):
        return
    with card(title).props(f'role=region aria-label="{title}"'):
        if answer.refusal:
            words(answer.refusal, "lb-error").props("role=alert")
            return
        for heading, columns in summary.band_tables(answer.results).items():
            if heading:
                words(heading, "font-medium")
            table(columns)
        advice(answer.results)
        if summary.is_prediction(answer.results):
            for unknown in summary.unknowns(answer.results, details=False):
                words(unknown, "lb-quiet")
        for warning in summary.warnings(answer.results):
            words(warning, "lb-warning")
        if hazard and (caution := summary.hazard(answer.results)):
            words(caution, "font-medium")
        words(" ".join(summary.notes(answer.results, list(columns))), "lb-quiet")
        with more("Save it, or see the command"):
            downloads(session, answer.results)
            command_line(answer.command)
