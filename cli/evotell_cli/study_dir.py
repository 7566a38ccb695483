"""The folder beside a study file, which holds its embedded service and its attempts."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from evotell.client import Client
from evotell.embedding import embedded
from evotell.runner.inputs import HOME_SUFFIX
from evotell_engine.errors import Conflict, Error

_GONE_SECONDS = 5  # nothing restarts a service that ended with its command


class StudyDir:
    def __init__(self, study_file: Path) -> None:
        self.folder = study_file.with_name(study_file.stem + HOME_SUFFIX)
        self.data = self.folder / "data"
        self.attempts = self.folder / "attempts"
        self._notice = self.folder / "service.json"

    @property
    def address(self) -> str | None:
        """Of the service that another command is running here."""
        with suppress(OSError, ValueError, KeyError, psutil.Error):
            notice = json.loads(self._notice.read_text())
            owner = psutil.Process(notice["pid"])
            # The id may have passed to another process, and the port to another service.
            same = abs(owner.create_time() - notice["since"]) < 2
            if same and owner.status() != psutil.STATUS_ZOMBIE:
                return str(notice["address"])
        return None

    @contextmanager
    def serving(self) -> Iterator[Client]:
        if address := self.address:
            raise Conflict(
                f"another evotell command is using {self.folder}; to add evaluators to it, give "
                f"--address {address}"
            )
        with embedded(self.data) as client:
            self._announce(client.address)
            try:
                yield client
            finally:
                self._notice.unlink(missing_ok=True)

    @contextmanager
    def joining(self) -> Iterator[Client]:
        """The service that is running here, or else one for the length of the block."""
        address = self.address
        shared = address and Client(address, token="", tls=False, retry_for=_GONE_SECONDS)
        with shared or self.serving() as client:
            yield client

    def _announce(self, address: str) -> None:
        notice = {"address": address, "pid": os.getpid(), "since": psutil.Process().create_time()}
        try:
            self._notice.write_text(json.dumps(notice))
        except OSError as error:
            raise Error(f"cannot write {self._notice}: {error.strerror}") from None
