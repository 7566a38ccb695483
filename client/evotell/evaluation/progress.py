"""A progress bar for the whole study, other machines' evaluations included."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from evotell.rpc.trials import TrialClient
from evotell_engine.errors import Error

_REFRESH_SECONDS = 0.5


@contextmanager
def showing_progress(trial_client: TrialClient, wanted: bool | None) -> Iterator[None]:
    """With None, only on a terminal."""
    if not (sys.stderr is not None and sys.stderr.isatty() if wanted is None else wanted):
        yield
        return
    from tqdm import tqdm

    status, done = trial_client.status(), threading.Event()
    with tqdm(
        desc=trial_client.name, total=status.budget, initial=status.evaluations, unit="trial"
    ) as bar:

        def follow() -> None:
            while not done.wait(_REFRESH_SECONDS):
                _refresh(bar, trial_client)
            _refresh(bar, trial_client)

        thread = threading.Thread(target=follow, name="progress", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


def _refresh(bar: Any, trial_client: TrialClient) -> None:
    with suppress(Error):
        status = trial_client.status(retry_for=0)
        facts = [f"{status.failed} failed"] if status.failed else []
        if status.front:
            facts.insert(0, f"front of {status.front.size}")
        elif (best := status.best) and best.value is None:
            facts.insert(0, f"least violation {best.violation:.6g}")
        elif best:
            facts.insert(0, f"best {best.value:.6g}" + ("" if best.feasible else " (infeasible)"))
        bar.total = status.budget
        bar.set_postfix_str(", ".join(facts), refresh=False)
        bar.update(status.evaluations - bar.n)
        bar.refresh()
