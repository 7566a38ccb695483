import numpy as np
import pytest
from pytest import approx

from evotell_engine.algorithm import Context
from evotell_engine.de.variants.ebo_with_cmar.quasi_newton import (
    QuasiNewton,
    damped_bfgs,
    newton_step,
)
from evotell_engine.de.variants.mls_lshade import DaviesSwannCampey
from evotell_engine.search import encoding


def rosenbrock(x):
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(axis=1)


def search(kind, objective, start, allowance=2000, *, limit=100, reload=False):
    """All the points that it asks for, in the box [-100, 100]."""
    start, edge = np.array(start, float), np.full(len(start), 100.0)
    context, asked = Context(-edge, edge, 1, np.random.default_rng(1)), []
    searcher = kind(allowance)
    searcher.begin(start, objective(start[None])[0], context)
    while searcher.ready:
        batch = searcher.propose(limit, context)
        asked.append(batch.points)
        if reload:
            saved, searcher = encoding.encode(searcher.save()), kind(allowance)
            searcher.load(encoding.decode(saved))
        searcher.absorb(batch, objective(batch.points))
    return np.concatenate(asked)


@pytest.mark.parametrize("kind", [DaviesSwannCampey, QuasiNewton])
def test_a_search_survives_saving_and_cut_batches_and_keeps_to_its_allowance(kind):
    straight = search(kind, rosenbrock, [-3, 2, 5], 80)
    assert 76 <= len(straight) <= 80
    assert np.array_equal(search(kind, rosenbrock, [-3, 2, 5], 80, limit=2, reload=True), straight)


def test_one_line():
    asked = search(DaviesSwannCampey, lambda x: (x[:, 0] + 10) ** 2, [0])[:9, 0]
    # Forward fails, back and double gain, the next double fails, and then half of that.
    assert asked[:5].tolist() == [4, -4, -12, -28, -20]
    assert asked[5:].tolist() == [-4, -12, -20 - 8, -28]


def test_line_searches_close_in_on_a_minimum():
    def bowl(points):
        return ((points - 7.3) ** 2).sum(axis=1)

    assert bowl(search(DaviesSwannCampey, bowl, [0] * 5)).min() < 0.01


def test_the_gradient_search_follows_a_curved_valley():
    assert rosenbrock(search(QuasiNewton, rosenbrock, [-1.2, 1])).min() < 1e-9


def test_the_gradient_search_stops_at_a_minimum_on_a_bound():
    asked = search(QuasiNewton, lambda x: (x[:, 0] - 150) ** 2 + (x[:, 1] - 3) ** 2, [0, 0])
    assert len(asked) < 50
    assert asked[-1] == approx([100, 3], abs=1e-4)


@pytest.mark.parametrize(("change", "curvature"), [(3.0, 3), (-1.0, 0.2)])
def test_bfgs_learns_the_curvature_of_a_move_but_stays_positive(change, curvature):
    updated = damped_bfgs(np.eye(2), np.array([1.0, 0]), np.array([change, 0]))
    assert updated == approx(np.diag([curvature, 1]))


def test_a_step_leaves_out_held_coordinates_and_fits_the_box():
    point, hessian = np.array([100.0, 100, 0]), 2 * np.eye(3)
    assert newton_step(point, np.array([-1.0, 800, -400]), hessian).tolist() == [0, -200, 100]
    assert not newton_step(point, np.array([1, np.inf, 1]), hessian).any()
