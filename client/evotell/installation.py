"""Which of the two distributions is installed: the whole one, or the client alone."""

from importlib import metadata
from importlib.util import find_spec


def version() -> str:
    return metadata.version("evotell" if is_whole() else "evotell-client")


def is_whole() -> bool:
    return find_spec("evotell_service") is not None
