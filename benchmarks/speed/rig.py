"""What the speed benchmarks share: the stack under test, and rows of the report."""

import tempfile
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import psutil

import evotell
from evotell_store.embedded import EmbeddedValkey
from tests.support.processes import Service

DIMENSION = 30
ENDLESS = 10**8


class Row(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None  # None where there is no target
    details: str = ""


class Turn(NamedTuple):
    """One evaluation."""

    asked: float
    started: float
    finished: float


def at_least(what: str, facts: str, ratio: float, target: float) -> Row:
    return Row(what, f"{ratio:.3g}", f"at least {target:g}", ratio >= target, facts)


def at_most(what: str, facts: str, ratio: float, target: float) -> Row:
    return Row(what, f"{ratio:.3g}", f"at most {target:.3g}", ratio <= target, facts)


@dataclass
class Stack:
    valkey: EmbeddedValkey
    service: Service
    client: evotell.Client

    def study(self, dimension: int = DIMENSION, **arguments: Any) -> evotell.Study:
        settings = {"budget": ENDLESS, "algorithm": "sajade", "seed": 1, **arguments}
        return self.client.create_study(uuid.uuid4().hex, [(-5, 5)] * dimension, **settings)

    def info(self) -> dict[str, Any]:
        with self.valkey.address.connect() as redis:
            return dict(redis.info())

    def memory(self) -> int:
        """The bytes of Redis's data, without its buffers."""
        return int(self.info()["used_memory_dataset"])

    def cpu(self) -> dict[str, float]:
        """The seconds that each process has used."""
        service = psutil.Process(self.service.popen.pid)
        processes = {
            "service": [service],
            "worker": service.children(),
            "Redis": [psutil.Process(self.info()["process_id"])],
        }
        return {
            name: sum(sum(process.cpu_times()[:2]) for process in some)
            for name, some in processes.items()
        }


@contextmanager
def valkey(fsync: str = "everysec") -> Iterator[EmbeddedValkey]:
    with tempfile.TemporaryDirectory() as folder, EmbeddedValkey(Path(folder), fsync) as server:
        yield server


@contextmanager
def stack(fsync: str = "everysec") -> Iterator[Stack]:
    with (
        valkey(fsync) as server,
        Service("--redis", server.address.url, usual_workers=True) as service,
        evotell.Client(service.address) as client,
    ):
        running = Stack(server, service, client)
        warm_up = running.study(budget=300)
        warm_up.optimize(free)
        warm_up.delete()
        yield running


def free(x: Any) -> Any:
    """An objective that costs next to nothing, for one point or a batch."""
    return (x * x).sum(axis=-1)


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def rates(runs: Mapping[Any, tuple[Callable[[int], object], int]]) -> dict[Any, float]:
    """Trials a second. Each run comes with the number of trials that it should evaluate."""
    return {key: trials / seconds(partial(run, trials)) for key, (run, trials) in runs.items()}


def busy_seconds(evaluators: list[list[Turn]]) -> tuple[float, float]:
    """Seconds at work and seconds in all, from each first Ask until the last trial has started."""
    end = max(turn.started for turns in evaluators for turn in turns)
    busy = sum(min(turn.finished, end) - turn.started for turns in evaluators for turn in turns)
    return busy, sum(end - turns[0].asked for turns in evaluators)
