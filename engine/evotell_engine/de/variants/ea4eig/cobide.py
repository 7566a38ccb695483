"""CoBiDE's own parameters for each member, and its crossover along eigenvectors (Wang et al. 2014).

In EA4eig the other methods use both as well.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from evotell_engine.arrays import Bools, Floats
from evotell_engine.de.parts.base import Brood, Control, Crossover, Repair, Run
from evotell_engine.de.parts.cec_box import framed, units
from evotell_engine.de.parts.crossover import sparing_mask
from evotell_engine.de.parts.generation import Generation
from evotell_engine.de.parts.repair import reflect
from evotell_engine.de.parts.sampling import cauchy_scale
from evotell_engine.de.parts.schedules import nearest
from evotell_engine.de.parts.selection import OneToOne

EIGEN_CHANCE = 0.4


class Carrying(OneToOne):
    """Each seat has its "own_f" and "own_cr", which tag its trials and so outlast a win."""

    def brood(self, run: Run, limit: int) -> Brood:
        brood, population = super().brood(run, limit), run.population
        scales, rates = population.trait("own_f"), population.trait("own_cr")
        if len(unset := np.flatnonzero(np.isnan(scales))):
            scales[unset], rates[unset] = bimodal(brood.rng, len(unset))
        brood.tags |= {"own_f": scales[brood.parents], "own_cr": rates[brood.parents]}
        return brood


def bimodal(rng: Generator, count: int) -> tuple[Floats, Floats]:
    """F about 0.65 or 1, and CR about 0.1 or 0.95."""
    scales, rates = np.where(rng.random((2, count)) < 0.5, [[0.65], [0.1]], [[1.0], [0.95]])
    rates += 0.1 * rng.standard_cauchy(count)
    return cauchy_scale(rng, scales, 0.1, count), rates.clip(0, 1)


class Own(Control):
    """The seat's F and CR, which are drawn anew after a defeat."""

    def draw(self, brood: Brood) -> None:
        brood.tags["f"], brood.tags["cr"] = brood.tags["own_f"], brood.tags["own_cr"]

    def learn(self, generation: Generation, run: Run) -> None:
        rows, seated = run.population.find(generation.tags["seat"])
        run.population.traits["own_f"][rows[seated & ~generation.success]] = np.nan


@dataclass
class Eigen(Crossover):
    """One coin for each batch: `plain`, or along the principal axes of the better half."""

    plain: Crossover
    reflect_first: bool = False  # whether the mutant is brought into the box before

    def mask(self, brood: Brood) -> Bools:
        return self.plain.mask(brood)

    def cross(self, mutants: Floats, brood: Brood) -> Floats:
        rng, context = brood.rng, brood.run.context
        brood.tags["eigen"] = np.full(brood.count, rng.random() < EIGEN_CHANCE)
        if not brood.tags["eigen"][0]:
            return super().cross(mutants, brood)
        if self.reflect_first:
            mutants = reflect(mutants, context)
        axes, unit = principal_axes(brood.run), units(context)
        steps = (mutants - brood.points) / unit @ axes
        steps *= sparing_mask(rng, brood.tags["own_cr"], context.dimension)
        return brood.points + steps @ axes.T * unit


def principal_axes(run: Run) -> Floats:
    """Of the better half of the members, as columns."""
    points = framed(run.population.leaders(nearest(len(run.population) / 2)), run.context)
    points -= points.sum(axis=0) / len(points)
    axes: Floats = np.linalg.eigh(points.T @ points).eigenvectors
    return axes


@dataclass
class EigenReflected(Repair):
    """Reflection after crossover along eigenvectors, and otherwise `plain`."""

    plain: Repair

    def apply(self, trials: Floats, brood: Brood) -> Floats:
        if brood.tags["eigen"][0]:
            return reflect(trials, brood.run.context)
        return self.plain.apply(trials, brood)
