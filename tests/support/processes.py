"""The product's real processes, started as a user would start them."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

EVOTELL = [sys.executable, "-m", "evotell_cli"]


def environment(**variables):
    """Without the developer's own EVOTELL_* settings."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("EVOTELL_")}
    return {**inherited, **variables}


def evotell(*arguments, env=None, **options):
    """Run one command to its end."""
    options = {"capture_output": True, "text": True, "timeout": 120, **options}
    command = [*EVOTELL, *map(str, arguments)]
    return subprocess.run(command, env=environment(**(env or {})), check=False, **options)


def eventually(condition, timeout=30):
    """Wait until `condition()` is true, and return its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{condition} did not hold within {timeout} s"
        time.sleep(0.02)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    """A long-running command. As a context manager it is started, and stopped with its children."""

    def __init__(self, *command, env=None):
        self.command = list(map(str, command))
        self.env = environment(**(env or {}))
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115 (closed on exit)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self._log.close()

    def start(self):
        self.popen = subprocess.Popen(
            self.command, env=self.env, stdout=subprocess.PIPE, stderr=self._log, text=True
        )

    @property
    def log(self):
        """Its standard error so far."""
        self._log.seek(0)
        return self._log.read()

    def children(self):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(self.popen.pid).children(recursive=True)
        return []

    def child(self, word):
        """The youngest descendant with this word on its command line."""
        return [child for child in self.children() if word in " ".join(child.cmdline())][-1]

    def stop(self, how=signal.SIGTERM):
        """Signal it, wait until it and its children are gone, and return its exit status."""
        children = self.children() if self.popen.poll() is None else []
        self.popen.send_signal(how)
        self.popen.send_signal(signal.SIGCONT)
        try:
            self.popen.wait(45)
            eventually(lambda: not any(map(alive, children)))
        finally:
            self.popen.kill()
            self.popen.stdout.close()
            for child in filter(alive, children):
                child.kill()
        return self.popen.returncode


class Service(Process):
    """`evotell serve` on free ports. Started again, it takes the same ones."""

    def __init__(self, *flags, env=None, usual_workers=False):
        flags = flags if usual_workers else ("--workers", 1, *flags)  # which starts sooner
        super().__init__(*EVOTELL, "serve", "--port", 0, "--http-port", 0, *flags, env=env)

    def start(self):
        super().start()
        line = self.popen.stdout.readline()
        assert line.startswith("listening on "), self.log
        self.address = line.split()[-1]
        self.url = self.popen.stdout.readline().split()[-1].rstrip("/")
        for flag, address in ("--port", self.address), ("--http-port", self.url):
            self.command += [flag, address.rpartition(":")[2]]


class Worker(Process):
    def __init__(self, redis_url, *flags, env=None):
        super().__init__(*EVOTELL, "worker", "--redis", redis_url, *flags, env=env)
