"""A searcher's points that are out."""

from dataclasses import dataclass, field

import numpy as np

from evotell_engine.algorithm import Stateful
from evotell_engine.arrays import Floats, Ints


@dataclass
class InFlight(Stateful):
    dimension: int
    sent: int = field(init=False, default=0)
    tickets: Ints = field(init=False, default_factory=lambda: np.empty(0, np.int64))
    points: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.points = np.empty((0, self.dimension))

    def __len__(self) -> int:
        return len(self.tickets)

    def add(self, points: Floats) -> Ints:
        tickets, self.sent = self.sent + np.arange(len(points)), self.sent + len(points)
        self.tickets, self.points = (
            np.append(self.tickets, tickets),
            np.vstack([self.points, points]),
        )
        return tickets

    def remove(self, tickets: Ints) -> None:
        """Those that many later ones have overtaken go too: they may never come back."""
        kept = (self.tickets[:, None] != tickets).all(axis=1)
        kept &= self.tickets >= tickets.max() - 3 * len(self) - 2
        self.tickets, self.points = self.tickets[kept], self.points[kept]

    def clear(self) -> None:
        self.tickets, self.points = self.tickets[:0], self.points[:0]
