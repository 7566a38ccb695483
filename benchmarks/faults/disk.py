"""A small file system for Redis's data, which can be filled to its last byte."""

import errno
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_FILLER = "filler"


@contextmanager
def small_disk(megabytes: int) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="evotell-disk-") as folder:
        command = ["mount", "-t", "tmpfs", "-o", f"size={megabytes}m", "none", folder]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise OSError(f"`mount` failed: {done.stderr.strip()}")
        try:
            yield Path(folder)
        finally:
            # Lazily, since the child with which a killed Redis was rewriting its file lives on.
            subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk: Path) -> None:
    with (disk / _FILLER).open("ab") as file:
        while free := shutil.disk_usage(disk).free:
            try:
                os.posix_fallocate(file.fileno(), file.seek(0, os.SEEK_END), max(1, free // 2))
            except OSError as error:
                if error.errno != errno.ENOSPC:  # else Redis took some of it first
                    raise


def make_room(disk: Path) -> None:
    (disk / _FILLER).unlink()
