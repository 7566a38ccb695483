"""What long vectors, a long front, large batches and the journal cost."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

import evotell
from benchmarks.speed import rig
from benchmarks.speed.latency import compared
from benchmarks.speed.rig import Row, Stack, at_most, free
from evotell import Output

NUMBERS, TRIALS = 10_000, 1000


def measure() -> Iterator[Row]:
    with rig.stack() as long, rig.stack() as short:
        yield from _vectors(long, short)
    with rig.stack() as stack:
        times = _medians(*(_exchange(_with_front(stack, size)) for size in (10_000, 10)))
        yield at_most("Ask and Tell with a front of 10,000 against 10", *compared(*times), 1.2)
        large, small = (_batches(stack, size) for size in (10_000, 1000))
        yield at_most("ten times `min_batch`: time", "1,000 to 10,000", large / small, 12)
        times = _medians(partial(_optimize, stack), partial(_without_journal, stack), 15)
        yield at_most("`optimize` against the same without a journal", *compared(*times), 1.1)


def _vectors(long: Stack, short: Stack) -> Iterator[Row]:
    study, time, memory = _filled(long, NUMBERS)
    plain = _filled(short, 1)[0]
    what = f"with {NUMBERS:,} numbers a trial against 1"
    calls: dict[str, Callable[[Stack, evotell.Study], Any]] = {
        "Ask": lambda _, study: study.release(study.ask()),
        "`status`": lambda _, study: study.status(),
        "`list`": lambda stack, _: [each.status() for each in stack.client.studies()],
    }
    for name, call in calls.items():
        times = _medians(partial(call, long, study), partial(call, short, plain))
        yield at_most(f"{name} {what}", *compared(*times), 1.2)
    yield at_most("Redis memory for each number, bytes", what, memory / NUMBERS / TRIALS, 10)
    _, more_time, more_memory = _filled(long, 10 * NUMBERS)
    facts = f"{NUMBERS:,} to {10 * NUMBERS:,}"
    yield at_most("ten times the numbers: time", facts, more_time / time, 12)
    yield at_most("ten times the numbers: Redis memory", facts, more_memory / memory, 12)


def _filled(stack: Stack, numbers: int) -> tuple[evotell.Study, float, int]:
    before, observed = stack.memory(), np.linspace(1, 2, numbers)
    study = stack.study(3, outputs={"curve": Output(fit=observed)})

    def simulate(points: Any) -> Any:
        return {"curve": points[:, :1] * observed}

    time = rig.seconds(lambda: study.optimize(simulate, vectorized=True, n_trials=TRIALS))
    return study, time, stack.memory() - before


def _with_front(stack: Stack, size: int) -> evotell.Study:
    study = stack.study(2, algorithm="gde3", outputs={"a": "minimize", "b": "minimize"})
    shares = np.arange(size) / size
    study.add(np.column_stack([shares, shares]), {"a": shares, "b": 1 - shares})
    return study


def _exchange(study: evotell.Study) -> Callable[[], object]:
    return lambda: study.tell(study.ask()[0], {"a": 2, "b": 2})


def _batches(stack: Stack, size: int) -> float:
    study = stack.study(5, algorithm="auto", options={"min_batch": size}, budget=3 * size)
    return rig.seconds(lambda: study.optimize(free, vectorized=True))


def _optimize(stack: Stack) -> None:
    stack.study(budget=300, target=-1).optimize(free)  # with a target, one trial a call


def _without_journal(stack: Stack) -> None:
    with patch("evotell.evaluation.journal.JournalFile.keep", lambda *_: True):
        _optimize(stack)


def _medians(one: Callable[[], Any], other: Callable[[], Any], rounds: int = 300) -> list[float]:
    pairs = [(rig.seconds(one), rig.seconds(other)) for _ in range(rounds)]
    return [statistics.median(times) for times in zip(*pairs, strict=True)]
