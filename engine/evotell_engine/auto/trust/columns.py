"""The numbers that are modelled for each result: the objective, the limits, the residuals."""

import numpy as np

from evotell_engine.algorithm import Responses, ResultShape
from evotell_engine.arrays import Floats


class Columns:
    """A study with one value and nothing more has its score as its only column."""

    def __init__(self, shape: ResultShape) -> None:
        self.shape = shape
        self.limits = slice(1, 1 + shape.constraints)
        self.residuals = slice(self.limits.stop, self.limits.stop + shape.residuals)
        self.width = self.residuals.stop
        self.limited, self.fitted = shape.constraints > 0, shape.residuals > 0
        self.scalar = self.width == 1
        self.absolute = bool(shape.absolute.any())

    def of(self, scores: Floats, responses: Responses | None) -> Floats:
        """A row for each result, with NaN throughout if it cannot be modelled."""
        if self.scalar:
            rows = scores[:, None].copy()
        elif responses is None:
            rows = np.full((len(scores), self.width), np.nan)
        else:
            goal = responses.objectives if not self.fitted else responses.objectives[:, :0]
            first = goal if goal.shape[1] else np.zeros((len(scores), 1))
            rows = np.hstack([first, responses.constraints, responses.residuals])
        rows[~((np.abs(rows) < 1e100).all(axis=1) & (scores < np.inf))] = np.nan
        return rows

    def value(self, rows: Floats) -> Floats:
        if not self.fitted:
            return rows[..., 0]
        residuals = rows[..., self.residuals]
        losses = (
            np.where(self.shape.absolute, np.abs(residuals), residuals**2)
            if self.absolute
            else residuals**2
        )
        return np.asarray(losses.sum(axis=-1))

    def excess(self, rows: Floats) -> Floats:
        return np.maximum(rows[..., self.limits], 0)

    def weights(self, residuals: Floats, floor: float) -> Floats:
        """Of the squares that have the loss's slope at these residuals."""
        if not self.absolute:
            return np.ones(len(residuals))
        sizes = np.abs(residuals)
        return np.where(
            self.shape.absolute, 0.5 / np.maximum(sizes, floor * sizes.mean() + 1e-150), 1.0
        )
