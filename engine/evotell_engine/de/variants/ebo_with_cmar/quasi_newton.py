"""A quasi-Newton search within bounds, in place of the SQP routine that EBOwithCMAR calls."""

from collections.abc import Generator
from dataclasses import dataclass, field

import numpy as np

from evotell_engine.algorithm import Context
from evotell_engine.arrays import Floats, nothing
from evotell_engine.de.parts.cec_box import EDGE
from evotell_engine.de.parts.local_search import LocalSearch, Stage

MOST_GRADIENTS = 400
FLAT = 1e-6
DIFFERENCE = 1.49e-8  # the root of a double's precision


@dataclass
class QuasiNewton(LocalSearch):
    """Forward differences, BFGS with Powell's damping, and steps halved until they gain enough."""

    gradients: int = field(init=False, default=0)
    # As they were before the last move, which led to `point`.
    hessian: Floats = field(init=False, default_factory=nothing)
    gradient: Floats = field(init=False, default_factory=nothing)
    move: Floats = field(init=False, default_factory=nothing)

    def begin(self, point: Floats, value: float, context: Context) -> None:
        self.gradients, self.hessian = 0, np.eye(len(point))
        super().begin(point, value, context)

    def stage(self) -> Stage:
        gradient = yield from self._differences()
        hessian = self.hessian
        if self.gradients:
            hessian = damped_bfgs(hessian, self.move, gradient - self.gradient)
        step = newton_step(self.point, gradient, hessian)
        shortest = 1e-12 * max(1, np.abs(self.point).max())
        while True:
            point = (self.point + step).clip(-EDGE, EDGE)
            move = point - self.point
            if np.abs(move).max() < shortest:
                return False
            (value,) = yield point[None]
            if value < self.value and value <= self.value + 1e-4 * (gradient @ move):
                break
            step = step / 2
        self.point, self.value, self.move = point, float(value), move
        self.hessian, self.gradient, self.gradients = hessian, gradient, self.gradients + 1
        return self.gradients < MOST_GRADIENTS

    def _differences(self) -> Generator[Floats, Floats, Floats]:
        steps = DIFFERENCE * np.maximum(1, np.abs(self.point))
        steps[self.point + steps > EDGE] *= -1
        values = yield self.point + np.diag(steps)
        return (values - self.value) / steps


def damped_bfgs(hessian: Floats, move: Floats, change: Floats) -> Floats:
    """The update for a `change` of gradient, which keeps the matrix positive (Powell 1978)."""
    expected = hessian @ move
    curvature, found = move @ expected, move @ change
    if found < 0.2 * curvature:
        share = 0.8 * curvature / (curvature - found)
        change = share * change + (1 - share) * expected
    gained, lost = np.outer(change, change), np.outer(expected, expected)
    updated: Floats = hessian + gained / (move @ change) - lost / curvature
    return updated


def newton_step(point: Floats, gradient: Floats, hessian: Floats) -> Floats:
    """In the coordinates that no bound holds, and no longer than the box. Zero if there is none."""
    step = np.zeros(len(point))
    free = np.sign(-gradient) * point < EDGE
    if not np.isfinite(gradient).all() or not (np.abs(gradient[free]) >= FLAT).any():
        return step
    try:
        step[free] = -np.linalg.solve(hessian[np.ix_(free, free)], gradient[free])
    except np.linalg.LinAlgError:
        return step
    longest = float(np.abs(step).max())
    return step / max(1, longest / (2 * EDGE)) if np.isfinite(longest) else np.zeros(len(point))
