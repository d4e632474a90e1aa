"""A confinement follows links as the system does."""

import os

import pytest

from loopbench.errors import InputError
from loopbench.formats.places import confined_to, real_path
from loopbench.formats.text import read_text


@pytest.fixture
def named(tmp_path):
    """A folder that is named through a link, beside one whose name begins like its own."""
    for name in ("kept/part/a.txt", "kept-not/a.txt"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(name)
    links = {"named": "kept", "kept/near": "kept/part", "kept/far": "kept-not", "kept/b.txt": "kept-not/a.txt"}
    for link, target in links.items():
        (tmp_path / link).symlink_to(tmp_path / target)
    return tmp_path / "named"


@pytest.mark.parametrize("name", ["", "part/a.txt", "near/a.txt", "far/a.txt", "b.txt", "far/../x", "./part", "no/x"])
def test_a_path_leads_where_the_system_says(named, name):
    with confined_to(named):
        assert real_path(f"{named}/{name}") == os.path.realpath(f"{named}/{name}")


@pytest.mark.parametrize("name", ["far/a.txt", "b.txt", "../kept-not/a.txt", "part"])
def test_only_plain_files_inside_are_read(named, name):
    with confined_to(named):
        assert read_text(named / "near/a.txt") == "kept/part/a.txt"
        with pytest.raises(InputError, match="is not a file of the recording"):
            read_text(named / name)
