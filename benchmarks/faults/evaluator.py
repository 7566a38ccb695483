"""An evaluator that uses the public client and writes down everything that it does and hears."""

import itertools
import json
import os
import random
import signal
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

import evotell
from benchmarks.faults.workload import BOUNDS, LANES, Workload, objective
from evotell_engine.arrays import Floats

Record = dict[str, Any]

_BAD_ATTEMPTS = 0.02
USING_OPTIMIZE = range(2 * LANES, 3 * LANES)  # one in each lane; it tells and asks in one call


def evaluate(workload: Workload, number: int, address: str) -> None:
    """Work through a lane's studies, beginning with the first that is not finished."""
    lane = number % LANES
    os.environ["EVOTELL_STATE_DIR"] = str(workload.folder / f"state-{number}")
    with _connect(address, number) as client:
        for index in itertools.count(_latest(client, workload, lane)):
            name = workload.name(lane, index)
            study = client.create_study(name, BOUNDS, **workload.arguments(lane, index))
            Evaluator(workload, number, study).run()
            if workload.last_call.exists():
                return


class Evaluator:
    def __init__(self, workload: Workload, number: int, study: evotell.Study) -> None:
        self._seconds = workload.evaluation_seconds
        self._file = workload.folder / f"evaluator-{number}.jsonl"
        self._number, self._death_mark = number, workload.death_mark(number)
        self._study = study
        self._random = random.Random()  # seeded, it would repeat its values after being killed

    def run(self) -> None:
        if self._number in USING_OPTIMIZE:
            self._die_when_marked()
            self._study.optimize(self._evaluate, progress=False)
            return
        while trials := self._study.ask(self._random.randint(1, 3)):
            for trial in trials:
                self._note("asked", id=trial.id, attempt=trial.attempt, x=trial.x.tolist())
            if not self._study.definition.synchronous and self._random.random() < _BAD_ATTEMPTS:
                self._study.fail(trials, "a bad attempt", retry=True)
            else:
                self._tell(trials, [self._evaluate(trial.x) for trial in trials])

    def _die_when_marked(self) -> None:
        """Between the end of an evaluation and the call that would tell it."""
        ask = self._study._trials.ask

        def dying(*arguments: Any, results: Any = (), **options: Any) -> Any:
            if results and self._death_mark.exists():
                self._note("unacknowledged", id=results[0].trial_id)
                self._death_mark.unlink()
                os.kill(os.getpid(), signal.SIGKILL)
            return ask(*arguments, results=results, **options)

        self._study._trials.ask = dying

    def _evaluate(self, x: Floats) -> float:
        time.sleep(self._random.uniform(0, 2 * self._seconds))
        value = objective(x)
        if not self._study.definition.synchronous:
            # No two attempts agree, so the history shows whose result stands.
            value += self._random.uniform(0, 1e-3)
        self._note("evaluated", x=x.tolist(), value=value)
        return value

    def _tell(self, trials: list[evotell.Trial], values: list[float]) -> None:
        outcomes = self._study.tell(trials, values)
        for trial, value, outcome in zip(trials, values, outcomes, strict=True):
            self._note(outcome, id=trial.id, attempt=trial.attempt, value=value)

    def _note(self, event: str, **details: Any) -> None:
        record = {"study": self._study.name, "event": event, "time": time.time(), **details}
        record["evaluator"] = self._number
        with self._file.open("a") as file:  # one write, which a kill cannot split
            file.write(json.dumps(record) + "\n")


def read_records(folder: Path) -> dict[str, list[Record]]:
    """What all evaluators have written, by study."""
    records = defaultdict(list)
    for file in folder.glob("evaluator-*.jsonl"):
        for record in map(json.loads, file.read_text().split("\n")[:-1]):
            records[record["study"]].append(record)
    return records


def _connect(address: str, number: int) -> evotell.Client:
    """A client gives up on a service that it has never reached, and here all may be down."""
    client = evotell.Client(address, evaluator=f"evaluator-{number}")
    for _ in range(30):
        with suppress(evotell.Unavailable):
            client.studies()
            break
    return client


def _latest(client: evotell.Client, workload: Workload, lane: int) -> int:
    names = {study.name for study in client.studies()}
    return next(index for index in itertools.count() if workload.name(lane, index + 1) not in names)
