import json
from pathlib import Path

import pytest

from loopbench.drivers.scpi import read_dialect
from loopbench.drivers.scpi.dialect import built_in
from loopbench.errors import InputError

EXAMPLE = Path(__file__).parents[3] / "instruments" / "dialects" / "znl.toml"
HEAD = 'based_on = "ena"\nidentities = ["A,B"]\n'


def test_the_example_drives_an_analyser_that_is_not_built_in(bench):
    at = bench("znb")
    at.instrument.identity = "Rohde-Schwarz,ZNL3-2Port,SIMULATED,1.0"
    vna = at.attach(bandwidth=100, dialects=(json.loads(json.dumps(read_dialect(EXAMPLE))),))
    assert (vna.identity.driver, vna.most_points, len(vna.sweep(1e6, 2e6, 11))) == ("znl", 5001, 11)
    assert b"SENS1:BAND 100\n" in at.server.received


@pytest.mark.parametrize(
    ("example", "model"), [("generator", "33500"), ("receiver", "dsa800"), ("oscilloscope", "ds1000z")]
)
def test_the_other_examples_have_the_commands_of_the_models_that_they_name(example, model):
    dialect = read_dialect(EXAMPLE.with_stem(example))
    assert dialect == built_in(model) | {"name": example, "identities": ["Maker,Model*"]}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('based_on = "../ena"', "They are: 33500"),
        ('based_on = "ena"', "Add identities"),
        ('identities = ["A,B"]', "role is missing"),
        ('identities = ["A,B"]\nrole = "generator"\nlevel_unit = "dBm"', "settings.frequency is missing"),
        (HEAD + "most_point = 5", "Did you mean 'most_points'"),
        (HEAD + "most_points = 2", "3 or more"),
        (HEAD + 'trigger = ["INIT\\n*RST"]', "one line"),
        (HEAD + 'settings.power = { query = "P?", set = "P {value.__class__}" }', "in braces"),
        (HEAD + 'settings.power = { query = "P?", set = "P" }', "must have {value}"),
        (HEAD + 'settings.power = { query = "P?" }', "needs a header"),
        (HEAD + "settings.start = {}", "settings.start is missing"),
        (HEAD + 'hold.mode = { header = "M" }', "needs a value"),
    ],
)
def test_bad_dialects_are_refused(tmp_path, text, said):
    (path := tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError) as caught:
        read_dialect(path)
    assert said in caught.value.message
    assert "mine.toml" in caught.value.message
