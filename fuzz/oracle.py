"""What counts as a find: anything but a result or a clear refusal, within the time allowed."""

import signal
import time
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, NoReturn

from evotell_engine.errors import Error
from fuzz.targets import ROOT

SECONDS = 5  # of processor for one input, so that a busy machine makes no finds
_LONGEST_MESSAGE = 10_000


class TooSlow(BaseException):
    """No `Exception`, so that the parser cannot catch it."""


class Verdict(NamedTuple):
    accepted: bool
    seconds: float
    find: str = ""  # the kind of error and where it was raised, as a file's name
    report: str = ""


def judge(check: Callable[[bytes], None], data: bytes) -> Verdict:
    began = time.process_time()
    signal.signal(signal.SIGPROF, _too_slow)
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        accepted = _accepts(check, data)
    except (Exception, TooSlow) as error:
        signal.setitimer(signal.ITIMER_PROF, 0)
        report = "".join(traceback.format_exception(error, limit=-6, chain=False))
        return Verdict(False, time.process_time() - began, _kind(error), report[-3000:])
    signal.setitimer(signal.ITIMER_PROF, 0)
    return Verdict(accepted, time.process_time() - began)


def _accepts(check: Callable[[bytes], None], data: bytes) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # NumPy's warning of an overflow is no clear refusal
        try:
            check(data)
        except Error as refusal:
            if not 0 < len(str(refusal)) <= _LONGEST_MESSAGE:
                raise
            return False
    return True


def _kind(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    ours = [
        f for f in frames if Path(f.filename).is_relative_to(ROOT) and ".venv" not in f.filename
    ]
    frame = next(frame for frame in reversed(ours) if frame.name != "_too_slow")
    return f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"


def _too_slow(*_: object) -> NoReturn:
    raise TooSlow(f"over {SECONDS} s")
