"""Which of the two distributions is installed: the whole one, or the client alone."""

from importlib import metadata

_ONLY_IN_THE_WHOLE = ("evotell_service", "evotell_store", "evotell_worker", "moocore", "scipy")


def version() -> str:
    try:
        return metadata.version("evotell")
    except metadata.PackageNotFoundError:
        return metadata.version("evotell-client")


def needs_the_whole(error: ModuleNotFoundError) -> bool:
    return (error.name or "").partition(".")[0] in _ONLY_IN_THE_WHOLE
