"""`auto`'s stored state: a version, the name of its stage, and that stage's own state."""

from collections.abc import Callable, Mapping

import numpy as np

from evotell_engine.algorithm import Algorithm, Batch, Responses, State
from evotell_engine.arrays import Floats
from evotell_engine.formats import migrate


def _to_version_2(state: State) -> State:
    """Version 1 had no name for its stage, and no models of the outputs."""
    stage = "portfolio" if "portfolio" in state else "handover" if "coda" in state else "front"
    adapters = [state] if stage == "portfolio" else [state.get("prelude"), state.get("coda")]
    for adapter in filter(None, adapters):
        adapter["shares"]["counts"] = np.append(adapter["shares"]["counts"], 0)
        adapter["portfolio"]["own"]["lead_waited"] = 0
        adapter["portfolio"]["own"]["estimate"] = None
        adapter["portfolio"]["samples"] = None  # so it goes on as it began, with differences
    return {"stage": stage, "state": state}


_MIGRATIONS: list[Callable[[State], State]] = [_to_version_2]
VERSION = len(_MIGRATIONS) + 1


def migrated(state: State) -> State:
    version = state.get("version", 1)
    return migrate(state, version, _MIGRATIONS, "the state of auto") | {"version": VERSION}


class Versioned:
    def __init__(self, stages: Mapping[str, Callable[[], Algorithm]], stage: str) -> None:
        self._stages, self._stage, self._algorithm = stages, stage, stages[stage]()

    def propose(self, limit: int) -> Batch:
        return self._algorithm.propose(limit)

    def absorb(self, batch: Batch, values: Floats) -> None:
        self._algorithm.absorb(batch, values)

    def adopt(self, points: Floats, values: Floats, responses: Responses | None = None) -> None:
        self._algorithm.adopt(points, values, responses)

    def save(self) -> State:
        return {"version": VERSION, "stage": self._stage, "state": self._algorithm.save()}

    def load(self, state: State) -> None:
        if state["stage"] != self._stage:
            self._stage, self._algorithm = state["stage"], self._stages[state["stage"]]()
        self._algorithm.load(state["state"])
