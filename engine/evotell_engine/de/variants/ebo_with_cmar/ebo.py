"""The effective butterfly optimizer (Kumar, Misra and Singh 2017), as its program has it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from evotell_engine.arrays import Floats
from evotell_engine.de.islands import Cycle
from evotell_engine.de.parts.base import Brood, Mutation
from evotell_engine.de.parts.donors import among_best, donors_and_archived, members
from evotell_engine.de.parts.elite import Share
from evotell_engine.de.parts.history import History, RateHistory, ScaleHistory
from evotell_engine.de.parts.sampling import cauchy_scale, weighted_law


def bell(rng: Generator, *shape: int) -> Floats:
    """The program's stand-in for a standard normal."""
    first, second = np.arcsin(rng.random((2, *shape)))
    difference: Floats = first - second
    return math.sqrt(math.pi) * difference


class Ahead(History):
    """Written one cell ahead of F and CR, since the program has already moved on from theirs."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.position = 1 % self.size


class Frequency(Ahead):
    tag = "frequency"

    def draw(self, brood: Brood) -> None:
        brood.tags[self.tag] = cauchy_scale(brood.rng, self.centres(brood), 0.1, brood.count)


class Taper(Ahead):
    tag = "taper"

    def draw(self, brood: Brood) -> None:
        tapers = self.centres(brood) + 0.05 * bell(brood.rng, brood.count)
        brood.tags[self.tag] = tapers.clip(0, 0.5)


@dataclass(kw_only=True)
class TangentScale(ScaleHistory):
    """For half the run, one coin for each batch: F is 0.5, or swings without limit about that."""

    frequency: Frequency
    cycle: Cycle
    iterations: int  # expected of the whole run

    def draw(self, brood: Brood) -> None:
        self.frequency.draw(brood)
        if brood.run.context.progress > 0.5:
            super().draw(brood)
            return
        now = self.cycle.iteration
        amplitude = now / self.iterations if brood.rng.random() < 0.5 else 0
        brood.tags["f"] = (1 + amplitude * np.tan(math.tau * now * brood.tags["frequency"])) / 2


@dataclass(kw_only=True)
class BellRate(RateHistory):
    taper: Taper

    def draw(self, brood: Brood) -> None:
        self.taper.draw(brood)
        centres = self.centres(brood)
        # A terminal cell lies so far below 0 that it needs no case of its own.
        brood.tags["cr"] = (centres + 0.1 * bell(brood.rng, brood.count)).clip(0, 1)


class Butterfly(Mutation):
    """Towards a random member, or towards the best of as many as there are dimensions."""

    names = ("criss-cross", "towards-best")
    least_size = 4

    def mutants(self, brood: Brood) -> Floats:
        first, second, archived = donors_and_archived(brood)
        led = brood.tags["strategy"][:, None]
        target = first + np.where(led, self._leaders(brood) - second, second - archived)
        mutants: Floats = brood.points + brood.tags["f"][:, None] * (target - brood.points)
        return mutants

    def _leaders(self, brood: Brood) -> Floats:
        population, dimension = brood.run.population, brood.run.context.dimension
        if len(population) < 2 * dimension:
            return among_best(brood, Share(0.1)(brood))
        law = weighted_law(best_of(dimension, len(population)))
        return members(brood, population.order()[law(brood.rng.random(brood.count))])


def best_of(count: int, size: int) -> Floats:
    """For each rank, the chance that it is the best of `count` distinct ones among `size`."""
    left = np.arange(size, count - 1, -1.0)
    chances: Floats = count / left
    chances[1:] *= (1 - chances[:-1]).cumprod()
    return chances
