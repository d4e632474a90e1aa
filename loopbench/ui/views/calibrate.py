"""The Calibrate tab: the standards one by one, and the calibration that is kept from them."""

from functools import partial
from typing import Any, NamedTuple

from nicegui import ui

from loopbench.bench.scanner import HF, PROBED
from loopbench.bench.standards import USUAL_POINTS
from loopbench.correction.calibration import Calibration
from loopbench.correction.standards import REFLECTS
from loopbench.formats.lines import MAX_POINTS
from loopbench.jobs.calibrate import CalibrateRequest
from loopbench.options import OPTIONS
from loopbench.report.calibration import describe
from loopbench.ui.command import command
from loopbench.ui.components.answer import Answer, Inputs, inputs_of
from loopbench.ui.components.downloads import command_line, download
from loopbench.ui.components.instrument import instrument_picker
from loopbench.ui.components.layout import box, button, card, field, more, tick, words
from loopbench.ui.components.memory import remember
from loopbench.ui.components.options import text_field
from loopbench.ui.components.steps import Steps, focus, picture
from loopbench.ui.job import Job
from loopbench.ui.session import Session
from loopbench.units import parse_count

_USUAL_NAME = "Feed point"
_THRU = "Take a thru as well"


class _Made(NamedTuple):
    """It has no `name` if it could not be kept, and can then still be saved from the browser."""

    calibration: Calibration
    name: str | None
    command: str


def build(session: Session) -> None:
    def options() -> dict[str, Any]:
        """An oscilloscope's calibration has points and standards of its own."""
        swept = {} if session.choice.paired else {"points": points.typed, "two_port": bool(two_port.value)}
        return {"start": low.typed, "stop": high.typed, **swept, "verify": known.typed}

    def inputs() -> Inputs:
        named = {_THRU if key == "two_port" else key: each for key, each in options().items()}
        return inputs_of(session, named, loop=False, calibrated=False)

    async def start() -> None:
        with session.telling():
            asked, assumed, choice, instrument = options(), inputs(), session.choice, session.instrument
            count = parse_count(asked.get("points") or USUAL_POINTS, "--points", 2, MAX_POINTS)
            # As text, the part could be taken for the name of a reference sweep.
            verify = ((OPTIONS["verify"].read(known.typed).value, None),) if known.typed else ()
            kept_as, replacing = (name.value or "").strip() or _USUAL_NAME, bool(replace.value)
            settings: dict[str, Any] = {**choice.divider, "points": count, "two_port": asked.get("two_port", False)}

            def work(job: Job) -> Calibration:
                request = CalibrateRequest(bench=job.bench, verify=verify, **settings)
                with job.bench.attended_by(partial(steps.attend, job)):
                    return request.run()

            if made := await session.run("Calibrating", work, start=low.typed, stop=high.typed):
                kept = None
                with session.telling():
                    kept_as = kept_as if replacing else session.store.calibrations.unused(kept_as)
                    kept = session.keep_calibration(kept_as, made.text(), instrument)
                line = command("calibrate", {**choice.options, **asked, "output": "feed.cal"})
                answer.show(_Made(made, kept, line), assumed)
                show()
                focus(answer.element.props("tabindex=-1"), answer.element)

    def show() -> None:
        paired = session.choice.paired
        points.visible = two_port.visible = for_analyser.visible = not paired
        for_pair.visible, needs.visible = paired, answer.result is None
        for end, usual in zip((low, high), PROBED if paired else HF, strict=True):
            end.props["placeholder"] = f"{usual / 1e6:g}"

    with box("lb-split"):
        with card("Calibrate"):
            instrument_picker(session, start)
            with box("lb-fields"):
                low, high = (text_field(OPTIONS[end], enter=start) for end in ("start", "stop"))
            name = remember(field("Keep it as", _USUAL_NAME), "name").on("keydown.enter", start)
            replace = tick("Replace one that has this name")
            with more("Check, points and second port"):
                with box("lb-fields"):
                    known = text_field(OPTIONS["verify"], hint="e.g. 100ohm", enter=start)
                    points = text_field(OPTIONS["points"], enter=start)
                two_port = tick(_THRU)
            button("Start calibrating", start, main=True, icon="play_arrow")
        with box("lb-stack"):
            steps = Steps(session)
            with box("lb-stack lb-after-steps"):
                answer = Answer(session, "calibrate", inputs, partial(_show, session))
                with card("What you need") as needs:
                    for_analyser = _needs(
                        "A short, an open and a 50 Ω load. Each goes in turn on the far end of the loop's cable.",
                        *REFLECTS,
                    )
                    for_pair = _needs(
                        "The resistor and the two probes that you will measure with. The loop stays off.",
                        "pair-thru",
                        "pair-open",
                    )
    session.on("instrument", show)
    show()


def _needs(text: str, *hookups: str) -> ui.element:
    with box("lb-stack") as made:
        words(text)
        with box("lb-hookups"):
            for hookup in hookups:
                picture(hookup)
    return made


def _show(session: Session, made: _Made) -> None:
    with card("The calibration"):
        if made.name:
            words(f"It is kept as “{made.name}”, and was chosen for this instrument in the other tabs.", "lb-passed")
        for sentence in describe(made.calibration):
            words(sentence, "lb-warning" if sentence.startswith("Warning") else "")
        with ui.row():
            download(session, "Calibration file", "feed.cal", made.calibration.text)
        command_line(made.command)
