import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loopbench.errors import InputError
from loopbench.units import Given, format_value, parse_positive, parse_value


@pytest.mark.parametrize(
    ("text", "unit", "value", "tolerance"),
    [
        ("1m", "m", 1, None),
        (" 22 MM ", "m", 0.022, None),
        ("0.875in", "m", 0.022225, None),
        ('7/8"', "m", 0.022225, None),
        ("1-1/4in", "m", 0.03175, None),
        ("1¼ in", "m", 0.03175, None),
        ("3ft", "m", 0.9144, None),
        ("3ft 6in", "m", 1.0668, None),
        ("0,762m", "m", 0.762, None),
        ("12AWG", "m", 0.0808 * 0.0254, None),
        ("4/0 AWG", "m", 0.46 * 0.0254, None),
        ("1m±5mm", "m", 1, 0.005),
        ("1m +- 5mm", "m", 1, 0.005),
        ("22+/-0.5mm", "m", 0.022, 0.0005),
        ("100pF±5%", "F", 1e-10, 5e-12),
        ("100p", "F", 1e-10, None),
        ("2uH", "H", 2e-6, None),
        ("2µH", "H", 2e-6, None),
        ("7.1mhz", "Hz", 7.1e6, None),
        ("7,1 MHz", "Hz", 7.1e6, None),
        ("7100KHz", "Hz", 7.1e6, None),
        ("50dBm", "W", 100, None),
        ("5mΩ", "ohm", 0.005, None),
        ("5MOhm", "ohm", 5e6, None),
        ("58MS/m", "S/m", 5.8e7, None),
        ("−10dBm±1dB", "dBm", -10, 1),
        ("5%", "", 0.05, None),
        ("1e-10", "F", 1e-10, None),
        (0.762, "m", 0.762, None),
        (Given(1, 0.1), "m", 1, 0.1),
    ],
)
def test_values_as_people_type_them(text, unit, value, tolerance):
    parsed = parse_value(text, unit, "--x")
    assert parsed.value == pytest.approx(value, rel=2e-4, abs=0)
    assert parsed.tolerance == (tolerance and pytest.approx(tolerance, rel=1e-12, abs=0))


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("100pF", "m", "is a capacitance"),
        ("40m", "Hz", "is a length"),
        ("10MF", "F", "unknown unit"),
        ("7,100MHz", "Hz", "7.100 or 7100"),
        ("100pF±5", "F", "without a unit"),
        ("1m±-5mm", "m", "negative tolerance"),
        ("1e999m", "m", "finite"),
        (float("nan"), "m", "finite"),
        (Given(1, float("inf")), "m", "finite"),
        ("nan", "m", "not a number"),
        ("", "m", "not a number"),
        (True, "m", "not a length"),
        ("0mm", "m", "not above zero"),
        ("-1m", "m", "not above zero"),
    ],
)
def test_refusals_name_the_option_and_the_cause(text, unit, cause):
    with pytest.raises(InputError, match=f"^--x: .*{cause}"):
        parse_positive(text, unit, "--x")


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(st.text("0123456789.,/ -+±%emMpFHzinftdBAWG'", max_size=12), st.sampled_from(["m", "Hz", "F", "W", ""]))
def test_any_text_is_a_finite_value_or_a_refusal(text, unit):
    try:
        value = parse_value(text, unit, "--x").value
    except InputError:
        return
    assert abs(value) < float("inf")


def test_format_value():
    assert format_value(7.10234e6, "Hz") == "7.102 MHz"
    assert format_value(2.024e-6, "H", 2) == "2 µH"
    assert format_value(0.0316, "ohm") == "31.6 mΩ"
    assert format_value(12345.6, "") == "12350"
    assert format_value(0.5, "dB") == "0.5 dB"


def test_numpy_is_not_imported():
    subprocess.run([sys.executable, "-c", "import sys, loopbench.units; sys.exit('numpy' in sys.modules)"], check=True)
