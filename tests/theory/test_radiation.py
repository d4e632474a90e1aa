"""Fields, patterns and power, against sums over current elements and integrals over the sphere."""

import numpy as np
import pytest
from scipy.integrate import quad

from loopbench.theory import constant_current, fourier, large_loop, small_loop, square_loop
from loopbench.theory.constants import C_0, ETA_0

F = C_0  # One wavelength is one metre.
R = 1000.3
ROUND = (np.arange(720) + 0.5) * np.pi / 360


def summed_field(position, moment, theta, phi):
    """E_θ and E_φ at R of current elements in the xy plane, whose places and moments are given as x + jy."""
    turned, along = position * np.exp(-1j * phi), moment[1] * np.exp(-1j * phi)
    wave = -0.5j * ETA_0 / R * moment[0] * np.exp(-2j * np.pi * (R - turned.real * np.sin(theta)))
    return np.array([np.cos(theta) * wave @ along.real, wave @ along.imag])


def circle_field(size, current, theta, phi=0.0):
    position = size / (2 * np.pi) * np.exp(1j * ROUND)
    return summed_field(position, (current, 1j * position * np.pi / 360), theta, phi)


def power(e_phi):
    return quad(lambda theta: np.pi * abs(R * e_phi(theta)) ** 2 / ETA_0 * np.sin(theta), 0, np.pi, epsabs=0)[0]


def test_small_loop_field_power_and_directivity():
    area = 1e-6 / (4 * np.pi)
    e, h = small_loop.far_field(F, area, 2j, R, 0.7)
    expected = circle_field(1e-3, 2j, 0.7)[1]
    assert (e, h) == pytest.approx((expected, -expected / ETA_0), rel=1e-6, abs=0)
    total = power(lambda theta: circle_field(1e-3, 2j, theta)[1])
    assert small_loop.radiated_power(F, area, 2j) == pytest.approx(total, rel=1e-6, abs=0)
    assert small_loop.directivity(0.7) == pytest.approx(2 * np.pi * abs(R * expected) ** 2 / ETA_0 / total)
    assert small_loop.pattern(0.7) == pytest.approx(abs(expected / circle_field(1e-3, 2j, np.pi / 2)[1]) ** 2)
    assert small_loop.directivity() == 1.5


def test_small_loop_resistance_has_its_known_values():
    assert small_loop.radiation_resistance(F, 1) == pytest.approx(31_149, abs=0.5)
    assert small_loop.radiation_resistance(F, np.pi / 30**2) == pytest.approx(0.38, abs=0.005)
    # The textbook example of radius λ/25, with one turn and with eight, takes η₀ as 120π.
    assert small_loop.radiation_resistance(F, np.pi / 25**2, [1, 8]) == pytest.approx([0.788, 50.43], rel=0.002)


@pytest.mark.parametrize(
    ("length", "codes"), [(0.09, []), (0.15, ["nearly-small"]), (0.21, ["uneven-current"]), (0.34, ["not-small"])]
)
def test_size_notices_judge_the_highest_frequency(length, codes):
    assert [notice.code for notice in small_loop.size_notices([F / 10, F], length)] == codes


def test_size_notices_quote_the_error_that_the_fourier_series_finds():
    diameter = np.array([1e-4, 0.1, 0.2, 1 / 3]) / np.pi
    scaled = fourier.radiation_q(F, diameter, diameter / 50) * diameter**3
    assert 1 - scaled[1:] / scaled[0] == pytest.approx([0.03, 0.13, 0.30], abs=0.005)


@pytest.mark.parametrize("size", [0.01, 1, 1.84, 5, 20])
def test_constant_current_loop(size):
    diameter = size / np.pi
    expected = circle_field(size, 3.0, 0.7)[1]
    assert constant_current.far_field(F, diameter, 3, R, 0.7) == pytest.approx((expected, -expected / ETA_0))
    total = power(lambda theta: circle_field(size, 3.0, theta)[1])
    assert constant_current.radiated_power(F, diameter, 3) == pytest.approx(total)
    assert constant_current.radiation_resistance_by_integral(F, diameter) == pytest.approx(2 * total / 9)
    assert constant_current.directivity(F, diameter, 0.7) == pytest.approx(
        2 * np.pi * abs(R * expected) ** 2 / ETA_0 / total
    )

    theta = np.linspace(0, np.pi / 2, 501)
    summed = np.abs([circle_field(size, 3.0, angle)[1] for angle in theta]) ** 2
    assert constant_current.pattern(F, diameter, theta) == pytest.approx(summed / summed.max(), abs=1e-3)
    assert constant_current.peak_angle(F, diameter) == pytest.approx(theta[summed.argmax()], abs=0.004)


def test_series_and_integral_agree_and_reach_both_limits():
    size = np.geomspace(1e-5, 300, 30)
    series = constant_current.radiation_resistance(F, size / np.pi)
    assert series == pytest.approx(constant_current.radiation_resistance_by_integral(F, size / np.pi), rel=1e-9, abs=0)
    assert series[0] == pytest.approx(np.pi / 6 * ETA_0 * size[0] ** 4, rel=1e-9, abs=0)
    assert series[-1] == pytest.approx(60 * np.pi**2 * size[-1], rel=0.04)


@pytest.mark.parametrize("size", [0.05, 1, 2.5])
def test_large_loop_field_and_power(size):
    loop = F, size / np.pi, size / 300
    expected = circle_field(size, fourier.current(*loop, ROUND), 0.7, 2.0)
    assert large_loop.far_field(*loop, R, 0.7, 2.0) == pytest.approx(expected, rel=1e-6)
    cosines, weights = np.polynomial.legendre.leggauss(20)
    everywhere = large_loop.directivity(*loop, np.arccos(cosines), ROUND[::20, None])
    assert everywhere.mean(axis=0) @ weights / 2 == pytest.approx(1)


def test_large_loop_directivity_on_the_axis_peaks_near_1_4_wavelengths():
    size = np.linspace(0.5, 2.5, 41)
    assert size[large_loop.directivity(size * F, 1 / np.pi, 0.003, 0, 0).argmax()] == pytest.approx(1.4, abs=0.06)


def test_peak_directivity_broadcasts_and_starts_at_the_small_loops():
    found = large_loop.peak_directivity([1e3, 1e5, 1e8], [[0.5], [1]], 0.01)
    assert found[:, :2] == pytest.approx(np.full((2, 2), 1.5), rel=1e-5)
    assert found[1, 2] == pytest.approx(large_loop.peak_directivity(1e8, 1, 0.01))


def test_square_loop_pattern():
    s = (np.arange(4000) + 0.5) / 4000
    side = np.round(4 * s)
    heading = 1j ** (side + 1)
    position = heading * (s - side / 4 - 1j / 8)
    moment = np.cos(2 * np.pi * s), heading / 4000
    on_axis = summed_field(position, moment, 0, 0)[1]
    for theta, phi in [(0.7, 2.0), (np.pi / 2, 0.4), (2.5, -1.0), (np.pi / 2, np.pi / 2)]:
        expected = summed_field(position, moment, theta, phi) / on_axis
        assert square_loop.field_pattern(theta, phi) == pytest.approx(expected, abs=1e-6)
    theta = np.linspace(0, 1.5, 7)
    v = np.sin(theta)
    assert square_loop.h_plane_pattern(theta) == pytest.approx(np.cos(np.pi * v / 4))
    assert square_loop.e_plane_pattern(theta) == pytest.approx(
        (np.cos(np.pi * v / 4) - v * np.sin(np.pi * v / 4)) / np.cos(theta)
    )
