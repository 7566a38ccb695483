"""The distribution and the model, which learn from each generation."""

import numpy as np
import pytest

from evotell_engine.auto.hybrid.cma import Distribution
from evotell_engine.auto.hybrid.surrogate import Surrogate, kendall

VALLEY = np.array([1.0, 1, 0, 0]) / np.sqrt(2)


def valley(points):
    along = points @ VALLEY
    return along**2 + 1e4 * ((points - np.outer(along, VALLEY)) ** 2).sum(axis=1)


def follow(objective, generations, dimension=4, model=None):
    rng, distribution = np.random.default_rng(1), Distribution(dimension)
    distribution.mean, distribution.scale = np.full(dimension, 0.3), 0.1
    for _ in range(generations):
        points = distribution.sample(rng, 16)
        values = objective(points)
        distribution.update(points[values.argsort()])
        if model:
            model.update(points, values, distribution)
            model.run_generations(distribution, 16, rng)
    return distribution


def test_samples_are_mirrored_and_at_right_angles():
    first, second = np.split(Distribution(3).sample(np.random.default_rng(1), 10), 2)
    assert np.array_equal(first, -second)
    for block in first[:3], first[3:]:
        products = block @ block.T
        assert products == pytest.approx(np.diag(products.diagonal()))


def test_the_longest_axis_comes_to_lie_along_a_valley():
    distribution = follow(valley, 60)
    assert abs(distribution.axes[:, -1] @ VALLEY) > 0.999
    assert 30 < 1 / distribution.lengths.min() < 300


def test_in_many_dimensions_it_learns_a_scale_for_each_axis():
    weights = np.repeat([1, 1e4], 60)
    distribution = follow(lambda points: points**2 @ weights, 600, dimension=120)
    assert distribution.axes is None
    assert distribution.lengths[:60].mean() > 5 * distribution.lengths[60:].mean()


def test_kendall_counts_pairs_and_skips_ties():
    assert kendall(np.array([1.0, 3, 2]), np.array([1.0, 2, 3])) == pytest.approx(1 / 3)
    assert kendall(np.array([1.0, 3, 2]), np.array([0, np.inf, np.inf])) == 1


def test_a_model_that_is_right_saves_generations():
    model = Surrogate(4)
    assisted, plain = follow(valley, 30, model=model), follow(valley, 30)
    assert model.trust > 0.9
    assert valley(assisted.mean[None]) < 1e-6 * valley(plain.mean[None])


def test_a_model_of_noise_is_not_trusted():
    rng, model = np.random.default_rng(2), Surrogate(4)
    follow(lambda points: rng.random(len(points)), 30, model=model)
    assert model.trust < 0.4
