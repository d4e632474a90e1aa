import pytest

from loopbench import InputError
from loopbench.bands import parse_frequencies


@pytest.mark.parametrize(
    ("typed", "megahertz"),
    [
        ("7.1MHz", [7.1]),
        ("7,1MHz", [7.1]),
        ("7MHz,14MHz", [7, 14]),
        (["7MHz", 14e6], [7, 14]),
        (7.1e6, [7.1]),
        ("40m", [7, 7.3]),
        ("40M, 20m", [7, 7.3, 14, 14.35]),
        ("20m-40m", [7, 7.3, 10.1, 10.15, 14, 14.35]),
        ("5-20MHz:3", [5, 10, 20]),
        ("5MHz to 20MHz:3", [5, 10, 20]),
        ("5e6..2e7:3", [5, 10, 20]),
    ],
)
def test_frequencies(typed, megahertz):
    assert [target.frequency / 1e6 for target in parse_frequencies(typed)] == pytest.approx(megahertz)


def test_a_band_edge_keeps_its_band():
    assert [target.name for target in parse_frequencies("40m")] == ["40m 7 MHz", "40m 7.3 MHz"]


@pytest.mark.parametrize("typed", ["", "7.1", "41m", "7pF", "-7MHz", "3-30MHz:1", "3-30MHz:99999", "40m-7MHz", []])
def test_refusals_name_the_option(typed):
    with pytest.raises(InputError, match="--frequency"):
        parse_frequencies(typed)
