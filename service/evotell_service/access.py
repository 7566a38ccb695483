"""Which token may call which method, whatever carries the call."""

from evotell_engine.errors import Error, PermissionDenied, Unauthenticated
from evotell_service.tokens import Access

# Whatever is not named here needs full access, so a new method is closed by default.
_READING = ("Get", "List", "BackupStudy", "ServerReflectionInfo")


def refusal(access: Access, method: str) -> Error | None:
    """Why a caller may not use this method of the protocol, such as "Tell"."""
    if access is Access.NONE:
        return Unauthenticated("the token is missing or unknown: set EVOTELL_TOKEN")
    if access is Access.READ and not method.startswith(_READING):
        return PermissionDenied("this token is read-only")
    return None
