"""What every call has in common: errors become status codes, and each is counted and timed."""

import logging
import time
from collections.abc import Awaitable, Callable
from typing import Any

import grpc
from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message_factory import GetMessageClass

from evotell_engine.errors import Error
from evotell_proto.codes import code_of
from evotell_service import metrics
from evotell_service.servicer import Call
from evotell_store.packing import clip

log = logging.getLogger(__name__)

# Details travel as metadata, of which clients accept about 8 KiB after percent-encoding.
_MAX_DETAIL_BYTES = 2400

Method = Callable[[Any, Call], Awaitable[Any]]

# By whether the requests, and the replies, are a stream.
_HANDLERS: dict[tuple[bool, bool], Callable[..., Any]] = {
    (False, False): grpc.unary_unary_rpc_method_handler,
    (False, True): grpc.unary_stream_rpc_method_handler,
    (True, False): grpc.stream_unary_rpc_method_handler,
}


def register(server: grpc.aio.Server, service: ServiceDescriptor, servicer: object) -> None:
    """Serve each of a service's methods by the servicer's method of the same name."""
    handlers = {
        method.name: _HANDLERS[method.client_streaming, method.server_streaming](
            _guarded(method.name, getattr(servicer, method.name)),
            request_deserializer=GetMessageClass(method.input_type).FromString,
            response_serializer=GetMessageClass(method.output_type).SerializeToString,
        )
        for method in service.methods
        if hasattr(servicer, method.name)  # gRPC answers UNIMPLEMENTED for the others
    }
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(service.full_name, handlers)]
    )


def _guarded(name: str, method: Method) -> Method:
    succeeded = metrics.CALLS.labels(name, "OK")
    seconds = metrics.CALL_SECONDS.labels(name)

    async def handle(request: Any, call: Call) -> Any:
        start = time.perf_counter()
        try:
            response = await method(request, call)
        except Error as error:
            code, detail = code_of(error), str(error)
        except Exception as error:
            log.exception("a call failed", extra={"method": name})
            code, detail = grpc.StatusCode.INTERNAL, f"the service raised {type(error).__name__}"
        else:
            succeeded.inc()
            return response
        finally:
            seconds.observe(time.perf_counter() - start)
        metrics.CALLS.labels(name, code.name).inc()
        return await call.abort(code, clip(detail, _MAX_DETAIL_BYTES).decode())

    return handle
