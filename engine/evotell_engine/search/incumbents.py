"""The way that a search has come: a few of the points that were its best so far."""

import math

import numpy as np

from evotell_engine.algorithm import State
from evotell_engine.arrays import Floats

MAX_INCUMBENTS = 32


class Incumbents:
    """Keeps every `stride`-th record and the latest. When it is full, the stride doubles.

    They lie at every scale around the best point, which a converged population no longer does.
    """

    def __init__(self) -> None:
        self._points: list[Floats] = []
        self._scores: list[float] = []
        self._stride = 1
        self._count = 0

    @property
    def best(self) -> float:
        return self._scores[-1] if self._scores else math.inf

    def offer(self, point: Floats, score: float) -> None:
        if score >= self.best:
            return
        if self._count and (self._count - 1) % self._stride:
            del self._points[-1], self._scores[-1]
        elif len(self._scores) == MAX_INCUMBENTS:
            self._points, self._scores = self._points[::2], self._scores[::2]
            self._stride *= 2
        self._points.append(point.copy())
        self._scores.append(score)
        self._count += 1

    def offer_history(self, points: Floats, scores: Floats) -> None:
        """Offer points in turn, as if they had been evaluated in this order."""
        for row in np.flatnonzero(scores == np.minimum.accumulate(scores)):
            self.offer(points[row], float(scores[row]))

    def latest(self, count: int) -> tuple[Floats, Floats]:
        """Up to `count` points and their scores, the best last."""
        return np.array(self._points[-count:]), np.array(self._scores[-count:])

    def save(self) -> State:
        points, scores = self.latest(MAX_INCUMBENTS)
        return {"points": points, "scores": scores, "stride": self._stride, "count": self._count}

    def load(self, state: State) -> None:
        self._points, self._scores = list(state["points"]), state["scores"].tolist()
        self._stride, self._count = state["stride"], state["count"]
