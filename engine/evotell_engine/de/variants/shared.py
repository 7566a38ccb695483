"""What several variants have in common."""

from collections.abc import Iterable

from evotell_engine.de.parts.archive import Thinned, times_population
from evotell_engine.de.parts.base import Archive
from evotell_engine.de.parts.sampling import clipped_normal, redrawn_normal, resampled_normal
from evotell_engine.de.parts.strategies import STRATEGIES
from evotell_engine.de.variant import population
from evotell_engine.options import SHARE, Option, integer, number, one_of

SAMPLERS = {"redraw": redrawn_normal, "resample": resampled_normal, "clip": clipped_normal}

P = Option("Share of the best members that pbest is drawn from.", 0.05, SHARE)
LEARNING_RATE = Option("Weight of a generation in the running means (c).", 0.1, SHARE)
LEARNING_PERIOD = Option("Generations of results that are remembered (LP).", 50, integer(1, 1000))
OUT_OF_RANGE = Option(
    "A CR or eta outside [0, 1] is redrawn uniformly, resampled as before, or clipped.",
    "redraw",
    one_of(SAMPLERS),
)
MEMORY = Option("Cells in the history of successful parameters (H).", 5, integer(1, 10**6))
ARCHIVE_RATE = Option("Capacity of the archive, in populations.", 1.0, number(0, 3))
RANK_PRESSURE = Option("How strongly donors are drawn from the better ranks.", 3.0, number(0.01, 5))


def constant(members: int) -> Option:
    return population(str(members), lambda dimension: members)


def per_dimension(members: int) -> Option:
    return population(f"{members} x dimension", lambda dimension: members * dimension)


def archive_for(pool: Iterable[str]) -> Archive:
    """JADE's archive, if one of the strategies draws on it."""
    used = any(STRATEGIES[name].archive for name in pool)
    return Thinned(times_population(1)) if used else Archive()
