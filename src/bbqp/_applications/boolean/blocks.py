"""Blocks of a table, which are its Boolean factors, as lists of their rows and columns."""

from __future__ import annotations

import mmap
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bbqp._applications.words import WORD, count_bits, unpacked, words_for
from bbqp._input.arithmetic import row_blocks
from bbqp._system.memory import with_memory
from bbqp._types import Array, Bits

_MANY_CELLS = 2**21
_CELLS_A_PAGE = 512


class Members:
    """The pairs of a block and a line that is in it, on one side of the table, block by block."""

    def __init__(self, blocks: Bits, lines: Bits) -> None:
        self.blocks, self.lines = blocks, lines

    @staticmethod
    def restored(stored: tuple[Array, ...]) -> Members:
        return PackedMembers(*stored) if len(stored) == 1 else Members(*stored)

    def stored(self) -> tuple[Array, ...]:
        """As plain arrays, which is how results hold it."""
        return self.blocks, self.lines

    def sizes(self, count: int) -> Bits:
        return np.bincount(self.blocks, minlength=count)

    def split(self, count: int) -> list[Bits]:
        return np.split(self.lines, np.cumsum(self.sizes(count)))[:count]

    def bits(self, count: int, size: int) -> Array:
        words = np.zeros((count, words_for(size)), np.uint64)
        bits = np.uint64(1) << (self.lines % WORD).astype(np.uint64)
        np.add.at(words.reshape(-1), self.blocks * words.shape[1] + self.lines // WORD, bits)
        return words

    def array(self, count: int, size: int) -> Bits:
        flags = _flags(count, size, len(self.lines))
        flags[self.blocks, self.lines] = 1
        return flags

    def spread(self, groups: Bits) -> Members:
        """Put in each line's place all those whose entry in `groups` names it."""
        named = np.flatnonzero(groups >= 0)
        order = named[np.argsort(groups[named], kind="stable")]
        sizes = np.bincount(groups[named], minlength=self.lines.max(initial=0) + 1)
        counts, ends = sizes[self.lines], np.cumsum(sizes)[self.lines]
        places = np.repeat(ends - np.cumsum(counts), counts) + np.arange(counts.sum())
        return Members(np.repeat(self.blocks, counts), order[places])


class PackedMembers(Members):
    """The same as a bit for each block and line. The pairs are listed only if they are needed."""

    def __init__(self, words: Array) -> None:
        self._words = words

    @cached_property
    def _pairs(self) -> tuple[Bits, Bits]:
        blocks, places = self._words.nonzero()
        word, bit = unpacked(self._words[blocks, places][:, None], WORD).nonzero()
        return blocks[word], places[word] * WORD + bit

    @cached_property
    def blocks(self) -> Bits:  # type: ignore[override]
        return self._pairs[0]

    @cached_property
    def lines(self) -> Bits:  # type: ignore[override]
        return self._pairs[1]

    def stored(self) -> tuple[Array, ...]:
        return (self._words,)

    def sizes(self, count: int) -> Bits:
        return count_bits(self._words)

    def split(self, count: int) -> list[Bits]:
        return [np.flatnonzero(unpacked(words, WORD * len(words))) for words in self._words]

    def bits(self, count: int, size: int) -> Array:
        return self._words

    def array(self, count: int, size: int) -> Bits:
        flags = _flags(count, size, count * size)
        for blocks in row_blocks(len(self._words), size):
            flags[: len(self._words)][blocks] = unpacked(self._words[blocks], size)
        return flags


def _flags(count: int, size: int, ones: int) -> Bits:
    """Zeros that are to get so many ones. Only the pages that are written to take memory."""
    if count * size >= _MANY_CELLS + _CELLS_A_PAGE * ones:
        with suppress(OSError):
            # NumPy would ask for huge pages, each of which is cleared whole for a single flag.
            pages = mmap.mmap(-1, 8 * count * size, access=mmap.ACCESS_COPY)
            return np.frombuffer(pages, np.int64).reshape(count, size)
    return with_memory(
        8 * count * size, "a dense factor", lambda: np.zeros((count, size), np.int64)
    )


@dataclass(frozen=True)
class Blocks:
    """None of them is empty."""

    count: int
    rows: Members
    columns: Members

    @classmethod
    def of_members(cls, rows: Members, columns: Members) -> Blocks:
        """Number the blocks anew, the largest first, and leave out the empty ones."""
        count = max(rows.blocks.max(initial=-1), columns.blocks.max(initial=-1)) + 1
        areas = rows.sizes(count) * columns.sizes(count)
        numbers = np.argsort(np.argsort(-areas, kind="stable"))

        def renumbered(side: Members) -> Members:
            used, size = areas[side.blocks] > 0, side.lines.max(initial=0) + 1
            pairs = np.sort(numbers[side.blocks[used]] * size + side.lines[used], kind="stable")
            return Members(*np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], size))

        return cls(int(np.count_nonzero(areas)), renumbered(rows), renumbered(columns))

    @classmethod
    def of_arrays(cls, U: Array, V: Array) -> Blocks:
        return cls.of_members(Members(*U.T.nonzero()), Members(*V.nonzero()))

    @classmethod
    def of_bits(cls, rows: Array, columns: Array) -> Blocks:
        sides = PackedMembers(rows), PackedMembers(columns)
        return cls.of_members(*(Members(side.blocks, side.lines) for side in sides))

    @cached_property
    def sizes(self) -> tuple[Bits, Bits]:
        return self.rows.sizes(self.count), self.columns.sizes(self.count)

    def arrays(self, rank: int, shape: tuple[int, ...]) -> tuple[Bits, Bits]:
        """U and V."""
        return self.rows.array(rank, shape[0]).T, self.columns.array(rank, shape[1])

    def first(self, count: int) -> Blocks:
        def cut(side: Members) -> Members:
            end = np.searchsorted(side.blocks, count)
            return Members(side.blocks[:end], side.lines[:end])

        return Blocks(min(count, self.count), cut(self.rows), cut(self.columns))

    def transposed(self) -> Blocks:
        return Blocks(self.count, self.columns, self.rows)

    def bits(self, shape: tuple[int, int]) -> tuple[Array, Array]:
        return self.rows.bits(self.count, shape[0]), self.columns.bits(self.count, shape[1])


_NONE = Members(np.zeros(0, np.int64), np.zeros(0, np.int64))
NO_BLOCKS = Blocks(0, _NONE, _NONE)
