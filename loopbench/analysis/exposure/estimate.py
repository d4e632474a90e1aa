"""The fields of a transmitting loop, and the distances at which they meet the limits."""

import math

import numpy as np
from GTC import uncertainty, value

from loopbench.analysis.exposure import coverage
from loopbench.analysis.exposure.earlier import Tuned
from loopbench.analysis.exposure.reach import ALL_ROUND, ANGLES, DIRECTIONS, reach, share
from loopbench.analysis.exposure.standards import GROUPS, STANDARDS, Limit, Standard, strictest
from loopbench.analysis.exposure.station import Station
from loopbench.arrays import Floats
from loopbench.errors import Notice
from loopbench.loop.antenna import expected_q
from loopbench.loop.description import Loop
from loopbench.loop.geometry.currents import currents, lift_currents, path_of
from loopbench.loop.geometry.model import expect
from loopbench.results.curves import ExposureMap
from loopbench.results.result import Basis, Quantity, Result
from loopbench.results.uncertain import Uncertain, disagree, given, quantity, source, unknown
from loopbench.results.verdicts import COVERAGE
from loopbench.theory.near_field import fields
from loopbench.units import format_value

_MODEL_ERROR = 0.02  # The field's relative error, from the method (against NEC-2) and the capacitor's leads.
_LEADS_ERROR = 0.03  # The same for several turns or loops, where the way of the leads between them is not known.
_PER_METRE = 10  # A distance to keep is rounded up to a tenth of a metre.

ESTIMATE = Notice(
    "estimate",
    "This is an estimate, never a certificate. Published readings at real sites were up to 8 times this model's "
    "free-space field, which the interval does not cover. Current on the feed line or on house wiring may do that.",
)
_PREDICTED_Q = Notice(
    "predicted-q",
    "No Q was measured at this frequency, so the loop is taken to lose nothing but what its conductor must. That "
    "gives the strongest field. Give --q, or --loop with a measured result, for your own loop's.",
)
_HIGH_Q = Notice(
    "q-above-ideal",
    "The Q is higher than a loop of this size and metal can have. Check the Q, the size and the frequency.",
)


def estimate(loop: Loop, tuned: Tuned, station: Station) -> Result:
    """The result at one frequency, for a loop that `coverage.require_loop` has accepted."""
    frequency = tuned.target.frequency
    station.standard.require(frequency)
    coverage.require_small(loop, frequency)
    path, flowing = path_of(loop), currents(loop, frequency)
    if station.point is not None:
        coverage.require_clear(station.point, path, flowing)

    ideal = expected_q(expect(loop, frequency), 2 * math.pi * frequency)
    assert ideal is not None
    q = ideal if tuned.q is None else tuned.q
    notices = [ESTIMATE, *tuned.notices]
    notices += [_PREDICTED_Q] if tuned.q is None else [_HIGH_Q] * (value(q) > value(ideal) and disagree(q, ideal))
    power = given(station.power, "power", 0)
    error = _MODEL_ERROR if loop.turns == loop.parallel == 1 else _LEADS_ERROR
    strength = station.ground_factor * (power * q) ** 0.5 * (1 + source(error, "near-field model"))
    field = _Field(loop, frequency, strength, "calculated" if tuned.q is None else "mixed")

    quantities = {
        "frequency": Quantity(frequency, "Hz", 0.0, "given"),
        "Q_0": quantity(q, "", tuned.basis),
        "power": quantity(power, "W", "given"),
        "power_mean": quantity(power * station.on_air, "W", "given"),
        "ground_factor": Quantity(station.ground_factor, "", 0.0, "given"),
    }
    if station.point is not None:
        quantities |= field.at(station.point)
    contours: dict[str, tuple[Floats, Floats]] = {}
    for group in GROUPS:
        limit = station.standard.limit(group, frequency, station.on_air)
        if limit is None:
            needs = f"an {group} limit of {station.standard.title} that two sources confirm. Keep the public distance"
            quantities[f"distance_{group}"] = unknown("m", needs)
            continue
        distance, farthest, radii = field.distance(limit)
        quantities[f"distance_{group}"] = distance
        quantities[f"keep_{group}"] = _to_keep(farthest, field.basis)
        contours[group] = (radii[0], radii[-1])
        if station.point is not None:
            quantities[f"ratio_{group}"] = quantity(field.share(np.array(station.point), limit), "", field.basis)
    advice = [_assumed(station)]
    if not station.standard_chosen:
        limit, setters = strictest(frequency, station.on_air)
        quantities["distance_strictest"], farthest, radii = field.distance(limit)
        quantities["keep_strictest"] = _to_keep(farthest, field.basis)
        contours = {"strictest": (radii[0], radii[-1])} | contours
        advice.append(_choose_a_standard(setters))
    conductors = np.stack([flowing.starts, flowing.ends], axis=1).reshape(loop.parallel, -1, 3)
    return Result(
        tuned.target.name,
        None,
        quantities,
        tuple(notices),
        title=f"exposure estimate for {station.standard.title}",
        advice=tuple(advice),
        exposure_map=ExposureMap(2 * path.outline.radius, ANGLES, contours, station.point, conductors),
        kind="exposure",
        loop=loop.as_typed,
    )


def _to_keep(farthest: float, basis: Basis) -> Quantity:
    return Quantity(math.ceil(round(_PER_METRE * farthest, 6)) / _PER_METRE, "m", 0.0, basis)


def _choose_a_standard(strictest_here: list[Standard]) -> Notice:
    titles = " and ".join(each.title for each in strictest_here)
    choices = ", ".join(f"{name} in {each.applies}" for name, each in STANDARDS.items())
    return Notice(
        "standard",
        f"None was chosen, so the strictest public limits are shown too, which are those of {titles}. Keep that "
        f"distance unless you know your country's rule. Give --standard {choices}.",
    )


def _assumed(station: Station) -> Notice:
    peak, mean = (format_value(station.power.value * part, "W", 3) for part in (1, station.on_air))
    return Notice(
        "assumed",
        f"{peak} peak and {mean} on average, a ground factor of {station.ground_factor:g}, and the limits of "
        f"{station.standard.title}. Each distance to keep is from the centre, at the far end of its 95 % interval.",
    )


class _Field:
    """The field of the loop's current, with uncertain sizes, multiplied by `strength`."""

    def __init__(self, loop: Loop, frequency: float, strength: Uncertain, basis: Basis) -> None:
        self.loop, self.frequency, self.strength, self.basis = loop, frequency, strength, basis

    def at(self, point: tuple[float, ...]) -> dict[str, Quantity]:
        e = self.strength * lift_currents(lambda each: fields(each, point)[0], self.loop, self.frequency)
        h = self.strength * lift_currents(lambda each: fields(each, point)[1], self.loop, self.frequency)
        return {"E": quantity(e, "V/m", self.basis), "H": quantity(h, "A/m", self.basis)}

    def distance(self, limit: Limit) -> tuple[Quantity, float, Floats]:
        """The distance in the worst direction, and the far end of its 95 % interval there and in `DIRECTIONS`."""
        field, nearest = currents(self.loop, self.frequency), coverage.nearest_radius(path_of(self.loop))
        radii = reach(field, self._per_unit(limit), DIRECTIONS, nearest)
        # The worst direction need not lie in a cut of the map, so it is sought all round, as far out as they reach.
        way = ALL_ROUND[[np.argmax(share(field, limit, radii.max() * ALL_ROUND))]]
        worst = max(float(reach(field, self._per_unit(limit), way, nearest)[0]), float(radii.max()))
        point = worst * way[0]
        there = self.share(point, limit)
        spread = COVERAGE * uncertainty(there) / value(there)
        if worst <= nearest:
            lowered = self._per_unit(limit, 1 + spread)
            radii = reach(field, lowered, DIRECTIONS, nearest)
            most = max(float(reach(field, lowered, way, nearest)[0]), float(radii.max()))
            needs = "a field meter, since the estimate does not hold so close to the loop"
            return Quantity(None, "m", basis=self.basis, at_most=most, needs=needs), most, radii
        step = 1.01
        slope = math.log(share(field, limit, point) / share(field, limit, step * point)) / math.log(step)
        distance, margin = worst * (there / value(there)) ** (1 / slope), 1 + spread / slope
        return quantity(distance, "m", self.basis), worst * margin, radii * margin

    def _per_unit(self, limit: Limit, margin: float = 1.0) -> Limit:
        return Limit(*(each / (margin * value(self.strength)) for each in limit))

    def share(self, point: Floats, limit: Limit) -> Uncertain:
        return self.strength * lift_currents(lambda each: share(each, limit, point), self.loop, self.frequency)
