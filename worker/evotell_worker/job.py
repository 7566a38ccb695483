"""The job: advance a study, and go on doing so while it keeps falling due and no other waits."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rq import get_current_job

from evotell_engine.errors import Error, LaterFormat, NotFound, Unavailable, UnknownFormat
from evotell_store.worker_store import Notices, Step, Work, WorkerStore
from evotell_worker import metrics
from evotell_worker.step import Stepper

log = logging.getLogger(__name__)

# A fast evaluator needs its next batch sooner than RQ can turn a job around.
_LINGER_SECONDS = 0.25
_LONGEST_JOB_SECONDS = 30.0
_LOOK_SECONDS = 0.01  # between looks at the queue, while it lingers
_HEARTBEAT_SECONDS = 0.5
_LATE_SECONDS = 2.0  # a job that replaces a dead worker's comes no sooner

stopping = threading.Event()  # set once the worker has been asked to stop


def advance(name: str) -> None:
    """Safe to run twice, or twice at once: only a step from the current revision is committed."""
    job = get_current_job()
    assert job is not None
    try:
        AdvanceJob(WorkerStore(job.connection), name).run()
    except NotFound:
        pass  # deleted since
    except (Unavailable, UnknownFormat) as error:
        # The study stays due, so a sweep will enqueue it again.
        log.warning("could not advance a study", extra={"study": name, "error": str(error)})


class AdvanceJob:
    def __init__(self, store: WorkerStore, name: str) -> None:
        self._store = store
        self._name = name
        self._stepper: Stepper | None = None
        self._revision = ""
        self._next_look = 0.0

    def run(self) -> None:
        with self._heartbeats():
            if self._must_leave():
                self.advance_once()
            else:
                self._linger()
        self._store.leave(self._name)

    def advance_once(self) -> bool:
        """Whether the study was due and its next batch is now committed."""
        if (work := self._store.load(self._name, self._revision)) is None:
            return False
        metrics.WAIT.observe(work.waited)
        if work.waited > _LATE_SECONDS and not self._store.begin_late_step(self._name):
            return False
        with metrics.ADVANCE.time():
            step = self._step(work)
            self._revision = (step and self._store.commit(self._name, work, step)) or ""
        metrics.STEPS.labels("committed" if self._revision else "stale" if step else "failed").inc()
        return bool(self._revision)

    def _linger(self) -> None:
        deadline = time.monotonic() + _LONGEST_JOB_SECONDS
        with self._store.notices() as notices:
            while self.advance_once() and time.monotonic() < deadline and self._falls_due(notices):
                pass

    def _falls_due(self, notices: Notices) -> bool:
        deadline = time.monotonic() + _LINGER_SECONDS
        while time.monotonic() < deadline and not self._must_leave():
            if notices.next(_LOOK_SECONDS) == self._name:
                return True
        return False

    def _must_leave(self) -> bool:
        """An idle worker takes a job at once, so one in the queue has no other worker."""
        if time.monotonic() < self._next_look:
            return False
        self._next_look = time.monotonic() + _LOOK_SECONDS
        return stopping.is_set() or self._store.others_wait()

    def _step(self, work: Work) -> Step | None:
        try:
            if work.definition or self._stepper is None:
                self._stepper = Stepper(work, self._store.reader(self._name))
            return self._stepper.step(work)
        except (NotFound, Unavailable):
            raise
        except LaterFormat:
            self._store.step_aside(self._name)  # for a worker of that release
            raise
        except Exception as error:
            log.exception("the algorithm failed", extra={"study": self._name})
            cause = str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}"
            self._store.leave(self._name, work.revision, cause)
            return None

    @contextmanager
    def _heartbeats(self) -> Iterator[None]:
        """Keep a long step from being taken for a lost job."""
        done = threading.Event()

        def beat() -> None:
            while not done.wait(_HEARTBEAT_SECONDS):
                with suppress(Unavailable):
                    self._store.heartbeat(self._name)

        threading.Thread(target=beat, name="signs-of-life", daemon=True).start()
        try:
            yield
        finally:
            done.set()
