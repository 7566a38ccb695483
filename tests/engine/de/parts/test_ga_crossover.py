import numpy as np
import pytest
from pytest import approx

from evotell_engine.de.parts.ga_crossover import (
    InSubspaces,
    ParentCentric,
    Simplex,
    unimodal_normal,
)


def children(operator, parents):
    return operator(np.random.default_rng(1), np.array([parents], float), 20_000)[0]


def test_simplex_children_are_uniform_in_the_expanded_simplex():
    # With the corners as parents, a child's coordinates are its weights.
    weights = children(Simplex(2), np.eye(3))
    assert weights.sum(axis=1) == approx(np.ones(len(weights)))
    assert weights.min() == approx(-1 / 3, abs=0.001)
    assert weights.mean(axis=0) == approx([1 / 3] * 3, abs=0.01)
    assert weights.var(axis=0) == approx(np.eye(3).var(axis=0), abs=0.01)


def test_leaning_favours_the_first_parent():
    # The two shares have the means 2/3 and 3/4.
    assert children(Simplex(1, lean=1), np.eye(3)).mean(axis=0) == approx(
        [0.5, 0.25, 0.25], abs=0.01
    )


def test_in_subspaces_three_parents_keep_their_mean_and_spread_but_leave_their_plane():
    parents = np.random.default_rng(2).normal(size=(3, 5)) + 10 * np.arange(5)
    made = children(InSubspaces(Simplex(2)), parents)
    assert made.mean(axis=0) == approx(parents.mean(axis=0), abs=0.05)
    assert made.var(axis=0) == approx(parents.var(axis=0), rel=0.05)
    assert np.linalg.matrix_rank(made - made[0]) == 5
    whole = children(Simplex(2), parents)
    assert np.linalg.matrix_rank(whole - whole[0]) == 2


def test_in_subspaces_each_family_has_its_own_children():
    parents = np.arange(10.0).reshape(2, 1, 5).repeat(3, axis=1)
    made = InSubspaces(Simplex(2))(np.random.default_rng(1), parents, 4)
    assert made == approx(parents[:, :1].repeat(4, axis=1))


def test_undx_spreads_along_the_first_parents_and_across_by_the_last():
    made = children(unimodal_normal, [[-1, 0, 0], [3, 0, 0], [9, 4, 0]])
    across = 4 * 0.35 / 2**0.5
    assert made.mean(axis=0) == approx([1, 0, 0], abs=0.05)
    assert made.std(axis=0) == approx([2, across, across], rel=0.02)


def test_pcx_spreads_about_the_first_parent():
    made = children(ParentCentric(0.1), [[1, 0, 0], [4, 5, 0], [4, -5, 0]])
    assert made.mean(axis=0) == approx([1, 0, 0], abs=0.01)
    assert made.std(axis=0) == approx([0.2, 0.5, 0.5], rel=0.02)


@pytest.mark.parametrize("operator", [Simplex(2), unimodal_normal, ParentCentric(0.1)])
def test_equal_parents_have_equal_children(operator):
    assert np.abs(children(operator, [[1, 2]] * 3) - [1, 2]).max() < 1e-12
