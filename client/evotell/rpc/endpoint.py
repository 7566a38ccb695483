"""Where a service is, and how to prove oneself to it."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import grpc

from evotell_engine.errors import InvalidArgument

File: TypeAlias = str | os.PathLike[str] | None

DEFAULT_ADDRESS = "localhost:50051"
_LOOPBACK = re.compile(r"(localhost|127\.[\d.]+|\[::1\])(:\d+)?")


@dataclass(frozen=True)
class Endpoint:
    address: str
    token: str = field(repr=False)
    credentials: grpc.ChannelCredentials | None = field(repr=False)

    @classmethod
    def resolve(
        cls,
        address: str | None = None,
        token: str | None = None,
        tls: bool | None = None,
        ca_file: File = None,
        cert_file: File = None,
        key_file: File = None,
    ) -> "Endpoint":
        """Whatever is None comes from its EVOTELL_* variable."""
        address = address or os.environ.get("EVOTELL_ADDRESS") or DEFAULT_ADDRESS
        if not isinstance(address, str) or address.startswith(("http://", "https://")):
            raise InvalidArgument(f"the address must be HOST:PORT of gRPC, got {address!r}")
        token = (os.environ.get("EVOTELL_TOKEN", "") if token is None else token).strip()
        if not (token.isascii() and token.isprintable()):
            raise InvalidArgument("the token must be one line of printable ASCII")
        authority = _read(ca_file, "EVOTELL_CA_FILE")
        chain, key = _read(cert_file, "EVOTELL_CERT_FILE"), _read(key_file, "EVOTELL_KEY_FILE")
        if (chain is None) != (key is None):
            raise InvalidArgument("a client certificate needs both its cert file and its key file")
        if tls is None:
            asked = os.environ.get("EVOTELL_TLS", "").lower() in ("1", "true", "yes")
            tls = asked or bool(authority or chain)
        credentials = grpc.ssl_channel_credentials(authority, key, chain) if tls else None
        return cls(address, token, credentials)

    @property
    def metadata(self) -> tuple[tuple[str, str], ...] | None:
        return (("authorization", f"Bearer {self.token}"),) if self.token else None

    def open(self, module: Any = grpc) -> Any:
        """A channel of `grpc` or of `grpc.aio`."""
        options = [
            # By default gRPC waits up to two minutes before it finds a restarted service.
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 1000),
            ("grpc.dns_min_time_between_resolutions_ms", 2000),
            # Pings during a call find a connection whose other end has vanished, and replace it.
            ("grpc.keepalive_time_ms", 10_000),
            ("grpc.keepalive_timeout_ms", 10_000),
            ("grpc.http2.ping_timeout_ms", 10_000),
            ("grpc.http2.max_pings_without_data", 0),
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.enable_retries", 0),
            # A cluster's https_proxy cannot reach this machine's loopback.
            ("grpc.enable_http_proxy", int(not _LOOPBACK.fullmatch(self.address))),
        ]
        if self.credentials:
            return module.secure_channel(self.address, self.credentials, options)
        return module.insecure_channel(self.address, options)


def _read(file: File, variable: str) -> bytes | None:
    if not (file := file or os.environ.get(variable)):
        return None
    try:
        return Path(file).read_bytes()
    except OSError as error:
        raise InvalidArgument(f"cannot read {file}: {error.strerror}") from None
