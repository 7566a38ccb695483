"""Moves studies between a service and a backup file."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, TypeAlias

from evotell.backup.archive import BackupReader, BackupWriter, replacing, seekable
from evotell.backup.streams import Streams
from evotell_engine.errors import Conflict, InvalidArgument, NotFound
from evotell_proto import evotell_pb2 as pb

BackupFile: TypeAlias = str | os.PathLike[str] | IO[bytes]


def back_up(streams: Streams, file: BackupFile, names: Iterable[str] | None) -> list[str]:
    with _file_errors("write", file), ExitStack() as stack:
        folder = None
        if isinstance(file, str | os.PathLike):
            file, folder = stack.enter_context(_opened_for_writing(Path(file)))
        writer, complete = BackupWriter(file), False
        try:
            for name in streams.names() if names is None else names:
                _add(writer, streams, name, folder, required=names is not None)
            complete = True
        finally:
            writer.close(complete=complete)
    return writer.names


def restore(
    streams: Streams, file: BackupFile, names: Mapping[str, str] | None, replace: bool
) -> list[str]:
    """`names` leads from a study in the file to the name that it gets."""
    with _file_errors("read", file), ExitStack() as stack:
        if isinstance(file, str | os.PathLike):
            file = stack.enter_context(Path(file).open("rb"))
        reader = BackupReader(stack.enter_context(seekable(file)))
        names = {name: name for name in reader.names} if names is None else names
        _check(names, reader.names, [] if replace else streams.names())
        for source, target in names.items():
            first = pb.RestoreStudyRequest(study=target, replace=replace)
            streams.upload(first, partial(reader.chunks, source))
    return list(names.values())


@contextmanager
def _opened_for_writing(path: Path) -> Iterator[tuple[IO[bytes], Path | None]]:
    """The file, and a folder for scratch files."""
    if path.exists() and not path.is_file():  # a pipe or a device must stay what it is
        with path.open("wb") as file:
            yield file, None
    else:
        # The temporary folder may be small, and this one has to hold the backup anyway.
        with replacing(path.resolve()) as file:
            yield file, path.resolve().parent


def _add(
    writer: BackupWriter, streams: Streams, name: str, folder: Path | None, required: bool
) -> None:
    # A stream that breaks off is begun again, which an archive does not allow.
    with tempfile.TemporaryFile(dir=folder) as stream:
        try:
            streams.download(name, stream)
        except NotFound:
            if required:
                raise
        else:
            stream.seek(0)
            writer.add(name, stream)


def _check(names: Mapping[str, str], stored: list[str], existing: list[str]) -> None:
    if missing := sorted(set(names) - set(stored)):
        raise NotFound(f"the backup has no study {missing[0]!r}; it has {_listed(stored)}")
    if len(set(names.values())) < len(names):
        raise InvalidArgument("two studies cannot be restored under one name")
    if taken := sorted(set(names.values()) & set(existing)):
        raise Conflict(
            f"nothing was restored, as the service already has {_listed(taken)}: "
            "restore under another name (--as), or replace what is there (--replace)"
        )


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - 10} more" if len(names) > 10 else ""
    return (", ".join(f"{name!r:.200}" for name in names[:10]) or "none") + more


@contextmanager
def _file_errors(verb: str, file: BackupFile) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        shown = file if isinstance(file, str | os.PathLike) else "the backup"
        raise InvalidArgument(f"cannot {verb} {shown}: {error.strerror or error}") from None
