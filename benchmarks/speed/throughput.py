"""Trials a second from one client, beside Optuna and beside the floor."""

import statistics
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial

from benchmarks.speed import bare, optuna_proxy, rig
from benchmarks.speed.rig import Row, Stack, at_least, free
from tests.support.processes import Process
from tests.support.studies import plain_stub

ROUNDS = 5

# Evaluates that many trials.
Run = Callable[[int], object]


def one_by_one(stack: Stack, trials: int) -> None:
    study = stack.study(budget=trials)
    while asked := study.ask():
        study.tell(asked[0], free(asked[0].x))


def one_job(stack: Stack, trials: int) -> None:
    stack.study(budget=trials).optimize(free)


def vectorized(stack: Stack, trials: int) -> None:
    stack.study(budget=trials).optimize(free, vectorized=True)


# How, the trials in a round, the least multiple of Optuna's rate, and the least share of the floor.
MODES = {
    "one trial for each ask and tell": (one_by_one, 1000, 16, 0.7),
    "`optimize`, one job": (one_job, 2000, 28, None),
    "`optimize(vectorized=True)`": (vectorized, 20_000, 400, 0.4),
}


def measure() -> Iterator[Row]:
    with ExitStack() as running:
        stacks = {
            fsync: running.enter_context(rig.stack(fsync)) for fsync in ("everysec", "always")
        }
        floors = {kind: _floor(running, kind) for kind in bare.KINDS}
        runs: dict[object, tuple[Run, int]] = {"optuna": (optuna_proxy.start(running), 50)}
        for mode, (run, trials, _, share) in MODES.items():
            runs |= {(mode, fsync): (partial(run, s), trials) for fsync, s in stacks.items()}
            for kind, floor in floors.items() if share else ():
                runs[mode, kind] = partial(floor, batch=100 if run is vectorized else 1), trials
        rates = _rates(runs)
        yield from _rows(rates)
        yield from _cpu_rows(stacks["everysec"])


def _rates(runs: dict[object, tuple[Run, int]]) -> dict[object, float]:
    """Medians of rounds that take turns, so that a slow spell of the machine hits all alike."""
    rounds = [rig.rates(runs) for _ in range(ROUNDS)]
    return {key: statistics.median(rates[key] for rates in rounds) for key in runs}


def _rows(rates: dict[object, float]) -> Iterator[Row]:
    peer = rates["optuna"]
    for mode, (_, _, times, share) in MODES.items():
        ours, always = rates[mode, "everysec"], rates[mode, "always"]
        facts = f"{ours:,.0f} against {peer:.0f} trials/s; {always:,.0f} with `always`"
        yield at_least(f"{mode}, times Optuna", facts, ours / peer, times)
        for kind in bare.KINDS if share else ():
            floor = rates[mode, kind]
            facts = f"it gives {floor:,.0f} trials/s"
            yield at_least(f"{mode}, share of the {kind} floor", facts, ours / floor, share)


def _cpu_rows(stack: Stack) -> Iterator[Row]:
    for mode, (run, trials, _, _) in MODES.items():
        before = stack.cpu()
        run(stack, 2 * trials)
        used = {name: (now - before[name]) / (2 * trials) for name, now in stack.cpu().items()}
        shown = ", ".join(f"{name} {seconds * 1e6:.0f} µs" for name, seconds in used.items())
        yield Row(f"CPU for each trial: {mode}", shown)


def _floor(running: ExitStack, kind: str) -> Callable[..., None]:
    url = running.enter_context(rig.valkey()).address.url
    server = running.enter_context(Process(sys.executable, "-m", bare.__name__, kind, url))
    return partial(bare.exchange, plain_stub(f"127.0.0.1:{int(server.popen.stdout.readline())}"))
