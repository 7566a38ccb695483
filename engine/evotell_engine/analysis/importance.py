"""Which parameters matter to an output."""

from dataclasses import dataclass

import numpy as np

from evotell_engine.analysis.surface import Surface, even_sample, lawful, lawful_sample
from evotell_engine.arrays import Floats

PREDICTIONS = 20_000  # in all
MOST_POINTS = 4096


@dataclass(frozen=True)
class Importance:
    """Which parameters matter to one output, over the whole of their ranges.

    Attributes:
        output: The output's name.
        shares: For each parameter, the share of the output's variance that involves it: its total
            Sobol index. The largest comes first. Where parameters interact, the shares add up to
            more than 1. Empty if the results do not support a model.
        reason: Why `shares` is empty, if it is.
        quality: The share of the variance that the model predicts in results that it has not
            seen. Below 0.8 there are no shares. None if no model was tried.
        log: Whether the shares are of the output's logarithm, as only that is predicted well.
        results: How many results the model rests on. Those that lie close together count as one.
    """

    output: str
    shares: dict[str, float]
    reason: str
    quality: float | None
    log: bool
    results: int


def importance(surface: Surface) -> Importance:
    """A parameter that is fixed, or that follows from an equality rule, has no share."""
    shares = {} if surface.reason else _total_indices(surface)
    ranked = dict(sorted(shares.items(), key=lambda item: -item[1]))
    return Importance(
        surface.output, ranked, surface.reason, surface.quality, surface.log, surface.results
    )


def _total_indices(surface: Surface) -> dict[str, float]:
    """By the estimator of Jansen (1999), from pairs of points that both keep the rules."""

    def predict(points: Floats) -> Floats:
        values = surface.predict(points)
        return np.log(values) if surface.log else values / surface.unit

    coordinates, shares = surface.coordinates, {}
    points = lawful_sample(coordinates, min(MOST_POINTS, PREDICTIONS // (len(coordinates) + 1)))
    values, others = predict(points), even_sample(coordinates, len(points), 1)
    for name, column in zip(coordinates.names, coordinates.columns, strict=True):
        moved = points.copy()
        moved[:, column] = others[:, column]
        kept = lawful(coordinates, moved := coordinates.completed(moved))
        squares = (predict(moved[kept]) - values[kept]) ** 2
        shares[name] = min(1.0, float(squares.sum() / max(1, len(squares)) / (2 * values.var())))
    return shares
