"""A backup file: a ZIP archive with a member for each study, and a manifest that names them.

An archive ends with its directory and has a checksum for each member, so a file that is cut off or
damaged is known before anything is restored.
"""

import json
import os
import shutil
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from evotell_engine.errors import InvalidArgument
from evotell_engine.formats import migrate
from evotell_proto.limits import BACKUP_CHUNK_BYTES

_MIGRATIONS: list[Callable[[dict[str, Any]], dict[str, Any]]] = []  # of the manifest
FORMAT = len(_MIGRATIONS) + 1
_MANIFEST = "evotell-backup.json"
# What zipfile and json raise, depending on which byte is wrong.
_DAMAGE = (
    BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    LookupError,
    TypeError,
)


class BackupWriter:
    def __init__(self, file: IO[bytes]) -> None:
        self._archive = ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1)
        self.names: list[str] = []

    def add(self, name: str, stream: IO[bytes]) -> None:
        with self._archive.open(_member(len(self.names)), "w", force_zip64=True) as member:
            shutil.copyfileobj(stream, member, BACKUP_CHUNK_BYTES)
        self.names.append(name)

    def close(self, *, complete: bool) -> None:
        """An archive that is not complete gets no manifest, and so is no backup."""
        if complete:
            manifest = json.dumps({"format": FORMAT, "studies": self.names}, indent=2)
            self._archive.writestr(ZipInfo(_MANIFEST, time.localtime()[:6]), manifest)
        self._archive.close()


class BackupReader:
    """Reads the whole file once, to check it."""

    def __init__(self, file: IO[bytes]) -> None:
        try:
            self._archive = ZipFile(file)
            self.names = _names(json.loads(self._archive.read(_MANIFEST)))
            for name in self.names:
                for _ in self.chunks(name):
                    pass
        except _DAMAGE as error:
            raise InvalidArgument(
                f"the file is cut off, damaged or not a backup, so nothing was restored ({error})"
            ) from None

    def chunks(self, name: str) -> Iterator[bytes]:
        with self._archive.open(_member(self.names.index(name))) as member:
            while chunk := member.read(BACKUP_CHUNK_BYTES):
                yield chunk


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the path only once it is whole and on disk."""
    handle, draft = tempfile.mkstemp(prefix=f"{path.name}.", suffix=".partial", dir=path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(handle)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


@contextmanager
def seekable(file: IO[bytes]) -> Iterator[IO[bytes]]:
    """The file itself, or a temporary copy of what comes through a pipe."""
    if file.seekable():
        yield file
        return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(file, copy, BACKUP_CHUNK_BYTES)
        yield copy


def _member(index: int) -> str:
    # By number, since not every study's name can be a file's.
    return f"studies/{index}"


def _names(manifest: dict[str, Any]) -> list[str]:
    manifest = migrate(manifest, manifest["format"], _MIGRATIONS, "the backup")
    return list(map(str, manifest["studies"]))
