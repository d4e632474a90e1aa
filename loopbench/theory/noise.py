"""The noise of a band, and that of a loop and its receiver. All of it is for one hertz of bandwidth."""

import math

KT_0 = 1.380649e-23 * 290
"""Thermal noise at the reference temperature, in W/Hz."""

MAN_MADE = {"city": (76.8, 27.7), "residential": (72.5, 27.7), "rural": (67.2, 27.7), "quiet-rural": (53.6, 28.6)}
GALACTIC = (52.0, 23.0)
"""The constants c and d of Recommendation ITU-R P.372."""

MAN_MADE_RANGE = (0.3e6, 250e6)
"""The frequencies in hertz between which the recommendation gives man-made noise."""

_SOURCE = 50.0  # In ohms: the source from which a noise figure is measured.


def band_noise_db(frequency: float, constants: tuple[float, float]) -> float:
    """The median noise that a lossless antenna delivers: F_a = c − d log₁₀(f/MHz), in dB above kT₀.

    Range: `MAN_MADE_RANGE`, for man-made noise. One site may be 10 dB from the median.
    Reference: Recommendation ITU-R P.372.
    Check: None.
    """
    c, d = constants
    return c - d * math.log10(frequency / 1e6)


def receiver_noise(noise_figure_db: float, load: float, source_admittance: complex) -> float:
    """The noise that a receiver adds, as V²/Hz across its input resistance `load`.

    With 50 Ω at the input it is (F − 1) 4kT₀ R_p²/50, where R_p is 50 Ω in parallel with the load. That voltage is
    taken to stay with any source. A source of higher impedance shunts less of the load's own thermal noise, and the
    rise is added.

    Range: An input whose own current noise is small, such as a FET's.
    Reference: Nyquist's thermal noise, and the definition of the noise figure F.
    Check: Two worked values, within 0.1 %. No real receiver has checked it.
    """
    parallel = 1 / (1 / _SOURCE + 1 / load)
    measured = (10 ** (noise_figure_db / 10) - 1) * parallel**2 / _SOURCE
    rise = max(abs(source_admittance + 1 / load) ** -2 - parallel**2, 0.0) / load
    return 4 * KT_0 * (measured + rise)
