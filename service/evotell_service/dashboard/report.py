"""A study as its page, and a file of its plots, present it."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from google.protobuf.timestamp_pb2 import Timestamp

from evotell_engine.definition import Definition
from evotell_engine.space import Categorical
from evotell_proto import evotell_pb2 as pb
from evotell_proto.values import FINISH_REASONS, STUDY_STATES
from evotell_service.dashboard import formatting
from evotell_service.dashboard.adaptation import adaptation_charts
from evotell_service.dashboard.axes import parameter_axis
from evotell_service.dashboard.figures import MOST_THREADS, Figures
from evotell_service.dashboard.sample import measure_names, measures_of, violation

PARAMETERS_A_PAGE = 12
_MOST_LISTED = 200
_TELLING_FAILURES = 5  # fewer in a row may be chance


class BestParameter(NamedTuple):
    name: str
    value: Any
    share: float | None  # how far it lies from the lower bound to the upper
    bounds: str


def best_of(status: pb.Status) -> pb.Trial | None:
    """With several objectives there is one only while no trial is feasible."""
    if status.front.HasField("least_violation"):
        return status.front.least_violation
    return status.best if status.HasField("best") else None


class Report:
    """`columns` are the parameters to plot."""

    def __init__(
        self,
        overview: pb.GetOverviewResponse,
        definition: Definition,
        columns: Sequence[int],
        *,
        linear: bool = False,
    ) -> None:
        self.overview, self.definition, self.columns = overview, definition, columns
        self.name, self.status = overview.study.name, overview.study.status
        self.state = STUDY_STATES.word[self.status.state]
        self.finish_reason = FINISH_REASONS.word[self.status.finish_reason]
        self.front = self.status.front if self.status.HasField("front") else None
        self.best = best_of(self.status)
        self.names = measure_names(definition.schema)
        self.value = measures_of(self.best, definition.schema)[0] if self.best else None
        self.params = definition.space.params(self.best.x) if self.best else {}
        self.infeasible = bool(self.best and violation(self.best) > 0)

        figures = self.figures = Figures(overview, definition, linear=linear)
        found = bool(self.best or self.status.front.size)
        groups = range(0, len(columns) if found else 0, PARAMETERS_A_PAGE)
        progress = figures.front_progress if self.front else figures.progress
        self.progress = progress() if found else None
        self.fronts = [figures.front()] if self.front and found else []
        self.slices = list(map(figures.slice, columns)) if found else []
        self.parallels = [figures.parallel(columns[at : at + PARAMETERS_A_PAGE]) for at in groups]
        self.adaptation = adaptation_charts(overview.adaptation)

    def age(self, time: Timestamp) -> float:
        return (self.overview.read_time.ToMilliseconds() - time.ToMilliseconds()) / 1000

    @property
    def progress_title(self) -> str:
        if self.front:
            return f"{'Hypervolume' if self.front.size else 'Least violation'} against evaluations"
        return f"{self.value_title} against evaluations"

    @property
    def value_title(self) -> str:
        return f"Best {self.names[0]}" if self.definition.schema.objectives else "Least violation"

    @property
    def front_title(self) -> str:
        return f"Front: {self.names[1]} against {self.names[0]}" if self.front else ""

    @property
    def slices_title(self) -> str:
        return f"{self.figures.values.title} against each parameter"

    @property
    def since_improvement(self) -> int:
        """Evaluations since the best value was first reached. An equal one may replace it."""
        if not (steps := self.overview.improvements):
            return 0
        last = steps[-1].value, steps[-1].feasible
        first = next(step for step in steps if (step.value, step.feasible) == last)
        return max(0, self.status.evaluations - first.evaluations)

    @property
    def failing_evaluators(self) -> list[pb.Evaluator]:
        evaluators = self.overview.evaluators
        return [one for one in evaluators if one.failed >= _TELLING_FAILURES and not one.complete]

    @property
    def sample_note(self) -> str:
        shown, count = len(self.overview.sample), self.overview.trial_count
        return f"an even sample of {shown:,} of {count:,} trials" if self.overview.sampled else ""

    @property
    def threads_note(self) -> str:
        if not self.overview.sampled and len(self.figures.sample.valued) <= MOST_THREADS:
            return ""
        count = self.overview.trial_count
        return f"an even sample of at most {MOST_THREADS} of {count:,} trials"

    @property
    def columns_note(self) -> str:
        shown, count = len(self.columns), len(self.definition.space)
        return f"{shown:,} of {count:,} parameters" if shown < count else ""

    @property
    def progress_notes(self) -> list[str]:
        if self.front:
            estimated = self.front.size and self.overview.sampled
            return [f"of a sample of the front and {self.sample_note}"] if estimated else []
        floor = self.figures.values.floor
        zero = f", with 0 drawn at {formatting.number(floor, 2)}" if self.figures.has_zero else ""
        notes = [f"log scale{zero}"] if floor else []
        return notes + ([f"the dots are {self.sample_note}"] if self.sample_note else [])

    def best_parameters(self) -> list[BestParameter]:
        rows = []
        for name, value in list(self.params.items())[:_MOST_LISTED]:
            parameter = self.definition.space.parameters[name]
            if isinstance(parameter, Categorical):
                rows.append(BestParameter(name, value, None, ""))
            else:
                share = float(parameter_axis(name, parameter).share([value])[0])
                bounds = (
                    f"{formatting.number(parameter.low)} to {formatting.number(parameter.high)}"
                )
                rows.append(BestParameter(name, value, share, bounds))
        return rows

    def copies(self) -> dict[str, str]:
        """The best point with every digit. Python gets it in the form that an objective takes."""
        point = self.params if self.definition.space.named else list(self.params.values())
        return {"JSON": json.dumps(self.params, ensure_ascii=False), "Python": repr(point)}
