"""An RQ worker that runs no function but ours, and outlives its Redis."""

import gc
import importlib
import logging
import os
import signal
import time
from contextlib import suppress
from types import FrameType
from typing import Any

import redis
from rq import SimpleWorker
from rq.exceptions import StopRequested
from rq.job import Job
from rq.serializers import JSONSerializer

from evotell_store import keys
from evotell_store.connection import RedisAddress
from evotell_store.jobs import ADVANCE
from evotell_worker.job import advance, stopping

log = logging.getLogger(__name__)

_RECONNECT_SECONDS = 0.5
# RQ blocks on the queue for this long less 15 seconds, and notices a silent Redis 10 seconds later.
_WORKER_TTL = 20
# The engine imports these on first use, which would hold up an Ask for a second.
_SLOW_IMPORTS = ("evotell_engine.registry", "scipy.optimize", "scipy.spatial", "moocore")


class AdvanceJob(Job):
    """RQ would import and call whatever a job names, callbacks included."""

    @property
    def func(self) -> Any:
        if self.func_name != ADVANCE:
            raise ValueError(f"this worker runs only {ADVANCE}, not {self.func_name!r}")
        return advance

    @property
    def success_callback(self) -> None:
        return None

    failure_callback = stopped_callback = success_callback

    def send_webhooks(self, *_: Any, **__: Any) -> None:
        return None


class Worker(SimpleWorker):
    """Does not fork for each job, which would cost more than the job."""

    max_connection_wait_time = 1.0

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        stopping.set()
        self._stop_requested = True  # RQ's own request is lost if it arrives as a job ends
        super().request_stop(signum, frame)  # type: ignore[no-untyped-call]

    def set_shutdown_requested_date(self) -> None:
        """RQ writes to Redis in the signal's handler. An error would be raised into the step."""

    def subscribe(self) -> None:
        """Take no commands through Redis; signals do."""


def work(address: RedisAddress, *, preload: bool = True) -> None:
    """Serve jobs until SIGINT or SIGTERM."""
    _exit_on_signal()
    for module in _SLOW_IMPORTS if preload else ():
        importlib.import_module(module)
    gc.freeze()  # or each full collection walks through every module, in the middle of a step
    # RQ's handler raises this wherever the signal finds it, also outside RQ's own loop.
    with suppress(StopRequested):
        while not _serve(address):
            _exit_on_signal()
            time.sleep(_RECONNECT_SECONDS)


def _exit_on_signal() -> None:
    """Between two of RQ's loops there is nothing to finish."""
    # Not by the default action, which the first process of a container does not have.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))


def _serve(address: RedisAddress) -> bool:
    """Whether it was asked to stop. RQ also returns when Redis troubles it."""
    try:
        with address.connect() as client:
            worker = Worker(
                [keys.QUEUE],
                connection=client,
                job_class=AdvanceJob,
                serializer=JSONSerializer,
                worker_ttl=_WORKER_TTL,
                maintenance_interval=60,
            )
            worker.work(logging_level="WARNING")
    except (redis.RedisError, OSError) as error:
        log.warning("Redis cannot be used; trying again", extra={"error": str(error)})
    return stopping.is_set()
