"""The solutions that `keep` asks for, gathered from the workers' archives."""

from __future__ import annotations

from collections.abc import Iterable
from time import perf_counter
from typing import Any

import numpy as np

from bbqp._core import Driver
from bbqp._search.result import Others
from bbqp._search.run import Run
from bbqp._search.view import View
from bbqp._system.memory import require_memory
from bbqp._types import Bits, Number

_LEAST_SECONDS = 0.01  # for valuing them, even when the time is up
_INTERRUPTED_SECONDS = 0.1


class RunnersUp:
    def __init__(self, shape: tuple[int, int], view: View[Any], run: Run) -> None:
        size = view.keep * (sum(shape) + 128) * (8 + run.workers / 8)
        require_memory(size, f"keep: holding {view.keep} solutions")
        self._shape, self._view, self._run = shape, view, run
        self._valued: dict[bytes, tuple[Bits, Bits, Number]] = {}

    def of(self, drivers: Iterable[Driver]) -> Others:
        """The best, valued from the input. The worse ones are left out if that takes too long."""
        run = self._run
        found: dict[bytes, float] = {}
        for driver in drivers:
            assert driver.archive is not None
            found |= {words: value for value, words in driver.archive.solutions()}
        until = max(run.deadline, perf_counter() + _LEAST_SECONDS)
        if run.stop_reason == "interrupted":
            until = perf_counter() + _INTERRUPTED_SECONDS
        known, self._valued = self._valued, {}
        for words in sorted(found, key=found.__getitem__, reverse=True)[: self._view.keep]:
            if words in known or perf_counter() < until:
                self._valued[words] = known.get(words) or self._unpacked(words)
        return tuple(self._valued.values())

    def _unpacked(self, words: bytes) -> tuple[Bits, Bits, Number]:
        bits, (m, n) = np.unpackbits(np.frombuffer(words, np.uint8), bitorder="little"), self._shape
        first = 64 * max(-(-m // 64), 1)
        x, y = bits[:m].astype(np.int64), bits[first : first + n].astype(np.int64)
        return x, y, self._view.value(x, y)
