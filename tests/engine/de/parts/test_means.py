import numpy as np
import pytest
from pytest import approx

from evotell_engine.de.parts.means import Lehmer, gain_weights, lehmer_mean

VALUES, WEIGHTS = np.array([0.25, 1.0]), np.array([0.8, 0.2])


@pytest.mark.parametrize(
    ("gains", "weights"),
    [([1, 3], [0.25, 0.75]), ([0, 0], [0, 0]), ([np.inf, 5, np.inf], [0.5, 0, 0.5])],
)
def test_gain_weights(gains, weights):
    assert gain_weights(np.array(gains, float)).tolist() == weights


def test_gains_whose_sum_overflows_keep_their_ratio():
    with np.errstate(over="ignore"):
        assert gain_weights(np.array([1.5e308, 0.5e308])) == approx([0.75, 0.25])


def test_lehmer_means():
    assert lehmer_mean(VALUES) == approx(1.0625 / 1.25)
    assert Lehmer()(VALUES, WEIGHTS) == approx(0.25 / 0.4)
    assert Lehmer(power=1)(VALUES, WEIGHTS) == approx(0.4)
    # Halfway the power is 2.5: (0.8 / 32 + 0.2) / (0.8 / 4 + 0.2).
    assert Lehmer(power=3.5, drift=-2, gap=1.5)(VALUES, WEIGHTS, 0.5) == approx(0.225 / 0.4)


def test_zeros():
    assert Lehmer()(np.zeros(2), WEIGHTS) is None
    assert Lehmer(fallback=0.5)(VALUES, np.zeros(2)) == 0.5
    assert Lehmer(power=1, gap=1.5)(np.array([0.0, 0.9]), WEIGHTS) == 0
