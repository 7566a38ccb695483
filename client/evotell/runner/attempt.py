"""One run of the command, in a folder of its own."""

import itertools
import json
import os
import signal
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from evotell.runner.inputs import remove_file
from evotell.runner.placeholders import fill
from evotell.runner.processes import ProcessTree
from evotell.runner.results import Source, read_text
from evotell.runner.settings import Settings, leaves_folder
from evotell.trial import Trial
from evotell_engine.errors import Error, InvalidArgument

_STDERR_BYTES = 1000
# SIGHUP, SIGINT and SIGTERM, as Python and as a shell report them.
_STOPPED = {-1, -2, -15, 129, 130, 143}
_STOP_SECONDS = 1.0


class Failed(Error):
    """The command gave no result for this point."""


class Attempt:
    def __init__(self, settings: Settings, trial: Trial, work_dir: Path) -> None:
        self._settings = settings
        self._trial = trial
        self.folder = _fresh_folder(work_dir, trial.id)
        self._params, self._stdout, self._stderr = map(
            self._own_file, ("params.json", "stdout.txt", "stderr.txt")
        )
        self._values: dict[str, Any] = {
            **trial.params,
            "study_dir": settings.study_dir,
            "trial_dir": self.folder,
            "trial_id": trial.id,
            "params_file": self._params,
        }

    def run(self, abort: threading.Event) -> list[float]:
        """The value and the constraints. Any error but `Failed` is no fault of the point."""
        self._prepare()
        try:
            status = self._execute(abort)
        except TimeoutError:
            raise Failed(f"timed out after {self._settings.timeout:g} s") from None
        if status in _STOPPED:
            # A batch system signals every process of a job, and the command may be the first.
            abort.wait(_STOP_SECONDS)
        if status:
            raise Failed(_exit_reason(status))
        try:
            return [n for source in self._settings.sources for n in source.read(self._path(source))]
        except InvalidArgument as error:
            raise Failed(str(error)) from None

    def end_of_stderr(self) -> str:
        with suppress(OSError):
            return read_text(self._stderr, _STDERR_BYTES).strip()
        return ""

    def _prepare(self) -> None:
        for copy in self._settings.copies:
            copy.write(self.folder)
        for template in self._settings.templates:
            template.write(self.folder, self._values)
        for source in self._settings.sources:
            remove_file(self._path(source))  # a copied folder may hold an earlier run's result
        self._params.write_text(json.dumps(self._trial.params, indent=2) + "\n")

    def _execute(self, abort: threading.Event) -> int:
        settings = self._settings
        program, *arguments = (fill(word, self._values) for word in settings.command)
        source = self.folder / fill(settings.stdin, self._values) if settings.stdin else None
        with (
            (source or Path(os.devnull)).open("rb") as stdin,
            self._stdout.open("wb") as stdout,
            self._stderr.open("wb") as stderr,
        ):
            command = [settings.program(program, self.folder), *arguments]
            options = {"cwd": self.folder, "stdin": stdin, "stdout": stdout, "stderr": stderr}
            return ProcessTree().run(
                command, self._environment(), settings.timeout, abort, **options
            )

    def _environment(self) -> dict[str, str]:
        inherited = {key: value for key, value in os.environ.items() if key != "EVOTELL_TOKEN"}
        own = {key: fill(value, self._values) for key, value in self._settings.env.items()}
        return {**inherited, "PWD": str(self.folder), **own}

    def _path(self, source: Source) -> Path:
        if source.file is None:
            return self._stdout
        if leaves_folder(name := fill(source.file, self._values)):
            raise Error(f"the result file {name} is outside the attempt's folder")
        return self.folder / name

    def _own_file(self, name: str) -> Path:
        """The user's file of the same name comes first."""
        return self.folder / (f"evotell-{name}" if self._settings.provides(name) else name)


def _fresh_folder(work_dir: Path, trial_id: str) -> Path:
    work_dir.mkdir(parents=True, exist_ok=True)
    for count in itertools.count(1):
        folder = work_dir / (trial_id if count == 1 else f"{trial_id}.{count}")
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def _exit_reason(status: int) -> str:
    if status > 0:
        return f"exit status {status}" + (f" ({status:#x})" if status > 0xFFFF else "")
    with suppress(ValueError):
        return f"killed by signal {signal.Signals(-status).name}"
    return f"killed by signal {-status}"
