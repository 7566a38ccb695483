"""An overview's trials as columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evotell_engine.arrays import Bools, Floats
from evotell_engine.definition import Definition
from evotell_engine.results.results import total_violation
from evotell_engine.results.schema import ResultSchema
from evotell_proto import evotell_pb2 as pb

_MOST_LIMITED = 6


@dataclass(frozen=True)
class Sample:
    number: Floats
    x: Floats  # (trials, parameters)
    measures: Floats  # (trials, measures); NaN unless complete and finite
    limited: Floats  # (trials, those of `limited_names`)
    violation: Floats
    imported: Bools

    @classmethod
    def of(cls, trials: Sequence[pb.Trial], definition: Definition) -> "Sample":
        schema, count = definition.schema, len(trials)
        measures = np.array([measures_of(trial, schema) for trial in trials])
        measures = measures.reshape(count, len(measure_names(schema)))
        names = limited_names(schema)
        limited = np.array([_limited(trial, names) for trial in trials]).reshape(count, len(names))
        return cls(
            number=np.array([t.number for t in trials], float),
            x=np.array([t.x[:] for t in trials]).reshape(count, len(definition.space)),
            measures=np.where(np.isfinite(measures), measures, np.nan),
            limited=np.where(np.isfinite(limited), limited, np.nan),
            violation=np.array(list(map(violation, trials)), float),
            imported=np.array([t.origin == pb.ORIGIN_IMPORTED for t in trials], bool),
        )

    def __len__(self) -> int:
        return len(self.number)

    def __getitem__(self, rows: Any) -> "Sample":
        return Sample(*(column[rows] for column in vars(self).values()))

    def joined(self, other: "Sample") -> "Sample":
        return Sample(
            *map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True))
        )

    @property
    def value(self) -> Floats:
        """What a plot with room for one measure shows."""
        return self.measures[:, 0]

    @property
    def valued(self) -> "Sample":
        return self[~np.isnan(self.value)]


def measure_names(schema: ResultSchema) -> Sequence[str]:
    """What trials are compared by: the objectives, or without any the violation."""
    return schema.objectives or ("violation",)


def limited_names(schema: ResultSchema) -> Sequence[str]:
    """The first few outputs that are single numbers with a limit, and no objectives."""
    outputs = schema.outputs.items()
    return [name for name, one in outputs if one.limited and not (one.size or one.goal)][
        :_MOST_LIMITED
    ]


def _limited(trial: pb.Trial, names: Sequence[str]) -> Sequence[float]:
    if trial.constraints:
        return trial.constraints[: len(names)]
    told = trial.outputs.by_name
    return [told[name].values[0] if name in told else np.nan for name in names]


def measures_of(trial: pb.Trial, schema: ResultSchema) -> Sequence[float]:
    if trial.state != pb.TRIAL_STATE_COMPLETE:
        return [np.nan] * len(measure_names(schema))
    if not schema.objectives:
        return [trial.violation]
    return trial.objectives[:] or [trial.value]


def violation(trial: pb.Trial) -> float:
    # A service of the first release sends only the constraints.
    return float(total_violation(trial.constraints[:])) if trial.constraints else trial.violation
