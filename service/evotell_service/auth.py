"""Checks a gRPC call's token before its request is parsed."""

from collections.abc import Awaitable, Callable
from typing import Any

import grpc

from evotell_service import metrics
from evotell_service.servicer import Call
from evotell_service.tokens import Access, Tokens, bearer

_OPEN = "/grpc.health.v1.Health/"
# Whatever is not named here writes, so a new method is closed to read-only tokens by default.
_READING = (
    "/evotell.v1.StudyService/Get",
    "/evotell.v1.StudyService/List",
    "/evotell.v1.BackupService/BackupStudy",
    "/grpc.reflection.",
)


class AuthInterceptor(grpc.aio.ServerInterceptor):
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> Any:
        method = handler_call_details.method
        if not method.startswith(_OPEN):
            header = dict(handler_call_details.invocation_metadata or ()).get("authorization", "")
            access = self._tokens.access(bearer(str(header)))
            if access is Access.NONE:
                return _UNKNOWN
            if access is Access.READ and not method.startswith(_READING):
                return _READ_ONLY
        return await continuation(handler_call_details)


def _refusal(code: grpc.StatusCode, detail: str) -> "grpc.RpcMethodHandler[Any, Any]":
    async def refuse(_: Any, call: Call) -> None:
        # Not under the method's name, which a stranger can make up.
        metrics.CALLS.labels("refused", code.name).inc()
        await call.abort(code, detail)

    # As a stream, so that no request is read.
    return grpc.stream_stream_rpc_method_handler(refuse)


_UNKNOWN = _refusal(
    grpc.StatusCode.UNAUTHENTICATED, "the token is missing or unknown: set EVOTELL_TOKEN"
)
_READ_ONLY = _refusal(grpc.StatusCode.PERMISSION_DENIED, "this token is read-only")
