import numpy as np
import pytest

from loopbench.errors import InputError
from loopbench.theory import proximity
from loopbench.theory.constants import MU_0
from loopbench.theory.proximity import CLOSEST_SPACING, proximity_ratio, winding_factor

COPPER, WIRE = 5.8e7, 1e-3
# A separate two-dimensional solution for 2, 3, 4, 6, 8 and 20 perfect conductors, by spacing.
REFERENCE = {
    1.1: [0.299, 0.643, 0.997, 1.689, 2.341, 5.33],
    1.5: [0.192, 0.345, 0.469, 0.658, 0.796, 1.21],
    2: [0.116, 0.195, 0.252, 0.330, 0.382, 0.518],
    4: [0.031, 0.048, 0.058, 0.072, 0.080, 0.098],
}


def frequency_for(depths):
    """The frequency at which the wire's radius is this many skin depths."""
    return (2 * depths / WIRE) ** 2 / (np.pi * MU_0 * COPPER)


def filament_resistance(frequency, turns, pitch, across=20):
    """Ω/m of one turn, with each wire cut into square filaments that are coupled by their mutual inductance."""
    axis = np.arange(across) - (across - 1) / 2
    grid = (axis[:, None] + 1j * axis).ravel()
    grid = grid[abs(grid) < across / 2]
    side = WIRE * np.sqrt(np.pi / 4 / len(grid))
    where = (pitch * np.arange(turns)[:, None] + side * grid).ravel()
    own = np.eye(len(where))
    distance = abs(where[:, None] - where) + 0.44705 * side * own  # a square's geometric mean distance from itself
    impedance = own / (COPPER * side**2) - 1j * frequency * MU_0 * np.log(distance)
    member = np.repeat(np.eye(turns), len(grid), axis=0)
    return np.linalg.inv(member.T @ np.linalg.solve(impedance, member)).real.sum() / turns


@pytest.mark.parametrize("spacing", REFERENCE)
def test_reference_values(spacing):
    ratio = proximity_ratio([2, 3, 4, 6, 8, 20], spacing)
    assert ratio == pytest.approx(REFERENCE[spacing], rel=0.01)


@pytest.mark.parametrize("turns", [2, 21, 500, 2000])
def test_distant_turns_sit_in_the_field_of_line_currents(turns):
    harmonic = np.concatenate([[0], np.cumsum(1 / np.arange(1, turns))])
    expected = 2 * np.mean(((harmonic - harmonic[::-1]) / 200) ** 2)
    assert proximity_ratio(turns, 100) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("turns", "spacing"), [(21, 1.05), (60, 1.1), (101, 1.5)])
def test_sampling_the_turns_agrees_with_solving_for_all(turns, spacing, monkeypatch):
    sampled = proximity_ratio(turns, spacing)
    monkeypatch.setattr(proximity, "_SAMPLED_TURNS", turns)
    assert sampled == pytest.approx(proximity._perfect_ratio.__wrapped__(turns, spacing), rel=2e-4)


def test_touching_turns_stay_finite():
    assert proximity_ratio(2, 1) == pytest.approx(1 / 3, rel=0.011)
    assert proximity_ratio(2000, 1) == proximity_ratio(2000, CLOSEST_SPACING) > proximity_ratio(2000, 1.02)


def test_one_turn_has_no_neighbours():
    assert proximity_ratio(1, 0) == 0
    assert winding_factor(1e6, 1, 0, WIRE, COPPER) == 1


@pytest.mark.parametrize(("depths", "turns", "spacing"), [(1, 3, 1.0), (2, 4, 1.1), (3, 3, 1.0), (3, 2, 1.5)])
def test_winding_against_filaments(depths, turns, spacing):
    frequency, pitch = frequency_for(depths), spacing * WIRE
    expected = filament_resistance(frequency, turns, pitch) / filament_resistance(frequency, 1, pitch)
    assert winding_factor(frequency, turns, pitch, WIRE, COPPER) == pytest.approx(expected, rel=0.01)


def test_winding_goes_from_dc_to_perfect_conductors():
    factor = winding_factor([0, 1e-30, 1, 1e4, 1e6, 1e8, 1e13], 8, 1.1 * WIRE, WIRE, COPPER)
    assert factor[:3] == pytest.approx(1)
    assert (np.diff(factor) >= 0).all()
    assert factor[-1] == pytest.approx(1 + 2.341, rel=1e-3)


@pytest.mark.parametrize(("turns", "spacing"), [(0, 2), (2.5, 2), (np.nan, 2), (1e9, 2), (3, 0.9), (3, np.nan)])
def test_impossible_windings(turns, spacing):
    with pytest.raises(InputError):
        proximity_ratio(turns, spacing)


@pytest.mark.parametrize(("frequency", "conductor", "metal"), [(-1, WIRE, COPPER), (1e6, 0, COPPER), (1e6, WIRE, 0)])
def test_impossible_wire(frequency, conductor, metal):
    with pytest.raises(InputError):
        winding_factor(frequency, 3, 2 * WIRE, conductor, metal)
