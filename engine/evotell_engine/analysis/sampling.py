"""Points that are spread evenly over what the bounds and the rules allow."""

import numpy as np

from evotell_engine.analysis.coordinates import Coordinates
from evotell_engine.arrays import Bools, Floats

_PRIMES = np.setdiff1d(np.arange(2, 1300), np.outer(np.arange(2, 37), np.arange(2, 650)))


def allowed(coordinates: Coordinates, points: Floats) -> Bools:
    """Which of these completed points keep the rules and the bounds."""
    space, columns = coordinates.space, list(coordinates.dependents)
    inside = ((space.lower <= points) & (points <= space.upper))[:, columns].all(axis=1)
    return np.asarray(inside & (coordinates.rules.hold(points) if coordinates.rules else True))


def even_sample(coordinates: Coordinates, count: int, stream: int) -> Floats:
    """Points of Richtmyer's (1951) sequence. Streams 0 and 1 are independent of each other."""
    strides = np.sqrt(_PRIMES[stream::2][: len(coordinates)])
    shares = (np.arange(count)[:, None] + 0.5) * strides % 1
    points = coordinates.points(shares)
    for axis, (column, item) in enumerate(
        zip(coordinates.columns, coordinates.parameters, strict=True)
    ):
        if item.grid and coordinates.log[axis]:
            points[:, column] = item.grid.nearest(points[:, column])
        elif item.grid:
            points[:, column] = item.grid.values(np.floor(shares[:, axis] * item.grid.size))
    return coordinates.completed(points)


def allowed_sample(coordinates: Coordinates, count: int) -> Floats:
    """Up to `count` points, spread evenly over what the rules allow."""
    points = even_sample(coordinates, count * (16 if coordinates.rules else 1), 0)
    return points[allowed(coordinates, points)][:count]
