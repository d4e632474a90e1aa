from hypothesis import given

from loopbench.drivers.scpi.dialect import find, read_dialect
from tests.damage import damaged, quick, refusal_allowed, toml_text

MINE = {
    "based_on": "ZNB",
    "identities": ["Maker,*"],
    "most_points": 201,
    "settings": {"start": {"header": "FREQ:STAR"}},
    "s11": {"data": "DATA?", "define": {"header": "DEF", "value": "S11"}},
}


def test_the_base_may_have_capitals(tmp_path):
    (path := tmp_path / "mine.toml").write_text(toml_text(MINE))
    assert read_dialect(path)["role"] == "analyser"


@quick(12)
@given(damaged(MINE))
def test_any_dialect_can_be_looked_through_or_is_refused(tmp_path, table):
    (path := tmp_path / "mine.toml").write_text(toml_text(table))
    with refusal_allowed():
        assert find("Maker", "One", (dialect := read_dialect(path),)) in (dialect, None)
