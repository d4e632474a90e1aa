"""Finding out what is on a serial port, without upsetting any of the things that it might be."""

from contextlib import suppress

from loopbench.drivers.instruments import TRIES, Instrument, Role, Setup
from loopbench.drivers.link import Glitch, Link
from loopbench.drivers.serial import nanovna, nanovna_models, nanovna_v2, rigexpert, tinysa
from loopbench.drivers.serial.shell import PROMPT, Shell
from loopbench.errors import InstrumentError

# A V2 takes text for opcodes, so it gets two chances to answer before any is sent. Only a RigExpert minds the speed.
_PROBES = (
    (38400, b"\r", 0.25),
    (38400, nanovna_v2.PADDING + b"\r", 0.25),
    (38400, rigexpert.ASK_VERSION, 0.3),
    (115200, rigexpert.ASK_VERSION, 0.3),
    (38400, rigexpert.ASK_VERSION, 0.8),
    (115200, rigexpert.ASK_VERSION, 0.8),
)
_Found = nanovna.NanoVna | nanovna_v2.NanoVnaV2 | rigexpert.RigExpert | tinysa.TinySaGenerator | tinysa.TinySaReceiver


def attach(link: Link, role: Role | None, setup: Setup) -> Instrument:
    """The driver for whatever is on `link`, set up to play `role`, or its natural role if that is None.

    If it fails, the link is still open and is the caller's to close.
    """
    found = _detect(link, role, setup)
    if role not in (None, found.role):
        raise InstrumentError(
            "wrong-instrument",
            f"{link.resource} is a {found.identity.model}, which cannot be the {role}. Give the {role}'s port.",
        )
    try:
        found.prepare()
    except BaseException:
        with suppress(InstrumentError):
            found.close()
        raise
    return found


def _detect(link: Link, role: Role | None, setup: Setup) -> _Found:
    cause, failures, textual = "nothing answers", 0, True
    for baud, probe, wait in _PROBES:
        if probe == rigexpert.ASK_VERSION and not textual:
            probe = nanovna_v2.PADDING + b"\r"
        link.set_baud(baud)
        answer = _answer(link, probe, wait)
        try:
            if PROMPT in answer:
                return _on_shell(Shell(link, setup.timeout), role, setup)
            if probe == rigexpert.ASK_VERSION and (version := rigexpert.version_in(answer)):
                return rigexpert.identify(link, setup, version, baud)
            if answer.endswith(nanovna_v2.SIGNATURE):  # Records that were owed to an earlier program may come first.
                textual = False
                return nanovna_v2.identify(link, setup)
            if answer and link.drain():
                raise Glitch("it sends data without end, so it needs switching off and on")
            if answer:
                cause = f"it answers {answer[:24]!r}, as no known instrument does"
        except Glitch as glitch:
            cause, failures = glitch.message, failures + 1
            if failures == TRIES:
                break
    raise InstrumentError(
        "no-answer",
        f"{link.resource}: {cause}. Check that this is the instrument's port, and that it is on and set to use USB.",
    )


def _answer(link: Link, probe: bytes, wait: float) -> bytes:
    link.write(probe)
    try:
        return link.read_exactly(1, wait) + link.drain()
    except Glitch:
        return b""


def _on_shell(shell: Shell, role: Role | None, setup: Setup) -> _Found:
    shell.synchronise()
    info = shell.ask("info")
    if any(line.startswith("tinySA") for line in info):
        return tinysa.identify(shell, setup, role)
    return nanovna_models.identify(shell, setup, info)
