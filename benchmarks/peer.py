"""What a careful user of scikit-rf writes to get Q_0 from reflection sweeps: python -m benchmarks.peer FILE...

It is `Qfactor` with NLQFIT7 and `Q_unloaded`. It starts from the dip's place and width, with most of the delay taken
out, and gives no uncertainty.
"""

import json
import signal
import sys
import warnings
from collections.abc import Callable

import numpy as np
from skrf import Network
from skrf.qfactor import Qfactor

PATIENCE = 1e-3
"""Seconds of processor time for each point, some ten fits' worth, after which `Qfactor` is taken to be stuck."""


def unloaded_q(network: Network, method: str = "NLQFIT7") -> float:
    """NLQFIT7 starts from the dip's place and width, with most of the delay taken out. NLQFIT6 runs as it comes."""
    if method == "NLQFIT6":
        resonance = Qfactor(network, "reflection")
    else:
        f, s = network.f, network.s[:, 0, 0]
        power = np.abs(s) ** 2
        inside = f[power < (power.min() + power.max()) / 2]
        centre, width = f[power.argmin()], max(np.ptp(inside), f[1] - f[0])
        # The phase's slope at the ends is the cable's, plus the tail of a circle that turns it at most half a turn.
        tenth = max(len(f) // 10, 2)
        slope = np.mean([np.polyfit(f[end] - centre, np.unwrap(np.angle(s[end])), 1)[0]
                         for end in (slice(tenth), slice(-tenth, None))])  # fmt: skip
        unwound = Network(frequency=network.frequency, s=s * np.exp(-1j * slope * (f - centre)))
        resonance = Qfactor(unwound, "reflection", Q_L0=centre / width, f_L0=centre / network.frequency.multiplier)
    return float(resonance.Q_unloaded(resonance.fit(method=method)))


def bounded_q(network: Network, method: str = "NLQFIT7") -> float | None:
    return _bounded(lambda: unloaded_q(network, method), network)


def bounded_loaded_q(network: Network) -> float | None:
    """Q_L of a peak in S21. NLQFIT8 allows for leakage that changes with frequency."""
    return _bounded(lambda: float(Qfactor(network.s21, "transmission").fit(method="NLQFIT8").Q_L), network)


def bounded_notch_q(network: Network) -> float | None:
    """Q_0 of a dip in S21."""

    def fit() -> float:
        resonance = Qfactor(network.s21, "absorption")
        return float(resonance.Q_unloaded(resonance.fit()))

    return _bounded(fit, network)


def _bounded(fit: Callable[[], float], network: Network) -> float | None:
    """None where `Qfactor` fails or does not return."""
    signal.signal(signal.SIGVTALRM, _give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE * len(network.f))
    try:
        with warnings.catch_warnings(action="ignore"):
            return fit()
    except (TimeoutError, ArithmeticError, np.linalg.LinAlgError):
        return None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def _give_up(*_: object) -> None:
    raise TimeoutError


def read(path: str) -> Network:
    network = Network()
    network.read_touchstone(path)
    return network


if __name__ == "__main__":
    print(json.dumps({path: bounded_q(read(path)) for path in sys.argv[1:]}))
