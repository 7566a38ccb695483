"""The models about one centre, and the steps that they suggest."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.linalg import norm

from evotell_engine.arrays import Floats, Ints
from evotell_engine.auto.trust.ball_step import ball_step
from evotell_engine.auto.trust.bounds import StepBounds
from evotell_engine.auto.trust.frame import Frame
from evotell_engine.auto.trust.geometry import least_covered, separating_plane
from evotell_engine.auto.trust.limited_step import LimitedStep
from evotell_engine.auto.trust.merit import Merit
from evotell_engine.auto.trust.model import HIGHER, Model
from evotell_engine.auto.trust.objective import Objective
from evotell_engine.auto.trust.samples import Samples

MOST_POINTS = 180  # or three for each coordinate
REGRESSED = 4  # times as many points as a quadratic has terms
APART = 3e-5  # of the radius. Between points closer than this, rounding would pass for a slope
PROBE = 0.7  # of the radius
FAILURES_OF_A_REGION = 0.2  # among the latest results. Fewer are taken to be chance


class LocalFit:
    """It is a function of its arguments, so a loaded search makes the same one again."""

    def __init__(
        self,
        samples: Samples,
        frame: Frame,
        centre: Floats,
        axes: Floats,
        radius: float,
        *,
        regress: bool = False,
        weights: Sequence[float] = HIGHER,
    ) -> None:
        self.frame, self.centre, self.axes, self.columns = frame, centre, axes, samples.columns
        self.whitening, self.radius = np.asarray(np.linalg.inv(axes), float), radius
        self._weights, self._within = weights, 1.5 * radius * regress
        alike = frame.alike(centre, samples.points)
        offsets, outputs = frame.offsets(centre, samples.points[alike]), samples.outputs[alike]
        self.tried, self._failed = offsets, np.isnan(outputs[:, 0])
        self.offsets, self._outputs = offsets[~self._failed], outputs[~self._failed]
        self.origin = np.zeros(frame.dimension)

    @cached_property
    def nearest(self) -> Ints:
        """Rows of `offsets`. A regression takes the latest of those within its reach."""
        dimension, lengths = self.frame.dimension, norm(self.offsets @ self.whitening.T, axis=1)
        terms = (dimension + 1) * (dimension + 2) // 2
        most = min(
            REGRESSED * terms if self._within else terms + dimension,
            max(MOST_POINTS, 3 * dimension),
        )
        from_last = np.maximum(lengths, self._within)[::-1].argsort(kind="stable")
        return np.asarray(len(lengths) - 1 - from_last[:most])

    @cached_property
    def outputs(self) -> Floats:
        return self._outputs[self.nearest]

    @cached_property
    def model(self) -> Model:
        offsets, outputs, noisy = self.offsets[self.nearest], self.outputs, self._within > 0
        if not noisy:
            whitened = offsets @ self.whitening.T
            products = whitened @ whitened.T
            squares = products.diagonal()
            close = squares[:, None] + squares - 2 * products < APART**2 * np.maximum(
                squares, self.radius**2
            )
            kept = ~np.triu(close, 1).any(axis=0)
            offsets, outputs = offsets[kept], outputs[kept]
        return Model(
            offsets, outputs, self.whitening, self.columns, noisy=noisy, weights=self._weights
        )

    @cached_property
    def objective(self) -> Objective:
        return Objective(self.model, self.columns)

    def slope_lengths(self) -> Floats:
        limits = self.model.select(self.columns.limits).slopes(self.origin)
        return np.append(norm(self.objective.slope(self.origin)), norm(limits, axis=1))

    def length(self, offset: Floats) -> float:
        return float(norm(self.whitening @ offset, np.inf if self.columns.limited else 2))

    def steps(self, radius: float, merit: Merit, *, learn: bool = False) -> list[Floats]:
        """The best first; several if there are ways to round. To `learn` adjusts the penalty."""
        bounds = self._avoiding_failures(
            self.frame.bounds(self.centre, radius, box=self.columns.limited), radius
        )
        if self.columns.limited:
            solver = LimitedStep(self.model, self.columns, merit.scales, radius)
            step = solver.solve(bounds)
            multiplier, steps = (
                solver.multiplier,
                self.frame.roundings(self.centre, step, bounds, solver.solve),
            )
        else:

            def solve(bounds: StepBounds, _: object = None) -> Floats:
                return ball_step(self.objective, self.axes, radius, bounds)

            multiplier, steps = 0.0, self.frame.roundings(self.centre, solve(bounds), bounds, solve)
        if len(steps) > 1:
            steps.sort(key=lambda step: self._rank(step, bounds, merit))
        if learn and self.columns.limited:
            merit.note_step(multiplier, self.model.values(self.origin), self.model.values(steps[0]))
        return steps

    def gap(self, radius: float, about: Floats, planned: Floats) -> tuple[list[Floats], float]:
        """Both ways from `about` along the direction that is covered least, and that cover."""
        below, above = self.frame.cells(self.centre)
        around = (np.vstack([self.offsets, planned]) - about) @ self.whitening.T / radius
        direction, cover = least_covered(around, np.maximum(-below, above) < radius)
        way = self.axes @ direction * radius * PROBE
        return [about + way, about - way], cover

    def _rank(self, step: Floats, bounds: StepBounds, merit: Merit) -> tuple[bool, float]:
        outputs = self.model.values(step)
        extra = (
            1e3 * merit.penalty * merit.scales.objective * merit.violation(outputs)
            if self.columns.limited
            else 0
        )
        return bounds.broken(step) > 1e-6, float(merit(outputs) + extra)

    def _avoiding_failures(self, bounds: StepBounds, radius: float) -> StepBounds:
        """If the latest failures lie to one side of the successes, that side is out of bounds."""
        latest = slice(-(3 * self.frame.dimension + 8), None)
        failed = self._failed[latest]
        if failed.sum() < max(2, FAILURES_OF_A_REGION * len(failed)):
            return bounds
        lengths = norm(self.tried, axis=1)
        near = lengths <= max(8 * radius, 2 * np.median(lengths[latest]))
        bad, good = self.tried[near & self._failed], self.tried[near & ~self._failed]
        if len(bad) < 2 or not (plane := separating_plane(np.vstack([good, self.origin]), bad)):
            return bounds
        (normal, level), rules = plane, bounds.rules

        def with_plane(offsets: Floats) -> Floats:
            return np.column_stack([offsets @ normal - level, *([rules(offsets)] if rules else [])])

        return bounds._replace(rules=with_plane)
