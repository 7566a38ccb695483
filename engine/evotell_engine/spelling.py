"""What a misspelt word may have meant."""

import difflib
from collections.abc import Iterable

_MOST_LISTED = 60


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold()[:200], folded, 1, cutoff)
    return folded[close[0]] if close else None


def suggestion(word: object, known: Iterable[str]) -> str:
    """The end of a sentence that refuses `word`."""
    names = list(known)
    if meant := nearest(str(word), names):
        return f"did you mean {meant!r}?"
    return f"choose from {', '.join(names[:_MOST_LISTED])}{', ...' * (len(names) > _MOST_LISTED)}"
