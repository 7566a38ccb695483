"""The titles of columns, as people and programs spell them."""

import re
import unicodedata
from collections.abc import Sequence

_UNIT = re.compile(r"(?<=\S)(?:\s+\([^()]*\)|\s*\[[^\[\]]*\]|\s+/\s+\S+)$")


def trimmed(title: str) -> str:
    # NumPy writes its header as a comment.
    return unicodedata.normalize("NFC", title).strip().lstrip("#%\ufeff ")


def folded(title: str) -> str:
    return trimmed(title).casefold()


def squeezed(title: str) -> str:
    return re.sub(r"[\s_\-\u200b]", "", folded(title))


def matches(name: str, titles: Sequence[str]) -> list[int]:
    """The indices of the titles that come closest to being `name`. "I" finds "i" and "I (A)"."""
    for form in trimmed, folded, squeezed:
        if found := [index for index, title in enumerate(titles) if form(title) == form(name)]:
            return found
    bare = [_UNIT.sub("", title.strip()) for title in titles]
    return matches(name, bare) if bare != list(titles) else []
