"""Messages that were written for the command line, as the page words them."""

import pytest

from loopbench.ui.labels import TICK_FIXTURE, TICK_RESONANCE, on_the_page


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give --feed-diameter, or --cable auto.", "Give “Feed diameter”, or “Cable” auto."),
        (
            "Check --circuit and --deembed.",
            "Check “Circuit” and --deembed. Only the command line has --deembed.",
        ),
        (
            "Sweep it, and give --fixture-open and --fixture-short: files, or live.",
            f"Sweep it, and tick “{TICK_FIXTURE}”.",
        ),
        ("Give --q, or --loop with a measured result, for your own.", "Give “Measured Q” for your own."),
        ("Give --resonance with --reference or --coil-q.", f"Tick “{TICK_RESONANCE}”."),
        ("Give --side or --diameter.", "Give “Side” or “Diameter”."),
        ("The resonance method (--resonance) tells.", f"The resonance method (“{TICK_RESONANCE}”) tells."),
        ("--fixture-open is noisy.", f"--fixture-open is noisy. On this page, tick “{TICK_FIXTURE}”."),
        ("See `loopbench exposure`.", "See “Safe distance” in the Design tab."),
        ("Use `loopbench calibrate --kit`.", "Use “loopbench calibrate --kit”."),
        ("Run `loopbench calibrate --sense 1kohm`.", "Run “Calibrate”."),
        ("--power.s1p and a--q: empty.", "--power.s1p and a--q: empty."),
    ],
)
def test_options_go_by_their_labels(message, shown):
    assert on_the_page(message) == shown
