"""Messages that were written for the command line, as the page words them."""

import pytest

from loopbench.ui.labels import TICK_FIXTURE, on_the_page


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give --feed-diameter, or --cable auto.", "Give “Feed diameter”, or “Cable” auto."),
        (
            "Check --circuit and --deembed.",
            "Check “Circuit” and --deembed. Only the command line has --deembed.",
        ),
        (
            "Give --fixture-open and --fixture-short.",
            f"Give --fixture-open and --fixture-short. On this page, tick “{TICK_FIXTURE}”.",
        ),
        ("See `loopbench exposure`.", "See “Safe distance” in the Design tab."),
        ("Use `loopbench calibrate --kit`.", "Use “loopbench calibrate --kit”."),
        ("Run `loopbench calibrate --sense 1kohm`.", "Run “Calibrate”."),
        ("--power.s1p and a--q: empty.", "--power.s1p and a--q: empty."),
    ],
)
def test_options_go_by_their_labels(message, shown):
    assert on_the_page(message) == shown
