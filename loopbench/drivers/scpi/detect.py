"""Finding out which SCPI instrument is on a link."""

from loopbench.drivers.instruments import TRIES, Identity, Instrument, Role, Setup
from loopbench.drivers.link import Glitch, Link
from loopbench.drivers.scpi import replies
from loopbench.drivers.scpi.analyser import ScpiAnalyser
from loopbench.drivers.scpi.dialect import built_in, find
from loopbench.drivers.scpi.driver import Driver
from loopbench.drivers.scpi.generator import ScpiGenerator
from loopbench.drivers.scpi.librevna import LIBREVNA, LibreVna
from loopbench.drivers.scpi.oscilloscope import ScpiOscilloscope
from loopbench.drivers.scpi.receiver import ScpiReceiver
from loopbench.drivers.scpi.session import Session
from loopbench.errors import InstrumentError

_LONGEST_IDENTITY = 200
_NOUNS = {"analyser": "an analyser", "generator": "a generator", "receiver": "a receiver", "scope": "an oscilloscope"}
_DRIVERS: dict[Role, type[Driver]] = {
    "analyser": ScpiAnalyser,
    "generator": ScpiGenerator,
    "receiver": ScpiReceiver,
    "scope": ScpiOscilloscope,
}


def attach(link: Link, role: Role | None, setup: Setup) -> Instrument:
    """Identify the instrument and make it ready for `role`, or for its own if that is None.

    If this raises, the instrument is left as it was and the link is still the caller's to close.
    """
    session = Session(link, setup.timeout)
    session.identity = _identify(session)
    fields = session.identity.removeprefix("*IDN ").split(",", 3)
    maker, model, serial, firmware = (field.strip() for field in [*fields, "", ""][:4])
    name = f"{maker} {model}" if not model.startswith(maker) else model
    unknown = InstrumentError(
        "unknown-instrument",
        f"{link.resource}: no dialect is known for {name}. To add one, write a dialect file with "
        f'identities = ["{maker},{model}"] and name it in the bench file. instruments/dialects has an example.',
    )
    dialect = find(maker, model, setup.dialects) or (LIBREVNA if maker == "LibreVNA" else None)
    guessed = dialect is None
    if dialect is None:
        if role != "generator":
            raise unknown
        dialect = built_in("rf-source")
    if role not in (None, dialect["role"]) and (role, dialect["role"]) != ("receiver", "scope"):  # It reads levels too.
        message = f"{link.resource}: this is {_NOUNS[dialect['role']]}, {name}, and {_NOUNS[str(role)]} is needed."
        other = ", or give it as --scope, beside a --generator" if dialect["role"] == "scope" else ""
        raise InstrumentError("wrong-instrument", f"{message} Check the address{other}.")
    session.error_query = dialect.get("errors", "")
    identity = Identity(dialect["name"], name, firmware, serial)
    kind = _DRIVERS[dialect["role"]]
    driver = (LibreVna if dialect is LIBREVNA else kind)(link, setup, identity, session=session, dialect=dialect)
    if guessed and isinstance(driver, ScpiGenerator):
        try:
            driver.answers()
        except InstrumentError as error:
            raise (unknown if error.code in ("no-answer", unknown.code) else error) from None
    return driver.begin()


def _identify(session: Session) -> str:
    for attempt in range(TRIES):
        try:
            if attempt:
                session.link.reopen()
            reply = session.ask("*IDN?")
            if "," not in reply or not reply.removeprefix("*")[0].isalpha() or len(reply) > _LONGEST_IDENTITY:
                raise replies.unexpected(reply, "its identity")
        except Glitch as glitch:
            cause = glitch.message
        else:
            return reply
    message = f"{session.link.resource}: no SCPI instrument answers ({cause})."
    raise InstrumentError("no-answer", f"{message} Check the address and the port, and that remote control is on.")
