from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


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
