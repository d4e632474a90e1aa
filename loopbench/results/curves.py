"""The arrays that a result carries for its plots."""

from collections.abc import Mapping
from dataclasses import dataclass

from loopbench.arrays import Complexes, Floats, Mask


@dataclass(frozen=True, eq=False)
class Curves:
    """The part of a sweep that was fitted, with the fit beside it, point for point.

    `measured` and `fitted` are S11 for a reflection and S21 otherwise, referred to `z0`, and include any fitted cable.
    The impedances are those of the device with that cable taken out; two loose probes give none.
    `used` is False at the outliers.
    """

    frequency: Floats
    measured: Complexes
    fitted: Complexes
    used: Mask
    z0: float
    measured_impedance: Complexes | None
    fitted_impedance: Complexes | None


@dataclass(frozen=True, eq=False)
class SwrCurves:
    """|S11| where there is no phase: the readings, and the fit as a `line` on a finer `grid`.

    `fitted` is the fit at each reading. It is None for typed readings, which leave no residuals.
    """

    frequency: Floats
    measured: Floats
    used: Mask
    grid: Floats
    line: Floats
    fitted: Floats | None


@dataclass(frozen=True, eq=False)
class VoltCurves:
    """Volts or a gain against `x`, which is in hertz or in seconds. The rest is as in `SwrCurves`."""

    x: Floats
    measured: Floats
    used: Mask
    grid: Floats
    line: Floats
    fitted: Floats
    x_unit: str
    unit: str


@dataclass(frozen=True, eq=False)
class Pattern:
    """Directivity in two cuts: in the loop's plane from the gap, and from the loop's axis towards the gap."""

    angle: Floats
    in_plane: Floats
    through_axis: Floats


@dataclass(frozen=True, eq=False)
class GroundCurves:
    """A loop `height` metres above ground, with its losses. Each table has an entry for each soil, by its name.

    `cuts` holds two rows of gain against `angle`, which runs in radians from one horizon to the other. The first is in
    a vertical loop's plane, or starts on a horizontal loop's gap side, and the second is at right angles to it.
    `sky` and `peak` are the efficiency into the sky and the highest gain at each of `heights`. Gains are power ratios.
    """

    height: float
    horizontal: bool
    angle: Floats
    cuts: Mapping[str, Floats]
    heights: Floats
    sky: Mapping[str, Floats]
    peak: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class ExposureMap:
    """For each group of people, the radius to keep at each `angle` from the gap: in the plane, and through the axis.

    `conductors` holds the points (x, y, z) along each closed conductor, from its gap. A turn fits within `diameter`.
    """

    diameter: float
    angle: Floats
    contours: Mapping[str, tuple[Floats, Floats]]
    point: tuple[float, ...] | None
    conductors: Floats
