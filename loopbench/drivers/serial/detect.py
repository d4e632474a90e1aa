"""Finding out what is on a serial port, without upsetting any of the things that it might be."""

from contextlib import suppress

from loopbench.drivers.instruments import TRIES, Instrument, Role, Setup
from loopbench.drivers.link import Glitch, Link
from loopbench.drivers.serial import dds, fy6900, jds6600, nanovna, nanovna_models, nanovna_v2, rigexpert, tinysa
from loopbench.drivers.serial.shell import PROMPT, Shell
from loopbench.errors import InstrumentError

# A V2 takes text for opcodes, so it gets two chances to answer before any is sent. USB shells ignore the speed.
_PROBES = (
    (38400, b"\r", 0.25),
    (38400, nanovna_v2.PADDING + b"\r", 0.25),
    (38400, rigexpert.ASK_VERSION, 0.3),
    (115200, rigexpert.ASK_VERSION, 0.3),
    (38400, rigexpert.ASK_VERSION, 0.8),
    (115200, rigexpert.ASK_VERSION, 0.8),
)
# Both only read, and neither holds an opcode with which a V2 writes.
_JDS, _FY = (dds.BAUD, jds6600.ASK_MODEL, 0.2), (dds.BAUD, fy6900.ASK_MODEL, 0.3)
_Found = (
    nanovna.NanoVna
    | nanovna_v2.NanoVnaV2
    | rigexpert.RigExpert
    | tinysa.TinySaGenerator
    | tinysa.TinySaReceiver
    | dds.DdsGenerator
)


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


def _probes(role: Role | None, setup: Setup) -> tuple[tuple[int, bytes, float], ...]:
    """Where a generator is expected, it is asked early, which spares it a long run of bytes at the wrong speed.

    It is asked twice, since the first line may only end the noise that came before it. It is always asked last, so that
    one on the wrong port is named.
    """
    if not setup.seeks_dds:
        return _PROBES
    early = (_JDS, _JDS, _FY, _FY) if role == "generator" else ()
    return (_PROBES[0], *early, *_PROBES[1:], _JDS, _JDS, _FY)


def _detect(link: Link, role: Role | None, setup: Setup) -> _Found:
    cause, failures, textual = "nothing answers", 0, True
    for baud, probe, wait in _probes(role, setup):
        if not textual and probe in (rigexpert.ASK_VERSION, jds6600.ASK_MODEL, fy6900.ASK_MODEL):
            probe = nanovna_v2.PADDING + b"\r"
        link.set_baud(baud, fy6900.STOP_BITS if probe == fy6900.ASK_MODEL else 1)
        answer = _answer(link, probe, wait)
        try:
            if PROMPT in answer:
                return _on_shell(Shell(link, setup.timeout), role, setup)
            if probe == rigexpert.ASK_VERSION and (version := rigexpert.version_in(answer)):
                return rigexpert.identify(link, setup, version, baud)
            if probe == jds6600.ASK_MODEL and (megahertz := jds6600.megahertz_in(answer)):
                return jds6600.identify(link, setup, megahertz)
            if probe == fy6900.ASK_MODEL and (model := fy6900.model_in(answer)):
                return fy6900.identify(link, setup, model)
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
