"""What the fit assumes before it sees a sweep: the prior odds of each hypothesis, and the priors of its parts.

Each value is marked with where it comes from:

    [data]      from makers' data sheets or from measurements
    [physics]   a limit of what can be built
    [estimate]  our judgement of what people put on a bench. Nobody has counted.

The odds are relative weights, and need not add up to 1. They matter only where a sweep fits two hypotheses about
equally well, since a factor of 10 is worth 4.6 in χ². The loser then stays in the budget (`posterior.rival_share`).
`fed/setups.py` has the table of cables, feed losses and faults that may stand before a fed loop.
"""

import math
from typing import NamedTuple


class FeedPrior(NamedTuple):
    """A family of feeds: its odds, and the mean and spread of ln |x|, where x is its reactance over the load."""

    odds: float
    log_x: float
    spread: float


# What is on the port. All of these odds are [estimate].
COUPLING_LOOP = FeedPrior(0.72, 0.0, 1.2)  # A coupling loop's reactance is near 50 Ω, and a link's is below it.
TRANSFORMER = FeedPrior(0.1, math.log(15), 1.1)  # A winding on a toroid has several hundred ohms.
CAPACITIVE = 0.09  # Each of a series capacitor and a divider.
HEAVILY_DAMPED = 0.1  # A coupled loop whose loaded Q is under 3.
SERIES, PARALLEL = 0.1, 0.15
COIL, CORED = 0.15, 0.1
FILTERED_AT_NFC, FILTERED_ELSEWHERE = 0.05, 1e-5  # An EMC filter is nearly always an NFC reader's, at 13.56 MHz.
NO_LOOP = 0.02  # Each of an open port, a short, a resistor and a capacitor.
CHAINED_RESONATOR = 0.2  # A second resonator that couples to the loop, against one that couples to the feed.
SLOPING_LEAKAGE = 0.3  # Leakage between two probes that changes across the sweep, against leakage that does not.

# Feeds.
TIGHTEST_COUPLING = 0.7  # [physics] k² cannot exceed 1, and a link on a rod seldom exceeds this.
LOOP_REACTANCE = 200.0  # [physics] In ohms: a turn of 1 m at 14 MHz. It sets the size of a matching capacitor.
MOST_MATCHING_REACTANCE = 5e3  # [physics] In ohms: it matches 50 Ω to a loop of 500 kΩ.
MATCH_SPREAD = 0.6  # [estimate] The standard deviation of ln |x| that other loops leave.
FILTER_CUTOFF, FILTER_CUTOFF_SPREAD = 1.2, 0.3  # [estimate] The filter's resonance over the coil's, log-normal.
LOSSY_FEED_BETWEEN_PORTS = 0.3  # [estimate] Against a feed with no loss.

# Coils.
COIL_STRAY = (3e-12, 10e-12)  # [estimate] The mean and spread of a coil's own capacitance, with a connector's.
LEAST_COIL, LEAST_COIL_BEHIND_LINE = 3e-9, 30e-9  # [physics] A short circuit has this much, with its connector.
MOST_REACTANCE = 300.0  # [physics] In loads. More reflects within the analyser's error of an open port.
LARGE_WINDING = 500.0  # [physics] √(L/C) in ohms. A coupling loop with a cable's capacitance has under 200.
LARGE_STRAY = 0.004  # [estimate] A coil with over 30 pF. The same L and C are far more often a tuned loop.
COIL_SWEPT_AS_A_TANK = 0.05  # [estimate] A coil that is swept closely round the resonance that its cable gives it.
SIZE_IS_RIGHT, SIZE_IS_A_SLIP = 0.95, 0.005  # [estimate] A size that is given is nearly always taken at its word.
ONLY_THE_FEED = 0.05  # [estimate] A sweep of a described loop that shows its feed alone.

# Loops that are tuned at the port.
LEAST_TUNING_CAPACITANCE = 10e-12  # [physics] A loop has nearly this much of its own. A transformer makes C seem less.
LEAST_TUNED_INDUCTANCE = 60e-9  # [physics] A turn of 3 cm has more. Less is a capacitor's own, with its leads.
SERIES_STRAY, SERIES_LEAKAGE = 12e-12, 4e-5  # [estimate] The farads and siemens that a board puts across the port.
LEAST_TANK_CAPACITANCE = 0.5e-12  # [physics] A connector alone has this much.
TANK_LEADS = 0.3  # [estimate] The leads' inductance over the loop's. Longer leads soon become rare.
LOW_IMPEDANCE_TANK = 30.0  # [estimate] In ohms. Behind a cable, less is far more often a loop as its link shows it.
FAR_BELOW, TANK_FROM_FAR_BELOW = 8.0, 0.02  # [estimate] A sweep that starts so far below resonance is usually a coil's.

# Whether there is a cable. All of these are [estimate].
NO_CABLE = 0.35  # The share of fed loops that are measured at the feed, or calibrated there.
LONGEST_CABLE = 150.0  # Before a fed loop, in radians there and back. Up to this, ln(length) is uniform.
ODD_PHASE = 0.01  # The share whose phase follows no rule, as behind a balun.
LINE, LINE_BETWEEN_PORTS = 0.5, 0.1  # Before a lumped circuit, against none. A thru has usually taken it out.
LOG_DELAY = (math.log(15e-9), 1.3)  # ln of that line's round trip: 1.5 m of coax, and 12 cm to 20 m 95 times in 100.
PLANE_MISPLACED, PLANE_SPREAD = 0.03, 1.5e-9  # A calibration plane beyond a coil, by an adapter or two.
OTHER_LINE_AT_75_OHM = 8.0  # How much more often a 75 Ω analyser has a 50 Ω cable than the reverse.
DELAY_REMOVED = 0.3
"""A cable whose delay the analyser takes out, against a sound set-up.

A narrow sweep often cannot tell that from a few ohms in the feed. At half these odds, the interval missed such a loop.
"""
DELAY_REMOVED_TWICE = 0.02  # A further factor, since someone who told loopbench of the cable seldom told the analyser.
EXPLAINS_WIDE_SWEEP = 500.0  # How much likelier a feed is once it has explained a wide sweep as well.

# What a cable is like.
ANY_SKIN = (0.018, 0.013)  # [data] α/β at 10 MHz, from Heliax (0.003) by way of RG213 and RG58 to RG174 (0.036).
IMPEDANCE_SPREAD = 0.025  # [data] Of the nominal impedance. Makers allow ± 2 Ω in 50.
CONNECTOR_LOSS = 0.002  # [estimate] The nepers, there and back, that connectors may take.
OTHER_LOSS = 0.1  # [estimate] The share by which the dielectric and the braid move the loss from skin effect's.
