"""Flags as the engine holds them: in words of 64, with clear padding."""

import numpy as np

from bbqp._types import Array

WORD = 64
_BITS_IN_BYTE = np.array([byte.bit_count() for byte in range(256)], np.uint8)


def words_for(size: int) -> int:
    return max(-(-size // WORD), 1)


def packed(flags: Array) -> Array:
    """The last axis as whole words."""
    octets = np.zeros((*flags.shape[:-1], 8 * words_for(flags.shape[-1])), np.uint8)
    octets[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1, bitorder="little")
    return octets.view(np.uint64)


def unpacked(words: Array, size: int) -> Array:
    """The first `size` flags along the last axis, as int8."""
    return np.unpackbits(words.view(np.uint8), -1, size, "little").view(np.int8)


def count_bits(words: Array) -> Array:
    """The flags that are set along the last axis."""
    counts: Array = _BITS_IN_BYTE.take(words.view(np.uint8)).sum(axis=-1, dtype=np.int64)
    return counts
