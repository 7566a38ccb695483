"""An algorithm's state as it is stored: once whole, and then a patch for each step.

A step changes a kilobyte or two of a state that may have a megabyte. A patch is the new state as a
Zstandard frame, with the state before it as the dictionary.
"""

from collections.abc import Sequence
from typing import NamedTuple

import zstandard

from evotell_engine.errors import UnknownFormat

_MOST_PATCHES = 256  # since a worker that takes the study over applies them all
_MOST_STATE_BYTES = 2**24  # Zstandard looks no further into a dictionary


class StoredState(NamedTuple):
    """The latest state, and what Redis holds of it beyond the last whole one."""

    state: bytes = b""
    patches: int = 0
    patch_bytes: int = 0

    @classmethod
    def of(cls, whole: bytes, patches: Sequence[bytes]) -> "StoredState":
        for patch in patches:
            whole = _applied(patch, whole)
        return cls(whole, len(patches), sum(map(len, patches)))

    def followed_by(self, state: bytes) -> tuple["StoredState", bytes]:
        """With the patch to append. That is empty if the state should be stored whole."""
        if self.state and self.patches < _MOST_PATCHES and len(state) <= _MOST_STATE_BYTES:
            patch = _patch(self.state, state)
            if (size := self.patch_bytes + len(patch)) < len(state):
                return StoredState(state, self.patches + 1, size), patch
        return StoredState(state), b""


def _patch(before: bytes, after: bytes) -> bytes:
    bits = max(len(before), len(after), 2**10).bit_length()
    settings = zstandard.ZstdCompressionParameters(
        strategy=zstandard.STRATEGY_FAST,
        window_log=min(bits + 1, 27),
        hash_log=min(bits - 3, 22),  # a smaller table forgets the start of the dictionary
        min_match=7,
        write_checksum=True,
    )
    compressor = zstandard.ZstdCompressor(
        dict_data=_dictionary(before), compression_params=settings
    )
    return compressor.compress(after)


def _applied(patch: bytes, before: bytes) -> bytes:
    try:
        if not 0 < zstandard.frame_content_size(patch) <= _MOST_STATE_BYTES:
            raise UnknownFormat("the stored state is damaged: a patch has an impossible size")
        return zstandard.ZstdDecompressor(_dictionary(before)).decompress(patch)
    except zstandard.ZstdError as error:
        raise UnknownFormat(f"the stored state is damaged: {error}") from error


def _dictionary(state: bytes) -> zstandard.ZstdCompressionDict:
    return zstandard.ZstdCompressionDict(state, zstandard.DICT_TYPE_RAWCONTENT)
