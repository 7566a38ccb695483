"""A claim on a data folder: an empty file whose name says which process has the folder.

All of it is in the name, so that it appears at once and can be made on a full disk.
"""

import os
import socket
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self
from urllib.parse import quote, unquote

import psutil

_PREFIX = "owner,"


@dataclass(frozen=True)
class Claim:
    host: str
    pid: int
    since: int  # when that process began, since its id may pass to another
    boot: str  # the same for all processes of one running kernel, in containers or not
    namespace: int  # within which the id holds
    folder: int  # the inode, which a copy of the folder does not share
    nonce: str

    @classmethod
    def of_this_process(cls, folder: Path) -> Self:
        since = round(psutil.Process().create_time())
        host, inode, nonce = socket.gethostname(), folder.stat().st_ino, os.urandom(4).hex()
        return cls(host, os.getpid(), since, _boot(), _namespace(), inode, nonce)

    @classmethod
    def all_in(cls, folder: Path) -> list[Self]:
        found = []
        for file in folder.iterdir():
            if file.name.startswith(_PREFIX):
                with suppress(ValueError):
                    host, pid, since, boot, space, inode, nonce = file.name.split(",")[1:8]
                    numbers = int(pid), int(since)
                    found.append(cls(unquote(host), *numbers, boot, int(space), int(inode), nonce))
        return found

    @property
    def name(self) -> str:
        parts = (quote(str(getattr(self, field.name)), safe="") for field in fields(self))
        return _PREFIX + ",".join(parts)

    def is_alive(self) -> bool | None:
        """For a process in this kernel and namespace. None if it may be another with its id."""
        try:
            process = psutil.Process(self.pid)
            if process.status() == psutil.STATUS_ZOMBIE:
                return False
            # Setting the clock moves every process's start, so a difference proves nothing.
            return abs(process.create_time() - self.since) < 2 or None
        except psutil.NoSuchProcess:
            return False
        except psutil.Error:
            return None


def _boot() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip().replace("-", "")[:16]
    except OSError:
        return str(round(psutil.boot_time()))


def _namespace() -> int:
    try:
        return Path("/proc/self/ns/pid").stat().st_ino
    except OSError:
        return 0
