"""A generator and an oscilloscope in the page's list of instruments."""

from loopbench import Bench
from loopbench.ui.instruments import Choice, choices


def test_what_is_typed_for_the_divider_reaches_only_a_pair():
    listed, typed = choices(None), {"sense": "47kohm", "probe_resistance": "1Mohm"}
    (pair,) = (each for each in listed.values() if each.paired)
    assert pair.simulated
    assert pair.bench().paired
    assert pair.hooked_up(typed).bench().sense == "47kohm"
    assert pair.hooked_up(typed).divider == typed
    assert listed["sim:magloop"].hooked_up(typed).options == {"vna": "sim:magloop"}


def test_a_bench_file_may_name_the_pair(tmp_path):
    (path := tmp_path / "pair.toml").write_text('generator = "sim:ferrite"\nscope = "sim:ferrite"\nsense = "1Mohm"\n')
    first = next(iter(choices(Choice.of(Bench.load(path), {"bench": str(path)})).values()))
    assert (first.paired, first.simulated, first.divider) == (True, True, {"sense": "1Mohm"})
    assert first.hooked_up({"sense": "220kohm"}).bench().sense == "220kohm"
