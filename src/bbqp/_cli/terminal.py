"""Keeping what any command prints on a terminal to one screen."""

import io
import shutil
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TextIO

_MOST_ROWS = 50  # of the screen
_ROWS_A_LINE = 2
_LAST_LINES = 2  # are always shown, as they say how the search went
_OWN_ROWS = 2  # for the count of the lines that are left out, and the advice
_LEAST_WIDTH = 80


@contextmanager
def one_screen(*, saves_answer: bool) -> Iterator[None]:
    """Shorten standard output if it is a terminal, and say how to get the rest."""
    if not sys.stdout.isatty():
        yield
        return
    screen = _Screen(sys.stdout)
    try:
        with redirect_stdout(screen):
            yield
    finally:
        screen.finish(saves_answer)


class _Screen(io.TextIOBase):
    """Passes the first lines on as they come, and holds back the last."""

    def __init__(self, terminal: TextIO) -> None:
        self._terminal, self._unfinished = terminal, ""
        self._width = max(shutil.get_terminal_size().columns, _LEAST_WIDTH)
        self._free_rows = _MOST_ROWS - _OWN_ROWS - _LAST_LINES * _ROWS_A_LINE
        self._last: deque[str] = deque(maxlen=_LAST_LINES)
        self._held_back, self._used, self._shortened = 0, False, False

    def isatty(self) -> bool:
        return True

    def flush(self) -> None:
        if not self._terminal.closed:
            self._terminal.flush()

    def write(self, text: str) -> int:
        *lines, self._unfinished = (self._unfinished + text).split("\n")
        for line in lines:
            if self._free_rows >= _ROWS_A_LINE:
                self._show(line)
            else:
                self._last.append(line)
                self._held_back += 1
        return len(text)

    def finish(self, saves_answer: bool) -> None:
        if self._unfinished:
            self.write("\n")
        if left_out := self._held_back - len(self._last):
            self._shortened = True
            self._show(f"... {left_out:,} more line{'s' * (left_out > 1)}")
        for line in self._last:
            self._show(line)
        if saves_answer and self._used:
            self._show("For the whole answer, add --json or -o PATH.")
        elif self._shortened:
            self._show("For the whole output, send it to a file or a pipe.")

    def _show(self, line: str) -> None:
        if len(line) > (room := _ROWS_A_LINE * self._width):
            line, self._shortened = _shortened(line, room), True
        self._free_rows -= max(-(-len(line) // self._width), 1)
        self._used = True
        print(line, file=self._terminal)


def _shortened(line: str, room: int) -> str:
    """The two sides of a block share the room, and each is cut after a whole label if it can be."""
    left, cross, right = line.partition(" × ")
    room -= len(cross)
    left = _cut(left, max(room // 2, room - len(right)))
    return left + cross + _cut(right, room - len(left))


def _cut(text: str, room: int) -> str:
    if len(text) <= room:
        return text
    start = text[: room - len(", ...")]
    return f"{start.rpartition(', ')[0]}, ..." if ", " in start else f"{start} ..."
