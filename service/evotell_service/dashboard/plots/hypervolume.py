"""How a front has grown: the hypervolume of the results so far, as a share of that of all."""

import numpy as np

from evotell_engine.arrays import Bools, Floats

_MARGIN = 0.1  # of the front's extent, so that its extremes count too
_MOST_EXACT = 3  # objectives; the exact volume takes exponential time in their number
_STEPS, _STEPS_IF_ESTIMATED, _DIRECTIONS = 150, 30, 1000


def growth(times: Floats, losses: Floats) -> tuple[Floats, Floats]:
    """Times, and the share at each. `losses` are finite and (results, objectives); lower is better.

    One reference point, just beyond the final front, serves the whole history, so it never falls.
    """
    import moocore  # which is slow to import

    points = _in_units_of_the_front(losses, moocore.is_nondominated(losses))
    reference = np.full(losses.shape[1], 1 + _MARGIN)
    within = (points < reference).all(axis=1)
    first, times, points = times.min(), times[within], points[within]
    exact = len(reference) <= _MOST_EXACT
    steps = np.unique(np.append(times, first))
    count = min(len(steps), _STEPS if exact else _STEPS_IF_ESTIMATED)
    steps = steps[np.linspace(0, len(steps) - 1, count).round().astype(int)]

    def volume(some: Floats) -> float:
        if not len(some):
            return 0.0
        if exact:
            return float(moocore.hypervolume(some, ref=reference))
        return float(moocore.hv_approx(some, ref=reference, nsamples=_DIRECTIONS))

    # Sums in another order may differ in their last digit.
    volumes = np.maximum.accumulate([volume(points[times <= step]) for step in steps])
    return steps, volumes / volumes[-1]


def _in_units_of_the_front(losses: Floats, on_front: Bools) -> Floats:
    """In which it spans 0 to 1. Where it has no extent, all results do."""
    halves = losses / 2  # lest a difference overflow
    excess = halves - halves.min(axis=0)
    extent = excess[on_front].max(axis=0)
    extent = np.where(extent > 0, extent, excess.max(axis=0))
    with np.errstate(over="ignore"):
        return np.asarray(excess / np.where(extent > 0, extent, 1))
