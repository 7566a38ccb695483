"""Runs a command, and can end every process that it started."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import psutil

from evotell.evaluation.loop import Aborted

GRACE_SECONDS = 3.0  # for a launcher such as mpirun to stop its ranks on other machines
_KILL_SECONDS = 5.0  # a process that waits for a dead disk cannot be killed at all
_POLL_SECONDS = 0.1
_ZOMBIE = psutil.STATUS_ZOMBIE
_MARK = "EVOTELL_ATTEMPT_MARK"

# The command is kept from the terminal's Ctrl-C, which would look like a failure of the point.
if sys.platform == "win32":
    _APART: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _APART: dict[str, Any] = {"start_new_session": True}


class ProcessTree:
    """A command and its descendants.

    MPI launchers and daemons leave the process group and outlive their parents. So a member is
    whatever is in the command's session, has its mark in the environment, or descends from one.
    """

    def __init__(self) -> None:
        self._mark = os.urandom(12).hex()
        self._root: subprocess.Popen[bytes] | None = None
        self._since = psutil.Process().create_time()  # no member is older
        self._members: set[psutil.Process] = set()

    def run(
        self,
        command: Sequence[str],
        env: Mapping[str, str],
        timeout: float,
        abort: threading.Event,
        **options: Any,
    ) -> int:
        """The exit status. Raises `TimeoutError` or `Aborted` once every member has ended."""
        try:
            env = {**env, _MARK: self._mark}
            self._root = subprocess.Popen(command, env=env, **_APART, **options)
            with suppress(psutil.Error):
                self._since = psutil.Process(self._root.pid).create_time()
            status = _wait(self._root, timeout, abort)
        except BaseException:
            self._end()
            raise
        if status:  # a launcher that crashed has not stopped its ranks
            self._end()
        else:
            self._end_group()
        return status

    def _end(self) -> None:
        try:
            self._signal_until_gone("terminate", GRACE_SECONDS)
        finally:
            self._signal_until_gone("kill", _KILL_SECONDS)

    def _signal_until_gone(self, how: str, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        signalled: set[psutil.Process] = set()
        while (living := self._living()) and time.monotonic() < deadline:
            for process in living - signalled:
                with suppress(psutil.Error):
                    getattr(process, how)()
            signalled |= living
            time.sleep(_POLL_SECONDS / 2)

    def _end_group(self) -> None:
        """What a finished command left in the background. A daemon may serve others, and stays."""
        if sys.platform != "win32" and self._root:
            with suppress(OSError):
                os.killpg(self._root.pid, signal.SIGKILL)

    def _living(self) -> set[psutil.Process]:
        children: dict[int, list[psutil.Process]] = {}
        found = []
        for pid in psutil.pids():
            with suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if process.create_time() >= self._since and process.status() != _ZOMBIE:
                    children.setdefault(process.ppid(), []).append(process)
                    if process in self._members or self._belongs(process):
                        found.append(process)
        for process in found:  # grows as it is walked
            found += [c for c in children.pop(process.pid, ()) if _younger(c, process)]
        self._members = set(found)
        return self._members

    def _belongs(self, process: psutil.Process) -> bool:
        if self._root and process.pid == self._root.pid and self._root.returncode is None:
            return True
        if sys.platform != "win32" and self._root and os.getsid(process.pid) == self._root.pid:
            return True
        return process.environ().get(_MARK) == self._mark


def _younger(child: psutil.Process, parent: psutil.Process) -> bool:
    """On Windows an orphan keeps its parent's id, which another process may have by now."""
    with suppress(psutil.Error):
        return child.create_time() >= parent.create_time()
    return False


def _wait(process: subprocess.Popen[bytes], timeout: float, abort: threading.Event) -> int:
    # Popen.wait with a time-out sleeps between looks, which would leave the evaluator idle.
    ended = threading.Event()

    def reap() -> None:
        process.wait()
        ended.set()

    threading.Thread(target=reap, name="command", daemon=True).start()
    deadline = time.monotonic() + timeout
    while not ended.wait(_POLL_SECONDS):
        if abort.is_set():
            raise Aborted
        if time.monotonic() >= deadline:
            raise TimeoutError
    return process.returncode
