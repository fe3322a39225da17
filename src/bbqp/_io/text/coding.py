"""Cells as codes of their spellings, found by NumPy alone, so that each is interpreted once."""

import numpy as np

from bbqp._io.text.sheet import Sheet
from bbqp._types import Array

_WORD = np.dtype("<u8")
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], _WORD)
_LONGEST = 48  # bytes; longer cells are few, or are few in all
_LONG = b"\xff"  # starts the stand-in of such a cell, and is in no UTF-8
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_PLAIN_SEPARATOR = "\0"  # which no text holds


class Spellings:
    """A hash table with linear probing, in which a whole array of cells takes each step at once."""

    def __init__(self) -> None:
        self._count = 0
        self._words = np.zeros((1, 0), _WORD)  # column k holds the bytes of spelling k
        self._slots = np.zeros(0, np.int32)  # a code, or -1
        self._long: dict[bytes, int] = {}

    def padded(self) -> Array:
        """The bytes of each spelling, and then zeros."""
        return np.ascontiguousarray(self._words[:, : self._count].T).view(np.uint8)

    def texts(self) -> list[str]:
        padded, long = self.padded(), list(self._long)
        cells: list[bytes] = padded.view(f"S{padded.shape[1]}").ravel().tolist()
        if long:
            cells = [long[int(cell[1:], 16)] if cell[:1] == _LONG else cell for cell in cells]
        return [*map(str.strip, b"\0".join(cells).decode().split("\0"))] if cells else []

    def codes(self, block: bytes, starts: Array, stops: Array) -> Array:
        words = self._as_words(block, starts, stops)
        if 3 * (self._count + len(starts)) > len(self._slots) or len(words) > len(self._words):
            known, size = self._words[:, : self._count], 4 * (self._count + len(starts))
            self._slots = np.full(1 << size.bit_length(), -1, np.int32)
            self._words = np.zeros((len(words), len(self._slots) // 2), _WORD)
            self._words[: len(known), : self._count] = known
            self._rehash()
        return self._found(words)

    def _as_words(self, block: bytes, starts: Array, stops: Array) -> Array:
        lengths = stops - starts
        if (longest := int(lengths.max(initial=0))) > _LONGEST:
            starts, stand_ins = starts.copy(), list[bytes]()
            for k in np.flatnonzero(lengths > _LONGEST).tolist():
                number = self._long.setdefault(block[starts[k] : stops[k]], len(self._long))
                starts[k], lengths[k] = len(block) + 8 * len(stand_ins), 8
                stand_ins.append(b"%s%07x" % (_LONG, number))
            block, longest = b"".join([block, *stand_ins]), int(lengths.max())
        words = np.empty((max(-(-longest // 8), len(self._words)), len(starts)), _WORD)
        padded = block + bytes(words.itemsize * len(words))
        from_each_byte = np.ndarray(len(padded) - 7, _WORD, padded, strides=1)
        for k, word in enumerate(words):
            kept = _FIRST_BYTES.take(lengths - 8 * k, mode="clip")
            np.bitwise_and(from_each_byte[starts + 8 * k], kept, out=word)
        return words

    def _first_slots(self, words: Array) -> Array:
        mixed = np.zeros(words.shape[1], np.uint64)
        for word in words:
            mixed ^= word
            mixed *= _MIXER
            mixed ^= mixed >> np.uint64(32)
        shift = np.uint64(65 - len(self._slots).bit_length())
        slots: Array = (mixed * _MIXER >> shift).view(np.int64)
        return slots

    def _rehash(self) -> None:
        codes, slots = np.arange(self._count), self._first_slots(self._words[:, : self._count])
        while len(codes):
            free = self._slots[slots] < 0
            self._slots[slots[free]] = codes[free]
            lost = self._slots[slots] != codes
            codes, slots = codes[lost], (slots[lost] + 1) % len(self._slots)

    def _found(self, words: Array) -> Array:
        slots, cells = self._first_slots(words), None
        result = np.empty(0, np.int32)
        while len(slots):
            codes = self._slots.take(slots)
            if len(new := np.flatnonzero(codes < 0)):
                self._add(words[:, new], slots[new])
                codes[new] = self._slots[slots[new]]
            differs = self._words[0].take(codes) != words[0]
            for known, word in zip(self._words[1:], words[1:], strict=True):
                differs |= known.take(codes) != word
            other = np.flatnonzero(differs)
            if cells is None:
                result, cells = codes, other
            else:
                result[cells], cells = codes, cells[other]
            words, slots = words[:, other], (slots[other] + 1) % len(self._slots)
        return result

    def _add(self, words: Array, slots: Array) -> None:
        """Of the cells that want the same free slot, one gets it."""
        self._slots[slots] = tickets = np.arange(len(slots), dtype=np.int32)
        winners = np.flatnonzero(self._slots[slots] == tickets)
        first, self._count = self._count, self._count + len(winners)
        self._slots[slots[winners]] = np.arange(first, self._count)
        self._words[:, first : self._count] = words[:, winners]


def coded(sheet: Sheet, width: int, groups: list[list[int]]) -> list[tuple[Array, Spellings]]:
    """The cells of each group of columns, in a sheet whose lines must all have `width` cells."""
    tables = [(np.empty((len(sheet), len(group)), np.int32), Spellings()) for group in groups]
    separator, picks = sheet.separator.encode(), [*map(_as_index, groups)]
    for rows, block in sheet.lines.blocks():
        count = rows.stop - rows.start
        if len(separator) > 1:
            block = block.replace(separator, _PLAIN_SEPARATOR.encode())
        between = separator if len(separator) == 1 else _PLAIN_SEPARATOR.encode()
        cells = _as_written(block, between, count, width) if separator else None
        if cells is None:
            tidy = map(_PLAIN_SEPARATOR.join, sheet.rows(width, rows.start, rows.stop))
            block = "\n".join([*tidy, ""]).encode()
            cells = _between(block, _PLAIN_SEPARATOR.encode(), count)
        assert cells is not None
        for pick, (codes, spellings) in zip(picks, tables, strict=True):
            starts, stops = (places[:, pick].ravel() for places in cells)
            codes[rows] = spellings.codes(block, starts, stops).reshape(codes[rows].shape)
    return tables


def _as_index(columns: list[int]) -> slice | list[int]:
    """NumPy copies a slice of columns several times faster than a list of them."""
    is_run = bool(columns) and columns == [*range(columns[0], columns[-1] + 1)]
    return slice(columns[0], columns[-1] + 1) if is_run else columns


def _as_written(
    block: bytes, separator: bytes, count: int, width: int
) -> tuple[Array, Array] | None:
    """Where the cells start and stop, unless some line is irregular or has a quoted separator."""
    cells = (
        _between_spaces(block, count) if separator == b" " else _between(block, separator, count)
    )
    if cells is None or cells[0].shape[1] < width:
        return None
    starts, stops = cells
    if (starts[:, width:] != stops[:, width:]).any():
        return None
    if b'"' in block:
        codes = np.frombuffer(block, np.uint8)
        quoted = (codes[starts] == ord('"')) & (codes[stops - 1] == ord('"')) & (stops - starts > 1)
        if 2 * np.count_nonzero(quoted) != np.count_nonzero(codes == ord('"')):
            return None
        return starts + quoted, stops - quoted
    return cells


def _between(block: bytes, separator: bytes, count: int) -> tuple[Array, Array] | None:
    codes = np.frombuffer(block, np.uint8)
    stops = np.flatnonzero((codes == ord(separator)) | (codes == ord("\n")))
    width, rest = divmod(len(stops), count)
    if rest or (codes[stops[width - 1 :: width]] != ord("\n")).any():
        return None
    return np.append(0, stops[:-1] + 1).reshape(count, -1), stops.reshape(count, -1)


def _between_spaces(block: bytes, count: int) -> tuple[Array, Array] | None:
    codes = np.frombuffer(block, np.uint8)
    if not block.isascii() and len(block.decode().split()) != len(block.split()):
        return None  # such as a space that does not break
    edges = np.flatnonzero(np.diff(codes > ord(" "), prepend=False))
    if not len(edges) or len(edges) % (2 * count):
        return None
    starts, stops = edges[::2].reshape(count, -1), edges[1::2].reshape(count, -1)
    breaks = np.flatnonzero(codes == ord("\n"))
    regular = (stops[:, -1] <= breaks).all() and (starts[1:, 0] > breaks[:-1]).all()
    return (starts, stops) if regular else None
