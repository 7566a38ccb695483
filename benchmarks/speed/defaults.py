"""Speed with every default: `auto`, `--fsync always` and the workers of a plain `evotell serve`."""

import http.client
import json
import statistics
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import partial

import evotell
from benchmarks.speed import optuna_proxy, rig
from benchmarks.speed.rig import Row, Stack, at_least, free

BUDGET = 30_000
SLICES = 10  # of a study's budget. Optuna takes a turn after each, so slow spells hit both alike
OPTUNA_TRIALS = 50
ASKS = 500


def measure() -> Iterator[Row]:
    with ExitStack() as running:
        stack, peer = running.enter_context(rig.stack("always")), optuna_proxy.start(running)
        for what, vectorized, target in (
            ("`optimize`, one job", False, 28),
            ("`optimize(vectorized=True)`", True, 200),
        ):
            ours, theirs = _beside(peer, _study(stack), vectorized)
            facts = f"{ours:,.0f} against {theirs:.1f} trials/s"
            yield at_least(f"{what}, times Optuna", facts, ours / theirs, target)
        yield from _one_by_one(stack, peer)


def _study(stack: Stack) -> evotell.Study:
    return stack.study(budget=BUDGET, algorithm="auto")


def _beside(
    peer: Callable[[int], object], study: evotell.Study, vectorized: bool
) -> tuple[float, float]:
    ours = theirs = 0.0
    run = partial(study.optimize, free, vectorized=vectorized, n_trials=BUDGET // SLICES)
    for _ in range(SLICES):
        ours += rig.seconds(run)
        theirs += rig.seconds(partial(peer, OPTUNA_TRIALS)) / SLICES
    assert study.status().evaluations == BUDGET
    return BUDGET / ours, OPTUNA_TRIALS / theirs


def _one_by_one(stack: Stack, peer: Callable[[int], object]) -> Iterator[Row]:
    """Both studies have one seed, so each round gives both edges the same points."""
    with closing(http.client.HTTPConnection(stack.service.url.removeprefix("http://"))) as kept:
        runs = {
            "gRPC": (partial(_over_grpc, _study(stack)), ASKS),
            "HTTP": (partial(_over_http, kept, _study(stack).name), ASKS),
            "Optuna": (peer, OPTUNA_TRIALS),
        }
        rounds = [rig.rates(runs) for _ in range(5)]
    grpc, web, optuna = (statistics.median(rates[name] for rates in rounds) for name in runs)
    facts = f"{grpc:,.0f} against {optuna:.1f} trials/s"
    yield Row(
        "an Ask and a Tell for each trial, times Optuna", f"{grpc / optuna:.3g}", details=facts
    )
    facts = f"{web:,.0f} against {grpc:,.0f} trials/s"
    yield at_least("the same over HTTP, share of the rate over gRPC", facts, web / grpc, 0.7)


def _over_grpc(study: evotell.Study, trials: int) -> None:
    for _ in range(trials):
        (trial,) = study.ask()
        study.tell(trial, free(trial.x))


def _over_http(connection: http.client.HTTPConnection, name: str, trials: int) -> None:
    def post(verb: str, body: object) -> dict:
        connection.request("POST", f"/api/v1/studies/{name}/{verb}", json.dumps(body).encode())
        return json.load(connection.getresponse())

    for _ in range(trials):
        (trial,) = post("ask", {})["trials"]
        x = trial["params"].values()
        told = post("tell", {"id": trial["id"], "value": sum(item * item for item in x)})
        assert told["outcome"] == "recorded"
