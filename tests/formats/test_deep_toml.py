"""A TOML file that is nested deeply is refused before it is parsed."""

import pytest

from loopbench.errors import InputError
from loopbench.formats.toml import ANY_KEY, read_toml

DEEP = {
    "key": "a." * 30_000 + "a = 1",
    "quoted key": "\"a\" . 'b' ." * 6_000 + "a = 1",
    "table": "[" + "a." * 30_000 + "a]",
    "array": "a = " + "[\n" * 30_000,
    "inline table": "a = " + "{a = " * 12_000,
    "key after a string": 'b = """ " # """\nc = { d = "\\"#", ' + "a." * 30_000 + "a = 1 }",
}


@pytest.mark.parametrize("name", DEEP)
def test_depth_is_refused(tmp_path, name):
    (tmp_path / "a.toml").write_text(DEEP[name])
    with pytest.raises(InputError, match=r"line \d+: .* more than 16 deep"):
        read_toml(tmp_path / "a.toml", {ANY_KEY: None})


def test_strings_comments_and_numbers_are_not_depth(tmp_path):
    marks = "." * 40 + "[{" * 40
    text = f"a = \"{marks}\" # {marks}\nb = '''\n{marks}'''\nc = [{'[1.5, 2.5], ' * 40}]\n"
    (tmp_path / "a.toml").write_text(text)
    assert read_toml(tmp_path / "a.toml", {ANY_KEY: None})["b"] == marks
