import numpy as np
import pytest

from evotell_engine.auto.local.line import cliff, next_length, next_place, parabolas


def test_a_parabola_through_three_points_has_its_vertex_unless_it_opens_downwards():
    places = np.array([0.0, 1, 3, 4])
    vertices, depths = parabolas(places, np.array([5.0, 2, 2, -9]))  # (x - 2)^2 + 1, then a drop
    assert (vertices[0], depths[0]) == (2, 1)
    assert np.isnan(vertices[1])


@pytest.mark.parametrize(
    ("lengths", "values", "slope", "expected"),
    [
        ([0, 1], [9, 4], -6, 3),  # (t - 3)^2
        ([0, 1], [1, 9], -8, 0.25),  # (4t - 1)^2
        ([0, 1], [1, 0], -2, None),  # (t - 1)^2
        ([0, 1], [1, 0], -1, 5),  # a straight line
        ([0, 1, 5], [1, 0, -4], -1, 20),
        ([0, 1, 5], [4, 1, 9], -4, 2),  # (t - 2)^2
        ([0, 1], [1, np.inf], -1, 0.25),
    ],
)
def test_a_line_search_goes_to_the_bottom_within_limits(lengths, values, slope, expected):
    assert next_length(np.array(lengths, float), np.array(values, float), slope) == expected


@pytest.mark.parametrize("height", [50, 1e30, np.inf])
def test_a_leap_that_levels_off_is_a_cliff(height):
    near, far, _ = cliff(np.array([0, 0.1, 0.2, 1]), np.array([1, 0.9, height, height]))
    assert (near, far) == (0.1, 0.2)


def test_a_steep_bowl_is_no_cliff():
    lengths = np.array([0, 0.01, 0.1, 1])
    assert cliff(lengths, 1e6 * (lengths - 0.01) ** 4) is None


def test_the_global_search_finds_the_deepest_of_twenty_dips():
    def rastrigin(x):
        return (10 * x - 3.3) ** 2 - 10 * np.cos(2 * np.pi * (10 * x - 3.3))

    places = np.array([-1.0, 0, 1])
    for _ in range(80):
        places = np.union1d(places, next_place(places, rastrigin(places), 1e-13))
    assert rastrigin(places).min() == pytest.approx(-10, abs=1e-9)
