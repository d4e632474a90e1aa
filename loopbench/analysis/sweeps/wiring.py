"""How a device was wired to two ports, as far as everything in its sweep shows."""

import numpy as np

from loopbench.arrays import RAYLEIGH_MEDIAN, Complexes, Floats, roughness
from loopbench.errors import InputError

EACH_PORT = "each port"
"""A coil on each port, so that each reflection is a measurement of its own."""

# The laws of a part in series and in shunt. A law's miss is taken as a share of |S11|.
_EXACT, _UNLIKE = 0.1, 0.5  # One law must miss by less than the first, and the other by more than the second.
_EXACT_WHEN_IDLE = 0.02  # With little transmission the laws say less, so the one for series must hold more closely.
_ANALYSER_ERROR = 0.01  # In S. A smaller reflection, or a smaller change in one, may be the analyser's own.

# Transmission.
_IDLE = 0.02  # An |S21| that stays below this may be only crosstalk, and one this close to 1 is a plain thru.
_MOST_POINTS = 0.98  # The share of the points that must be idle. The rest may be spikes.
_SIGNAL = 6.0  # How far above its noise a trace must stand to be a signal.
_PEAK_OVER_STEPS = 15  # The largest value of noise is only a few times its usual step from point to point.
_PEAK_OVER_ENDS = 1.5  # A peak is above both ends of the sweep by more than its half-power points are below it.
_LEAST_PEAK = 1e-3  # A cheap analyser's own leakage can be this large, and as smooth as a signal.

# Two coils, or two probes.
_TIGHTEST = 0.5  # The k² up to which two ports are taken for two coils.
_LOOSE = 0.25  # Probes that are loose enough pass less than this, and each one's reflection draws a smaller circle.
_LOOSE_SWING = 0.3  # How much a loose probe's |S11| may vary: its circle, and a little for its own loss.
_NEARLY_OPEN = 0.01  # A port whose reflection is this close to 1 draws no current that matters.

_FEWEST = 8  # Steps between points that it takes to judge the noise or the speed of a trace.
_STEPS = 100  # A dense sweep is thinned to about this many steps, so that each is larger than the noise.
_END_STEPS, _FAST = 3, 2  # A step is fast if it is twice as long as the three at either end of the sweep.


def evident_connection(f: Floats, s: Complexes) -> str:
    """The connection that the sweep shows, or `EACH_PORT`. Raises `InputError` if it shows none.

    Whatever the part is, it has S11 + S21 = 1 in series, and S21 − S11 = 1 in shunt.
    """
    if s.shape[1] == 1:
        return "reflection"
    s11, s21, s22 = s[:, 0, 0], s[:, 1, 0], s[:, 1, 1]
    through, peak = np.abs(s21), _has_peak(s21)
    idle = np.quantile(through, _MOST_POINTS) < _IDLE
    if s11.any():
        scale = np.abs(s11) + _ANALYSER_ERROR
        series, shunt = (float(np.median(np.abs(s21 + sign * s11 - 1) / scale)) for sign in (1, -1))
        # An open port beside an idle one obeys the law for series too. Only a real part passes a clear signal.
        if idle and series < _EXACT_WHEN_IDLE and _is_signal(f, s21) and not peak:
            return "series-through"
        if not idle and min(series, shunt) < _EXACT and max(series, shunt) > _UNLIKE:
            return "series-through" if series < shunt else "shunt-through"
    # An S22 that equals S11 was copied from it, and not measured.
    own_s22 = s22.any() and not np.array_equal(s22, s11)
    if own_s22 and (_resonates(s22) or (_resonates(s11) and _starts_as_a_coil(s22))):
        return EACH_PORT
    if s11.any() and idle and (not peak or _resonates(s11)):
        return "reflection"
    if through.max() < _LOOSE and peak and _is_loose(s11, through):
        return "probes"
    if own_s22 and _coupling(s) < _TIGHTEST:
        return EACH_PORT
    if s11.any() and np.median(np.abs(s21 - 1)) < _IDLE:
        message = "this looks like a plain thru: a short in series, or an open fixture in shunt. Check the part."
        raise InputError("connection-unknown", f"{message} If it is there, give --connection to say how it is wired.")
    raise InputError(
        "connection-unknown",
        "the file has a transmission trace, and it does not show how the loop was wired. "
        "Give --connection reflection, series-through, shunt-through or probes. For an oscilloscope's gain, give "
        "--sense.",
    )


def with_other_port_open(s: Complexes, port: int) -> Complexes:
    """One port's reflection as it would be if no current flowed in the other, which would otherwise add to the loss."""
    other = 1 - port
    gap = 1 - s[:, other, other]
    # Where the other port is nearly open already, there is nothing to undo, and its noise would be magnified.
    return np.asarray(s[:, port, port] + s[:, 0, 1] * s[:, 1, 0] * gap.conj() / (np.abs(gap) ** 2 + _NEARLY_OPEN**2))


def _coupling(s: Complexes) -> float:
    """The usual |Z21|² over |Z11·Z22|, which is k² for two coils, and 1 for one part in series or in shunt."""
    (s11, s12), (s21, s22) = np.moveaxis(s, 0, -1)
    own = ((1 + s11) * (1 - s22) + s12 * s21) * ((1 - s11) * (1 + s22) + s12 * s21)
    return float(np.median(np.abs(4 * s12 * s21) / (np.abs(own) + 1e-12)))


def _is_signal(f: Floats, s: Complexes) -> bool:
    return len(f) > _FEWEST and bool(np.median(np.abs(s)) > _SIGNAL * np.median(roughness(f, s)) / RAYLEIGH_MEDIAN)


def _resonates(reflection: Complexes) -> bool:
    """Whether a reflection speeds up and slows down again over a long way, as it does round a strong resonance."""
    picked = reflection[:: max(len(reflection) // _STEPS, 1)]
    speed = np.abs(np.diff(picked))
    if len(speed) < _FEWEST:
        return False
    slow = _FAST * max(float(np.median(speed[:_END_STEPS])), float(np.median(speed[-_END_STEPS:])))
    # The fast steps must add up to more than the way round a loose probe's circle.
    return bool(np.sum(speed[speed > slow]) > np.pi * _LOOSE and np.ptp(np.abs(picked)) > _ANALYSER_ERROR)


def _starts_as_a_coil(reflection: Complexes) -> bool:
    """Whether a port has an inductance on it. One that is idle, or has an open cable, starts as a capacitance."""
    return bool(reflection[0].imag > _ANALYSER_ERROR and abs(reflection[0]) > 1 - _LOOSE)


def _is_loose(reflection: Complexes, through: Floats) -> bool:
    """Whether a port hardly notices the resonance that the transmission shows.

    Between the half-power points, a port that is in the resonant circuit sees its reflection go half-way round the
    chart. A probe sees far less than a quarter.
    """
    inside = reflection[through > through.max() / np.sqrt(2)]
    turned = np.ptp(np.unwrap(np.angle(inside)))
    return bool(turned < np.pi / 2 and not _resonates(reflection) and np.ptp(np.abs(reflection)) < _LOOSE_SWING)


def _has_peak(s21: Complexes) -> bool:
    """Whether S21 is a smooth signal that falls away on both sides, not the noise or crosstalk of an idle port."""
    level = np.abs(s21)
    steps = float(np.median(np.abs(np.diff(s21)))) if len(s21) > 1 else np.inf
    return bool(level.max() > max(_PEAK_OVER_STEPS * steps, _PEAK_OVER_ENDS * max(level[0], level[-1]), _LEAST_PEAK))
