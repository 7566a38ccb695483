"""A command as an evaluator."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeAlias

from evotell.evaluation.loop import Evaluation, Loop
from evotell.evaluation.progress import showing_progress
from evotell.runner.attempt import Attempt, Failed
from evotell.runner.inputs import remove_folder
from evotell.runner.settings import Settings
from evotell.status import Status
from evotell.study import Study
from evotell.trial import Trial
from evotell_engine.definition import Definition
from evotell_engine.errors import Error

# Hears of each attempt as it ends, from the thread that ran it.
Observer: TypeAlias = Callable[[Trial, Evaluation], None]


class AttemptFailed(Error):
    def __init__(self, cause: str, stderr: str, folder: Path) -> None:
        super().__init__(f"{cause}; standard error ends: {stderr}" if stderr else cause)
        self.cause, self.stderr, self.folder = cause, stderr, folder


def run_study(
    study: Study, settings: Settings, work_dir: Path, jobs: int, observe: Observer, progress: bool
) -> None:
    """Evaluate until the study is finished. Raises `AttemptFailed` if the first several fail."""
    # Folders are removed on the side, so that a large one delays no result.
    with ThreadPoolExecutor(1) as cleaner, showing_progress(study._trials, progress):

        def discard(folder: Path) -> None:
            cleaner.submit(remove_folder, folder)

        command = Command(study.definition, settings, work_dir.absolute(), observe, discard)
        Loop(study._trials, command).run(jobs)


def parting_status(study: Study) -> Status:
    """Without waiting for a service that was stopped along with this process."""
    return study._trials.status(retry_for=0)


class Command:
    def __init__(
        self,
        definition: Definition,
        settings: Settings,
        work_dir: Path,
        observe: Observer,
        discard: Callable[[Path], None],
    ) -> None:
        self._definition = definition
        self._settings = settings
        self._work_dir = work_dir
        self._observe = observe
        self._discard = (lambda _: None) if settings.keep else discard

    def __call__(self, trials: list[Trial], abort: threading.Event) -> list[Evaluation]:
        (trial,) = trials
        try:
            evaluation = self._evaluate(trial, abort)
        except (OSError, UnicodeError) as error:  # such as a full disk, which fails no trial
            raise Error(f"cannot run the command: {error}") from None
        self._observe(trial, evaluation)
        return [evaluation]

    def _evaluate(self, trial: Trial, abort: threading.Event) -> Evaluation:
        attempt = Attempt(self._settings, trial, self._work_dir)
        try:
            value, *constraints = self._checked(attempt.run(abort))
        except Failed as cause:
            error = AttemptFailed(str(cause), attempt.end_of_stderr(), attempt.folder)
            return Evaluation(error=error, reason=str(error))
        except BaseException:
            self._discard(attempt.folder)
            raise
        self._discard(attempt.folder)
        return Evaluation(value, constraints)

    def _checked(self, numbers: list[float]) -> list[float]:
        """The service would fail these too, but without the folder and the standard error."""
        too_good = math.inf if self._definition.maximize else -math.inf
        if math.isnan(numbers[0]) or numbers[0] == too_good:
            raise Failed(f"the result is {'NaN' if math.isnan(numbers[0]) else numbers[0]}")
        if len(numbers) != 1 + (count := self._definition.constraints):
            expected = f"the value and {count} constraints" if count else "one"
            raise Failed(f"the result has {len(numbers)} numbers; expected {expected}")
        if any(map(math.isnan, numbers)):
            raise Failed("a constraint is NaN")
        return numbers
