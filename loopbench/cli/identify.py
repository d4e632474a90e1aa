"""`loopbench identify`."""

from loopbench.cli.live import working
from loopbench.cli.options import Asked, with_options
from loopbench.cli.terminal import emit, tell
from loopbench.errors import InstrumentError
from loopbench.formats.destination import Destination
from loopbench.formats.kinds import TRANSCRIPT


@with_options("vna", "transcript")
def identify(asked: Asked) -> None:
    """Say what is attached, and test it. With no instrument named, list the serial ports.

    For example:

    loopbench identify --vna COM3 --transcript nanovna.txt
    """
    if not asked.live:
        _list_ports()
        return
    transcript, record = asked.get("transcript"), asked.get("record")
    destination = None if transcript is None else Destination(transcript, TRANSCRIPT, "--transcript", "force" in asked)

    from loopbench.jobs.identify import identify as test

    with working(asked.bench(analyser=False), record) as live:
        try:
            tests = test(live, record=record)
        finally:
            live.sweeps.clear()  # A self-test's sweeps are not worth rescuing after a fault.
            if destination and live.transcripts:
                destination.write("".join(map("".join, live.transcripts.values())))
                tell(f"Wrote {transcript}")
    for each in tests:
        emit(f"{each.resource}: {each.identity} ({each.role}, driver {each.driver})", plain=True)
        for name, value in each.settings.items():
            emit(f"  {name}: {value}", plain=True)
        for name, passed, seen in each.checks:
            emit(f"  {'ok    ' if passed else 'FAILED'} {name}: {seen}", plain=True)
    if not all(each.passed for each in tests):
        raise InstrumentError(
            "self-test", "The self-test failed. Please report it, with the file from --transcript FILE."
        )


def _list_ports() -> None:
    """This only asks the system. Nothing is opened, and nothing is sent to the network."""
    from serial.tools.list_ports import comports

    ports = sorted(comports())
    for port in ports:
        emit(f"{port.device}: {port.description}", plain=True)
    example = ports[-1].device if ports else "sim:magloop"
    tell(f"{'' if ports else 'No serial port was found. '}Test an instrument with: loopbench identify --vna {example}")
