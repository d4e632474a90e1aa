"""From a link to the driver of whatever is on it."""

from loopbench.drivers.instruments import Instrument, Role, Setup
from loopbench.drivers.link import Link


def attach(link: Link, role: Role | None, setup: Setup) -> Instrument:
    """Identify the instrument, and check that it can play `role`. The link is closed if that fails."""
    from loopbench.drivers import scpi, serial

    try:
        return (serial.attach if link.serial else scpi.attach)(link, role, setup)
    except BaseException:
        link.close()
        raise
