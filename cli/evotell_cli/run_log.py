"""What `evotell run` says on standard error."""

import os
import shlex
import sys
import textwrap
import threading
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from evotell.evaluation.loop import Evaluation
from evotell.runner.evaluator import AttemptFailed
from evotell.runner.settings import Settings
from evotell.trial import Trial
from evotell_cli.terminal import printable


class RunLog:
    def __init__(self) -> None:
        self.has_bar = sys.stderr.isatty()
        # By thread. A job takes no trial before its last result is acknowledged.
        self._latest: dict[int, list[str]] = {}

    def observe(self, trial: Trial, evaluation: Evaluation) -> None:
        if isinstance(error := evaluation.error, AttemptFailed):
            say(f"trial {trial.id} failed: {printable(error.cause)}; see {_short(error.folder)}")
            return
        numbers = [str(number) for number in (evaluation.value, *evaluation.constraints)]
        self._latest[threading.get_ident()] = [trial.id, *numbers]
        if not self.has_bar:
            say(f"trial {trial.id}: {' '.join(numbers)}")

    def rescue(self, study_file: Path, address: str | None) -> None:
        """Each of these may have taken hours, and telling one twice does no harm."""
        if self._latest:
            say("These results may not have reached the service. Once it is back, run:")
        for result in list(self._latest.values()):
            where = ["--address", address] if address else []
            say("  " + command_line(["tell", str(study_file), *result, *where]))


def diagnosis(failure: AttemptFailed, settings: Settings) -> str:
    cause = printable(failure.cause)
    lines = [f"evotell: every attempt of this run has failed. The first: {cause}"]
    if failure.stderr:
        stderr = "\n".join(map(printable, failure.stderr.expandtabs().splitlines()))
        lines += ["Its standard error ends:", textwrap.indent(stderr, "  ")]
    for word in settings.out_of_reach():
        lines.append(f'The command runs in a fresh folder, so write "{{study_dir}}/{word}".')
    lines.append(f"Its files are in {_short(failure.folder)}. Mend the cause and run again.")
    return "\n".join(lines)


def command_line(words: list[str], token: str | None = None) -> str:
    """Without the token, which does not belong in a log."""
    if token:
        hidden = {token: "TOKEN", f"--token={token}": "--token=TOKEN"}
        words = [hidden.get(word, word) for word in words]
    if os.name == "nt":
        return " ".join(["evotell", *(f'"{word}"' if " " in word else word for word in words)])
    return shlex.join(["evotell", *words])


def say(text: str) -> None:
    with suppress(OSError):  # a closed terminal must not cost a result
        tqdm.write(text + "\n", file=sys.stderr, end="")


def _short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
