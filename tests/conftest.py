"""What all the tests share.

Those of the commands, outputs, recordings, drivers, bench and the page's server have been run by hand on a 64-bit
Windows Python 3.11 under wine 8. Ctrl-Break and a closed console were delivered by calling the routine that handles
them. Tests that need a pty, a POSIX signal, a symbolic link or a name that Windows forbids are skipped there. Three
gaps in wine had to be filled: a library of random numbers, a call in pyserial's list of ports, and the empty message
that wakes a pool of processes.
"""

import gc
import os
from pathlib import Path

import pytest

from loopbench.collector import collect_seldom

ROOT = Path(__file__).parent.parent

# The command does the same. On a busy machine, threads make the small matrices of a rod many times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
collect_seldom()


def pytest_collection_modifyitems(items):
    """The page's tests are the longest. Run first, they share one worker's browser and leave no worker idle."""
    items.sort(key=lambda item: not item.path.is_relative_to(ROOT / "tests" / "ui"))


def pytest_collection_finish():
    """The modules and the tests last for the whole run, so there is no garbage to be found among them."""
    gc.freeze()


@pytest.fixture
def words_only(monkeypatch):
    """For a test that reads only a report's words. Its figures are built, but not turned into pixels."""
    monkeypatch.setattr("loopbench.report.page.render", lambda _: b"pixels")


@pytest.fixture(scope="session")
def measurements():
    """Other people's real sweeps, which are kept beside the checkout and are not part of the project."""
    folder = ROOT.parent / "shared" / "measurements"
    if not folder.is_dir():
        pytest.skip("the real measurements are not beside this checkout, in ../shared/measurements")
    return folder


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture
def scene():
    """A simulated coupled loop of Q_0 1000 at 14.1 MHz, straight on the analyser's port."""
    from loopbench.simulation.circuits import Device
    from loopbench.simulation.scene import Scene

    omega, inductance = 2 * 3.141592653589793 * 14.1e6, 2.45e-6
    loop = Device(
        "coupled", 14.1e6, inductance, 1 / (omega**2 * inductance), 0, omega * inductance / 1000, 0.5e-6, 5e-8
    )
    return Scene(loop)
