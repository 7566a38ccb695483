"""The loop of NL-SHADE-RSP-MID: midpoints beside the trials, and restarts when they stall."""

import math
from copy import deepcopy
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator

from evotell_engine.algorithm import Batch, Context, State
from evotell_engine.arrays import Bools, Floats, Ints, nothing
from evotell_engine.de.evolution import Evolution
from evotell_engine.de.parts.base import Design, Run
from evotell_engine.de.parts.generation import Generation
from evotell_engine.de.parts.schedules import nearest
from evotell_engine.de.parts.size import Nonlinear

# The centres of a generation's trials (Biedrzycki, Arabas and Warchulski 2022).

LEAST_TO_SPLIT = 20
MOST_IN_SILHOUETTE = 500  # its cost is quadratic


def midpoints(rng: Generator, points: Floats) -> tuple[Floats, Ints]:
    """The centres of two clusters if there are two, or else the mean; and their nearest rows."""
    # Measured from one point and scaled, distances neither overflow nor drown in rounding.
    offsets = points - points[0]
    extent = np.abs(offsets).max() or 1.0
    offsets /= extent
    centres = offsets.mean(axis=0, keepdims=True)
    if len(points) >= LEAST_TO_SPLIT and (second := two_means(rng, offsets)) is not None:
        sample = slice(MOST_IN_SILHOUETTE)
        if silhouette(offsets[sample], second[sample]) > 1 / (4 * math.sqrt(points.shape[1])):
            centres = _centres(offsets, second)
    return points[0] + extent * centres, _squared_distances(centres, offsets).argmin(axis=1)


def two_means(rng: Generator, points: Floats) -> Bools | None:
    """Lloyd's iteration from two random rows: who is in the second cluster, unless one is empty."""
    centres = points[rng.permutation(len(points))[:2]]
    second = np.zeros(len(points), np.bool_)
    for _ in range(100):
        normal = centres[1] - centres[0]
        before, second = second, points @ normal > (centres[0] + centres[1]) @ normal / 2
        if np.count_nonzero(second) in (0, len(points)):
            return None
        if np.array_equal(before, second):
            break
        centres = _centres(points, second)
    return second


def silhouette(points: Floats, second: Bools) -> float:
    """The mean silhouette of two clusters (Rousseeuw 1987); a point alone in its own counts 0."""
    members = np.array([~second, second], np.float64)
    sizes, totals = members.sum(axis=1), members @ np.sqrt(_squared_distances(points, points))
    own, rows = second.astype(np.int64), np.arange(len(points))
    near = totals[own, rows] / np.maximum(sizes[own] - 1, 1)
    far = totals[1 - own, rows] / np.maximum(sizes[1 - own], 1)
    scores = (far - near) / np.maximum(np.maximum(near, far), 1e-300)
    return float(scores @ (sizes[own] > 1)) / len(points)


def _centres(points: Floats, second: Bools) -> Floats:
    members = np.array([~second, second], np.float64)
    centres: Floats = members @ points / members.sum(axis=1, keepdims=True)
    return centres


def _squared_distances(first: Floats, second: Floats) -> Floats:
    lengths = (first * first).sum(axis=1)[:, None] + (second * second).sum(axis=1)
    squares: Floats = np.maximum(lengths - 2 * first @ second.T, 0)
    return squares


STILL = 5e-12  # the paper's 1e-9, for its box of width 200
LEAST_AFTER_RESTART = 20


@dataclass(kw_only=True)
class Restarting(Nonlinear):
    """NL-SHADE-RSP's size until the trials stall, and after that a faster fall to 20."""

    again: int  # members after a restart
    watch_bounds: bool
    restarted_at: int = field(init=False, default=0)  # evaluations; 0 in the first run
    centre: Floats = field(init=False, default_factory=nothing)
    still: int = field(init=False, default=0)
    on_bound: Ints = field(init=False, default_factory=lambda: np.empty(0, np.int64))

    @property
    def largest(self) -> int:
        return max(self.initial, self.again)

    @property
    def stalled(self) -> bool:
        return self.still >= 9 or bool((self.on_bound >= 10).any())

    def watch(self, trials: Floats, context: Context) -> None:
        """Count the batches in a row whose mean stood still, or whose nth trial was on a bound."""
        centre = ((trials - context.lower) / (context.upper - context.lower)).mean(axis=0)
        stood = len(self.centre) and np.linalg.norm(centre - self.centre) < STILL
        self.centre, self.still = centre, self.still + 1 if stood else 0
        if self.watch_bounds:
            touching = ((trials == context.lower) | (trials == context.upper)).any(axis=1)
            before = np.zeros(len(trials), np.int64)
            before[: len(self.on_bound)] = self.on_bound[: len(trials)]
            self.on_bound = (before + 1) * touching

    def resize(self, run: Run) -> None:
        if not self.restarted_at:
            super().resize(run)
        elif (excess := len(run.population) - LEAST_AFTER_RESTART) > 0:
            spent = run.context.evaluations - self.restarted_at
            progress = spent / max(1, spent, run.context.budget - self.restarted_at)
            b = (math.sqrt(0.01 * excess**2 + 0.4 * excess) - 0.1 * excess) / (2 * excess)
            run.population.keep_best(
                nearest(len(run.population) - 1 / b + 1 / (0.1 * progress + b))
            )


class MidpointEvolution(Evolution):
    """A midpoint is a second contender for the seat of its nearest trial's parent."""

    def __init__(self, context: Context, design: Design) -> None:
        assert isinstance(design.size, Restarting)
        self._pristine = deepcopy(design)
        self._size = design.size
        self._held: list[tuple[Floats, float, int]] = []  # point, value and seat of midpoints told
        super().__init__(context, design)

    def absorb(self, batch: Batch, values: Floats) -> None:
        # What was proposed before a restart would draw the new population into the old basin.
        if batch.tags["run"][0] != self._size.restarted_at:
            return
        if "midpoint" not in batch.tags:
            self.adopt(batch.points, values)
            return
        middle: Bools = batch.tags["midpoint"]
        seats = batch.tags["seat"][middle].tolist()
        self._held += zip(batch.points[middle], values[middle].tolist(), seats, strict=True)
        super().absorb(batch.take(~middle), values[~middle])

    def propose(self, limit: int) -> Batch:
        if self._size.stalled:
            self._restart(self.context.evaluations)
        batch = super().propose(limit)
        batch.tags["run"] = np.full(len(batch), self._size.restarted_at)
        return batch

    def save(self) -> State:
        return super().save() | {"held": [list(each) for each in self._held]}

    def load(self, state: State) -> None:
        super().load(state)
        self._held = [tuple(each) for each in state["held"]]

    def _restart(self, evaluations: int) -> None:
        self._size = replace(self._size)  # the same settings, with no state
        self._size.restarted_at = max(1, evaluations)
        self._held = []
        self._begin(replace(deepcopy(self._pristine), size=self._size), self._size.again)

    def _breed(self, limit: int) -> Batch:
        trials = super()._breed(limit)
        count = len(trials)
        self._size.watch(trials.points, self.context)
        centres, closest = midpoints(self.context.rng, trials.points)
        batch = trials.take(np.concatenate([np.arange(count), closest]))
        batch.points[count:] = np.clip(centres, self.context.lower, self.context.upper)
        batch.tags["midpoint"] = np.arange(len(batch)) >= count
        return batch.take(slice(limit))

    def _close(self, generation: Generation) -> None:
        population = self.run.population
        for point, value, seat in self._held:
            (row,), (seated,) = population.find(np.array([seat]))
            population.challenge(row if seated else population.values.argmax(), point, value)
        self._held = []
        super()._close(generation)
