"""The box [-100, 100] of the competitions, for which the papers give their absolute lengths.

Distances and covariances are taken in it, so that they depend on no parameter's unit.
"""

from evotell_engine.algorithm import Context
from evotell_engine.arrays import Floats

EDGE = 100.0


def units(context: Context) -> Floats:
    """For each coordinate, the length that is 1 in the frame."""
    return (context.upper - context.lower) / (2 * EDGE)


def framed(points: Floats, context: Context) -> Floats:
    unit = units(context)
    return (points - (context.lower + EDGE * unit)) / unit


def unframed(points: Floats, context: Context) -> Floats:
    unit = units(context)
    return points * unit + (context.lower + EDGE * unit)
