"""A simulator prints only some digits."""

from typing import Any

import numpy as np

from evotell_engine.arrays import Floats


def printed(numbers: Any, digits: int) -> Floats:
    return np.array([float(f"{number:.{digits}g}") for number in numbers])
