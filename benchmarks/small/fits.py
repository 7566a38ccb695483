"""Least-squares problems, ten of them from Moré, Garbow and Hillstrom (1981)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import arange, exp

from evotell.problems.applied import _MATRIX, _RIGHT_SIDE
from evotell_engine.arrays import Floats


def _numbers(text: str) -> Floats:
    return np.array(text.split(), float)


_BARD = _numbers("14 18 22 25 29 32 35 39 37 58 73 96 134 210 439") / 100
_RATE = _numbers("1957 1947 1735 1600 844 627 456 342 323 235 246") / 1e4
_DOSE = _numbers("4 2 1 0.5 0.25 0.167 0.125 0.1 0.0833 0.0714 0.0625")
_MEYER = _numbers(
    "34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147 4427 3820 3307 2872"
)
_OSBORNE = _numbers(
    "844 908 932 936 925 908 881 850 818 784 751 718 685 658 628 603 580 558 538 522 506 490 478 "
    "467 457 448 438 431 424 420 414 411 406"
)
_TENTHS, _FIFTHS = arange(1, 11) / 10, arange(1, 21) / 5
_PEAKS = [99, 0.0105, 100, 67, 23, 72, 179, 18]


def _helix(x: Any) -> Any:
    turn = np.arctan2(x[1], x[0]) / (2 * np.pi)
    return np.array([10 * (x[2] - 10 * (turn + (turn < -0.25))), 10 * (np.hypot(*x[:2]) - 1), x[2]])


def _powell(x: Any) -> Any:
    a, b, c, d = x
    return np.array([a + 10 * b, 5**0.5 * (c - d), (b - 2 * c) ** 2, 10**0.5 * (a - d) ** 2])


def _bard(x: Any) -> Any:
    up, down = arange(1, 16), arange(15, 0, -1)
    return _BARD - x[0] - up / (down * x[1] + np.minimum(up, down) * x[2])


def _watson(x: Any) -> Any:
    powers = (arange(1, 30) / 29)[:, None] ** arange(6)
    inner = powers[:, :5] @ (arange(1, 6) * x[1:]) - (powers @ x) ** 2 - 1
    return np.append(inner, [x[0], x[1] - x[0] ** 2 - 1])


def _box(x: Any, t: Any = _TENTHS) -> Any:
    return exp(-t * x[0]) - exp(-t * x[1]) - x[2] * (exp(-t) - exp(-10 * t))


def _brown_dennis(x: Any, t: Any = _FIFTHS) -> Any:
    return (x[0] + t * x[1] - exp(t)) ** 2 + (x[2] + x[3] * np.sin(t) - np.cos(t)) ** 2


def _osborne(x: Any) -> Any:
    t = 10 * arange(33)
    return _OSBORNE / 1e3 - x[0] - x[1] * exp(-t * x[3]) - x[2] * exp(-t * x[4])


def _spectrum(x: Any) -> Any:
    t = arange(0, 250, 5)
    peaks = (height * exp(-(((t - at) / width) ** 2)) for height, at, width in (x[2:5], x[5:]))
    return x[0] * exp(-x[1] * t) + sum(peaks)


_MEASURED = _spectrum(_PEAKS) + np.random.default_rng(0).normal(0, 2.5, 50)

# The residuals, a point near the solution, and the widest bounds.
FITS: dict[str, tuple[Callable[[Any], Any], list[float], Any, Any]] = {
    "rosenbrock": (lambda x: np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]]), [1, 1], -4, 4),
    "helix": (_helix, [1, 0, 0], -4, 4),
    "powell": (_powell, [0, 0, 0, 0], -5, 5),
    "bard": (_bard, [0.08, 1.1, 2.3], 0.01, [1, 5, 5]),
    "kowalik": (
        lambda x: _RATE - x[0] * _DOSE * (_DOSE + x[1]) / (_DOSE * (_DOSE + x[2]) + x[3]),
        [0.19, 0.19, 0.12, 0.14],
        0,
        1,
    ),
    "meyer": (
        lambda x: x[0] * exp(x[1] / (50 + 5 * arange(16) + x[2])) - _MEYER,
        [0.0056, 6181, 345],
        [0.001, 3000, 250],
        [0.02, 7000, 500],
    ),
    "watson": (_watson, [0, 1, -0.2, 1.3, -1.5, 1], -3, 3),
    "box": (_box, [1, 10, 1], 0, [5, 20, 20]),
    "brown-dennis": (_brown_dennis, [-11.6, 13.2, -0.4, 0.24], [-25, -25, -5, -5], [25, 25, 5, 5]),
    "osborne": (
        _osborne,
        [0.375, 1.94, -1.46, 0.0129, 0.0221],
        [0, 0, -3, 0.001, 0.001],
        [1, 3, 0, 0.03, 0.06],
    ),
    "peaks": (
        lambda x: _spectrum(x) - _MEASURED,
        _PEAKS,
        [0, 0, 0, 20, 5, 0, 130, 5],
        [200, 0.05, 200, 120, 60, 200, 240, 60],
    ),
    "linear-equations": (lambda x: _MATRIX @ x - _RIGHT_SIDE, [1] * 10, -9, 11),
}
