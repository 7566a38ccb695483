"""The results of one generation, from which parts learn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evotell_engine.arrays import Bools, Floats
from evotell_engine.de.parts.means import gain_weights

Tags: TypeAlias = dict[str, NDArray[Any]]


@dataclass
class Generation:
    """Each array has one row for each trial."""

    tags: Tags
    values: Floats
    rivals: Floats  # the value that the trial had to beat
    success: Bools

    @staticmethod
    def join(pieces: Sequence["Generation"]) -> "Generation":
        if len(pieces) == 1:
            return pieces[0]
        return Generation(
            {name: np.concatenate([each.tags[name] for each in pieces]) for name in pieces[0].tags},
            np.concatenate([each.values for each in pieces]),
            np.concatenate([each.rivals for each in pieces]),
            np.concatenate([each.success for each in pieces]),
        )

    def __len__(self) -> int:
        return len(self.values)

    @property
    def successes(self) -> int:
        return int(np.count_nonzero(self.success))

    def successful(self, tag: str) -> NDArray[Any]:
        return self.tags[tag][self.success]

    def weights(self) -> Floats:
        """Each success's share of the generation's gain."""
        return gain_weights((self.rivals - self.values)[self.success])
