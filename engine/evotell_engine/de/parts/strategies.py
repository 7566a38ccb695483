"""The mutation strategies, each as base + K (guide - base) + F (sum of differences)."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

Member: TypeAlias = Literal["current", "best", "pbest", "rand"]


@dataclass(frozen=True)
class Strategy:
    base: Member
    guide: Member | None = None
    differences: int = 1
    archive: bool = False  # whether the last vector subtracted may come from the archive

    @property
    def donors(self) -> int:
        """How many random members it needs, distinct from each other and from the parent."""
        return (self.base, self.guide).count("rand") + 2 * self.differences


_CURRENT_TO_PBEST = Strategy("current", "pbest")
_RAND_TO_PBEST = Strategy("rand", "pbest")

STRATEGIES = {
    "rand/1": Strategy("rand"),
    "rand/2": Strategy("rand", differences=2),
    "rand/3": Strategy("rand", differences=3),
    "rand/4": Strategy("rand", differences=4),
    "best/1": Strategy("best"),
    "best/2": Strategy("best", differences=2),
    "current-to-best/1": Strategy("current", "best"),
    "current-to-rand/1": Strategy("current", "rand"),
    # Despite its name it starts from the parent (Qin, Huang and Suganthan 2009).
    "rand-to-best/2": Strategy("current", "best", differences=2),
    "pbest/1": Strategy("pbest"),
    "current-to-pbest/1": _CURRENT_TO_PBEST,
    "current-to-pbest/1+archive": replace(_CURRENT_TO_PBEST, archive=True),
    "rand-to-pbest/1": _RAND_TO_PBEST,
    "rand-to-pbest/1+archive": replace(_RAND_TO_PBEST, archive=True),
}
