"""Millions of lines as places in one text, without a Python object for each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from bbqp._system.memory import require_memory
from bbqp._types import Array

_AT_ONCE = 2**19  # bytes, so that NumPy's passes over them stay in the cache
_COMPARED = 32  # bytes of a line, in all lines at once
_PER_PLACE = 32  # bytes, in the arrays that describe a line


@dataclass(frozen=True)
class TextLines:
    """Each line is `data[start:stop]` in UTF-8. They are in the order of `data`."""

    data: bytes
    starts: Array
    stops: Array

    @classmethod
    def split(cls, text: str) -> TextLines:
        data = text.encode(errors="replace")
        if not data.endswith(b"\n"):
            data += b"\n"
        stops = _places(data, "\n")
        starts = np.zeros_like(stops)
        np.add(stops[:-1], 1, out=starts[1:])
        return cls(data, starts, stops)

    @classmethod
    def of(cls, lines: Iterable[str]) -> TextLines:
        return cls.split("\n".join([*lines, ""]))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: int) -> str:
        return self.data[self.starts[row] : self.stops[row]].decode().replace("\n", " ")

    def __iter__(self) -> Iterator[str]:
        for _, block in self.blocks():
            yield from block[:-1].decode().split("\n")

    def chosen(self, rows: slice | Array) -> TextLines:
        return TextLines(self.data, self.starts[rows], self.stops[rows])

    def blocks(self) -> Iterator[tuple[slice, bytes]]:
        """Yield some rows at a time, and their text with a line break after each."""
        first = 0
        while first < len(self):
            rows = slice(first, int(self.starts.searchsorted(self.starts[first] + _AT_ONCE)))
            starts, stops, first = self.starts[rows], self.stops[rows], rows.stop
            block = self.data[starts[0] : stops[-1] + 1]
            breaks = np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))
            whole = breaks == len(starts) and block.endswith(b"\n")
            if not whole or (starts[1:] != stops[:-1] + 1).any():
                lines = map(self.__getitem__, range(rows.start, rows.stop))
                block = "\n".join([*lines, ""]).encode()
            yield rows, block

    def bytes_at(self, places: Array) -> Array:
        return np.frombuffer(self.data, np.uint8).take(places, mode="clip")

    def copies_of(self, row: int) -> Array:
        """The later rows that equal this one."""
        line = self.data[self.starts[row] : self.stops[row]]
        rows = row + 1 + np.flatnonzero((self.stops - self.starts)[row + 1 :] == len(line))
        for place in [len(line) - 1, *range(min(len(line), _COMPARED))]:
            if len(rows):
                rows = rows[self.bytes_at(self.starts[rows] + place) == line[place]]
        if len(line) > _COMPARED:
            rows = rows[
                np.array([self.data.startswith(line, start) for start in self.starts[rows]], bool)
            ]
        return rows

    def holding(self, character: str, *, odd: bool = False) -> Array:
        """The rows that hold an ASCII character at all, or an `odd` number of times."""
        if character.encode() not in self.data:
            return np.zeros(0, np.int64)
        places = _places(self.data, character)
        counts = places.searchsorted(self.stops) - places.searchsorted(self.starts)
        return np.flatnonzero(counts % 2 if odd else counts)


def _places(data: bytes, character: str) -> Array:
    codes, code = np.frombuffer(data, np.uint8), ord(character)
    parts = {start: codes[start : start + _AT_ONCE] for start in range(0, len(data), _AT_ONCE)}
    count = sum(int(np.count_nonzero(part == code)) for part in parts.values())
    require_memory(_PER_PLACE * count, f"a text of {len(data):,} bytes")
    places, done = np.empty(count, np.int32 if len(data) < 2**30 else np.int64), 0
    for start, part in parts.items():
        found = np.flatnonzero(part == code)
        places[done : done + len(found)], done = found + start, done + len(found)
    return places
