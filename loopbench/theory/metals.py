"""The non-magnetic metals that loops are made of."""

from typing import NamedTuple


class Metal(NamedTuple):
    """Conductivity at 20 °C in S/m, and the fraction by which common alloys and outdoor temperatures move it."""

    conductivity: float
    tolerance: float


METALS = {
    "copper": Metal(5.8e7, 0.2),  # Annealed wire. Plumbing tube holds phosphorus and conducts about 15 % less.
    "aluminium": Metal(3.1e7, 0.25),  # Tube alloys run from about 2.4e7 up to the pure metal's 3.8e7.
    "silver": Metal(6.2e7, 0.15),
    "gold": Metal(4.3e7, 0.15),
    "brass": Metal(1.6e7, 0.3),
}
