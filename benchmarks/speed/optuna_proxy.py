"""The peer: Optuna's gRPC storage proxy on a Redis journal, with its cheapest sampler.

Run the proxy as `python -m benchmarks.speed.optuna_proxy REDIS_URL PORT`.
"""

import sys
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

import optuna
from optuna.storages import GrpcStorageProxy, JournalStorage, run_grpc_proxy_server
from optuna.storages.journal import JournalRedisBackend

from benchmarks.speed import rig
from tests.support.processes import Process, free_port

warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
optuna.logging.set_verbosity(optuna.logging.WARNING)


def start(running: ExitStack) -> Callable[[int], None]:
    """A function that evaluates that many trials of a new study."""
    url, port = running.enter_context(rig.valkey()).address.url, free_port()
    running.enter_context(Process(sys.executable, "-m", __name__, url, port))
    storage = GrpcStorageProxy(host="127.0.0.1", port=port)
    storage.wait_server_ready(60)
    return partial(_run, storage)


def _run(storage: GrpcStorageProxy, trials: int) -> None:
    study = optuna.create_study(storage=storage, sampler=optuna.samplers.RandomSampler(1))
    for _ in range(trials):
        trial = study.ask()
        x = [trial.suggest_float(f"x{index}", -5, 5) for index in range(rig.DIMENSION)]
        study.tell(trial, sum(value * value for value in x))


if __name__ == "__main__":
    journal = JournalStorage(JournalRedisBackend(sys.argv[1]))
    run_grpc_proxy_server(journal, host="127.0.0.1", port=int(sys.argv[2]))
