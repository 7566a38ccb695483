"""Keeps a fuzzer's inputs within its memory and its folder, and from commands and connections."""

import logging
import os
import resource
import sys
from pathlib import Path
from typing import Any

from fuzz.targets import ROOT

MEMORY_BYTES = 2 * 2**30
_FORBIDDEN = (
    "subprocess.",
    "os.system",
    "os.exec",
    "os.fork",
    "os.posix_spawn",
    "socket.connect",
    "socket.getaddrinfo",
)
_OF_A_PATH = {"open", "os.listdir", "os.scandir", "os.mkdir", "os.remove", "os.chmod", "os.rename"}


class Escape(Exception):
    """An input came close to acting outside the fuzzer's folder. The act was stopped."""


def enter(folder: Path) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    logging.disable(logging.WARNING)
    sys.dont_write_bytecode = True
    sys.path[:] = map(os.path.abspath, sys.path)
    os.chdir(folder)
    os.environ["PATH"] = str(folder)
    own = f"{folder.resolve()}/", f"{ROOT}/fuzz/.cache/"
    code = tuple(f"{entry}/" for entry in sys.path)

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        if event.startswith(_FORBIDDEN):
            raise Escape(event)
        if event in _OF_A_PATH and not isinstance(arguments[0], int):
            path = os.path.abspath(os.fsdecode(arguments[0])) + "/"  # noqa: PTH100
            # Modules are imported late, and a traceback reads their source.
            if not path.startswith(own) and not (
                path.startswith(code) and _reads(event, arguments)
            ):
                raise Escape(f"{event} {path}")

    sys.addaudithook(watch)


def _reads(event: str, arguments: tuple[Any, ...]) -> bool:
    if event == "open":
        return not arguments[2] & (os.O_WRONLY | os.O_RDWR)
    return event in ("os.listdir", "os.scandir")
