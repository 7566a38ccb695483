"""The box that an algorithm searches, and the way between its points and the user's.

A plain real parameter is one coordinate in its own units. A log scale is searched in logarithms.
An integer owns the interval that rounds to it, the two ends included, so all are equally likely.
A categorical takes a coordinate for each halving of its choices, and a fixed parameter none.
"""

import numpy as np

from evotell_engine.arrays import Floats
from evotell_engine.search.choices import ChoiceCode
from evotell_engine.space import Categorical, Space, dimension_of


class Coordinates:
    """Numeric parameters come first in the box, then the categoricals."""

    def __init__(self, space: Space, seed: int) -> None:
        self._space = space
        free = {i: item for i, item in enumerate(space.parameters.values()) if item.low < item.high}
        choices = {i: item.choices for i, item in free.items() if isinstance(item, Categorical)}
        logs = {i: item.log for i, item in free.items() if not isinstance(item, Categorical)}
        self._numeric, self._unordered = np.array([*logs], int), np.array([*choices], int)
        self._log, self._whole = np.flatnonzero([*logs.values()]), space.whole[self._numeric]
        self._code = ChoiceCode([*choices.values()], seed) if choices else None
        self._plain = len(logs) == len(space) and not (self._log.size or self._whole.any())
        self.lower, self.upper = self._bounds()

    def to_user(self, points: Floats) -> Floats:
        """Points of the box as new rows like `Trial.x`."""
        if self._plain:
            return points.copy()
        numbers = points[:, : len(self._numeric)].copy()
        numbers[:, self._log] = np.exp(numbers[:, self._log])
        numbers[:, self._whole] = np.floor(numbers[:, self._whole] + 0.5)
        rows = np.tile(self._space.lower, (len(points), 1))
        rows[:, self._numeric] = numbers
        if self._code is not None:
            rows[:, self._unordered] = self._code.decode(points[:, len(self._numeric) :])
        return np.clip(rows, self._space.lower, self._space.upper)

    def from_user(self, rows: Floats, rng: np.random.Generator) -> Floats:
        """Points of the box that stand for the user's rows."""
        if self._plain:
            return rows.copy()
        points, split = np.zeros((len(rows), len(self.lower))), len(self._numeric)
        points[:, :split] = self._scaled(rows[:, self._numeric])
        if self._code is not None:
            points[:, split:] = self._code.encode(rows[:, self._unordered].astype(int), rng)
        return np.asarray(np.clip(points, self.lower, self.upper))

    def moved(self, points: Floats, old: Floats, new: Floats, rng: np.random.Generator) -> Floats:
        """Points that stand for the `new` rows, changed only where those differ from the `old`."""
        changed = old != new
        if not changed.any():
            return points
        widths = 0 if self._code is None else self._code.widths
        owners = np.append(self._numeric, self._unordered.repeat(widths))
        return np.where(changed[:, owners], self.from_user(new, rng), points)

    def _bounds(self) -> tuple[Floats, Floats]:
        dimension, margin = dimension_of(self._space), self._whole / 2
        lower, upper = np.zeros(dimension), np.ones(dimension)
        lower[: len(margin)] = self._scaled(self._space.lower[self._numeric] - margin)
        upper[: len(margin)] = self._scaled(self._space.upper[self._numeric] + margin)
        return lower, upper

    def _scaled(self, numbers: Floats) -> Floats:
        scaled = numbers.copy()
        scaled[..., self._log] = np.log(numbers[..., self._log])
        return scaled
