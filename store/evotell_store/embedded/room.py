"""Whether the data folder's disk takes writes.

Valkey exits when it cannot append a write that it must sync. It is then started as a server that
waits for a replica, which serves reads and refuses every write until it is told otherwise.
"""

import logging
import os
import tempfile
import time
from pathlib import Path

import redis

log = logging.getLogger(__name__)

_PROBE_BYTES = 2**18
_LONGEST_PAUSE = 60.0


class Room:
    def __init__(self, folder: Path, fsync: str) -> None:
        self.lacking = False
        self._folder = folder
        self._fsync = fsync
        self._pause = 1.0
        self._next_probe = 0.0

    def settings(self, last_log: str) -> dict[str, object]:
        """For a server that is about to start, given what the one before it logged."""
        cause = self.trouble()
        if not cause and "Can't recover from AOF write error" in last_log:
            # There is room for the probe, but perhaps not for the write that will be repeated.
            cause, self._pause = "a write did not fit", min(2 * self._pause, _LONGEST_PAUSE)
            self._next_probe = time.monotonic() + self._pause
        self.lacking = bool(cause)
        if not self.lacking:
            return {"appendfsync": self._fsync}
        log.error(
            "the disk is full: studies can be read, and work goes on once there is room",
            extra={"folder": str(self._folder), "error": cause},
        )
        # Keys that expire are still written down, which must not end the server.
        return {"appendfsync": "everysec", "min-replicas-to-write": 1}

    def reopen(self, client: redis.Redis) -> None:
        """Let the server take writes again, if there is room by now."""
        if self.lacking and time.monotonic() > self._next_probe:
            self._next_probe = time.monotonic() + 1
            if not self.trouble():
                client.config_set("appendfsync", self._fsync, "min-replicas-to-write", 0)
                self.lacking = False
                log.warning("the disk has room again")

    def trouble(self) -> str | None:
        """By a real write, since free space says nothing of a quota."""
        try:
            with tempfile.TemporaryFile(dir=self._folder) as probe:
                probe.write(os.urandom(_PROBE_BYTES))
                probe.flush()
                os.fsync(probe.fileno())
        except OSError as error:
            return error.strerror
        return None
