"""A connection to a service."""

import atexit
import os
import socket
from collections.abc import Iterable, Mapping, Sequence
from types import TracebackType
from typing import Any, Self

from evotell.backup import transfer
from evotell.backup.streams import Streams
from evotell.rpc.encoding import text
from evotell.rpc.endpoint import Endpoint, File
from evotell.rpc.leases import LeaseKeeper, check_lease
from evotell.rpc.transport import Transport
from evotell.study import Study
from evotell_engine.checks import shown
from evotell_engine.definition import Definition
from evotell_engine.errors import Error, InvalidArgument
from evotell_proto import evotell_pb2 as pb
from evotell_proto.definitions import create_request, creation_error
from evotell_proto.limits import DEFAULT_LEASE_SECONDS, PROTOCOL


class Client:
    """Safe to share between threads. Close it, or use `with`, to give its leases back at once.

    `address` is HOST:PORT. Calls are repeated through restarts for `retry_for` seconds, but an
    address that was never reached is reported within seconds. TLS is on with `tls=True` or any of
    the files: the authority to trust, and this client's own certificate and key. `evaluator` names
    this client in the history.

    The defaults come from EVOTELL_ADDRESS, EVOTELL_TOKEN, EVOTELL_TLS, EVOTELL_CA_FILE,
    EVOTELL_CERT_FILE, EVOTELL_KEY_FILE and EVOTELL_EVALUATOR.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        retry_for: float = 300,
        tls: bool | None = None,
        ca_file: File = None,
        cert_file: File = None,
        key_file: File = None,
        evaluator: str | None = None,
    ) -> None:
        endpoint = Endpoint.resolve(address, token, tls, ca_file, cert_file, key_file)
        self.address = endpoint.address
        self.dashboard_url: str | None = None  # known only to `embedded`
        self.evaluator = text(evaluator or os.environ.get("EVOTELL_EVALUATOR") or _this_process())
        self._transport = Transport(endpoint, retry_for)
        self._leases = LeaseKeeper(self._transport)
        atexit.register(self.close)

    def __repr__(self) -> str:
        return f"Client({self.address!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def close(self) -> None:
        """Give back the trials that it holds, and disconnect."""
        atexit.unregister(self.close)
        if not self._transport.forked:  # a child must not release what its parent is evaluating
            self._leases.close()
        self._transport.close()

    def create_study(
        self,
        name: str,
        bounds: Any,
        *,
        budget: int,
        algorithm: str = "auto",
        options: Mapping[str, Any] | None = None,
        seed: int | None = None,
        maximize: bool = False,
        target: float | None = None,
        synchronous: bool = False,
        constraints: int = 0,
        noisy: bool = False,
        lease: float = DEFAULT_LEASE_SECONDS,
        outputs: Mapping[str, Any] | None = None,
        rules: Sequence[str] = (),
        digits: int | None = None,
        patience: int | None = None,
    ) -> Study:
        """Create a study, or open the one of that name, so that running a script again resumes it.

        `bounds` is a list of (low, high) pairs, or a dict from name to a pair, `Real`, `Integer`,
        `Ordered` or `Categorical`. `outputs` leads from a name to an `Output`, and replaces
        `maximize` and `constraints`, which is how many come with each value. `rules`, such as
        "a + b <= 1", hold for every trial. `digits` rounds proposed reals. With `patience`, the
        study finishes after that many results without a better one.

        Raises `Conflict` if the study exists with other arguments; `lease` aside, they are compared
        as first given, and the budget may be the first or the current one.
        """
        definition = Definition(
            bounds,
            budget,
            algorithm,
            {} if options is None else options,
            seed,
            maximize,
            target,
            synchronous,
            constraints,
            noisy,
            outputs,
            rules,
            digits,
            patience,
        )
        check_lease(lease)
        request = create_request(_name(name), definition, lease)
        try:
            return self._open(self._transport.write("CreateStudy", request).study)
        except Error as error:
            raise creation_error(error, definition) from None

    def study(self, name: str) -> Study:
        request = pb.GetStudyRequest(study=_name(name), protocol=PROTOCOL)
        return self._open(self._transport.call("GetStudy", request).study)

    def studies(self) -> list[Study]:
        """Every study, in the order of their names."""
        pages = self._transport.pages("ListStudies", pb.ListStudiesRequest(protocol=PROTOCOL))
        return [self._open(message) for page in pages for message in page.studies]

    def backup(self, file: transfer.BackupFile, names: Iterable[str] | None = None) -> list[str]:
        """Write these studies, or all, to a path or a binary file, and return their names.

        They go on running; each is saved as it stood at one instant.
        """
        chosen = None if names is None else _names(names)
        return transfer.back_up(Streams(self._transport), file, chosen)

    def restore(
        self,
        file: transfer.BackupFile,
        names: Iterable[str] | None = None,
        *,
        replace: bool = False,
    ) -> list[str]:
        """Create these studies, or all, from a backup, and return their names.

        A dict from old name to new renames them. Nothing is restored from a damaged file, or if
        one of the names is taken (`Conflict`), unless `replace` allows deleting that study.
        """
        chosen = None if names is None else _names(names)
        return transfer.restore(Streams(self._transport), file, chosen, replace)

    def _open(self, message: pb.Study) -> Study:
        return Study(message, self._transport, self._leases, self.evaluator)


def _name(name: object) -> str:
    if not (isinstance(name, str) and name.isprintable()):
        raise InvalidArgument(f"a study's name must be printable text, got {shown(name)}")
    return name


def _names(names: Iterable[str]) -> dict[str, str]:
    """From each name to itself, or to the one that a mapping gives it."""
    if isinstance(names, Mapping):
        return {_name(old): _name(new) for old, new in names.items()}
    return {_name(name): name for name in ([names] if isinstance(names, str) else names)}


def _this_process() -> str:
    return f"{socket.gethostname().partition('.')[0]}:{os.getpid()}"
