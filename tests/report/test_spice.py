from dataclasses import replace

from loopbench.report.spice import to_spice


def statements(text):
    return [line for line in text.splitlines() if line and not line.startswith("* ")]


def test_a_subcircuit_keeps_enough_digits_for_a_high_q(result):
    text = to_spice([result])
    assert statements(text) == [
        ".subckt loop_40m port ref",
        "R_total port a 0.25",
        "L_A a b 2e-06",
        "C_r b ref 2.512345678e-10",
        ".ends loop_40m",
    ]
    assert "cable is left out" in text
    assert "L_A is unknown" in text


def test_names_are_unique_and_probes_give_none(result):
    text = to_spice([result, replace(result, elements=()), replace(result, source="other/40M.S1P")])
    assert [line.split()[1] for line in statements(text) if line.startswith(".subckt")] == ["loop_40m", "loop_40m_2"]
    assert "No subcircuit" in text


def test_names_stay_comments(awkward):
    text = to_spice([awkward])
    assert text.isascii()
    assert len(statements(text)) == 5
    assert "\\\n" not in text
