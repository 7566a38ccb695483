"""Locks on files. Some file systems keep them within one host, and some have none."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import IO


def open_lock(path: Path) -> IO[bytes]:
    with suppress(FileNotFoundError):
        if path.stat().st_nlink > 1:  # `cp -al` has shared it with another folder
            path.unlink()
    return path.open("ab")


def try_lock(file: IO[bytes]) -> bool:
    """False only if another process is known to hold it."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        pass  # this file system has no locks
    return True
