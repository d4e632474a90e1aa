import pytest

from loopbench.errors import InputError
from loopbench.formats.output import write_file
from loopbench.formats.text import MAX_BYTES, read_text
from loopbench.formats.toml import read_toml

LOOP = {"diameter": None, "turns": int, "rod": {"permeability": None}}


def test_unreadable_paths(tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    (tmp_path / "book.xlsx").write_bytes(b"PK\x03\x04")
    for name, code in {
        "huge": "too-large",
        "absent": "no-such-file",
        "": "not-a-file",
        "book.xlsx": "binary-file",
    }.items():
        with pytest.raises(InputError) as caught:
            read_text(tmp_path / name)
        assert caught.value.code == code


def test_toml_from_notepad(tmp_path):
    (tmp_path / "loop.toml").write_bytes('diameter = "1m±5mm"\r\n'.encode("utf-16"))
    assert read_toml(tmp_path / "loop.toml", LOOP) == {"diameter": "1m±5mm"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('diametre = "1m"', "Unknown key 'diametre'. Did you mean 'diameter'"),
        ('diameter = "1m"\n[rod]\npermability = 1', "'rod.permability'. Did you mean 'permeability'"),
        ('diameter = "1m"\nxyz = 1', "The keys are: diameter, turns, rod"),
        ("rod = 5", "rod should be a table"),
        ("format = 2", "Upgrade loopbench"),
        ('diameter = "1m"\nturns = "two"', "turns should be a valid integer.*'two'"),
        ("diameter = 1m", "line 1.*quotes"),
    ],
)
def test_toml_faults(tmp_path, text, message):
    (tmp_path / "loop.toml").write_text(text)
    with pytest.raises(InputError, match=f"loop.toml: .*{message}"):
        read_toml(tmp_path / "loop.toml", LOOP)


def test_write_file_replaces_only_when_allowed(tmp_path):
    path = tmp_path / "out.txt"
    write_file(path, b"old", overwrite=False)
    write_file(path, "2 µH")
    with pytest.raises(InputError, match="already exists"):
        write_file(path, "new", overwrite=False)
    assert path.read_bytes() == "2 µH".encode()
    assert list(tmp_path.iterdir()) == [path]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.txt"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_file(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(("name", "cause"), [("", "it is a folder"), ("absent/out.txt", "does not exist")])
def test_write_file_names_the_cause(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_file(tmp_path / name, "text")
