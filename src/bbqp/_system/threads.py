"""Threads, and the slices of work that keep them answerable to the clock."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from queue import SimpleQueue
from threading import Thread
from time import perf_counter, sleep
from typing import Self, TypeVar

from bbqp._system.machine import available_cores

T = TypeVar("T")

_START_SECONDS = 0.1
_LEAST_PIECE, _MOST_PIECE = 2**20, 2**23  # entries


class ThreadPool:
    """Runs rounds of tasks side by side, the first of each round on the calling thread.

    A task must return soon after `stopping` turns true. Threads start when they are first needed,
    and none outlives a `with` block.

    This is no `ThreadPoolExecutor`, as Ctrl-C can make one lose track of a thread that is at work,
    or break a future's lock. Waiting on a `SimpleQueue` can be interrupted at any moment.
    """

    def __init__(self) -> None:
        self.stopping = False
        self._helpers: list[Thread] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self._dismiss()
        except KeyboardInterrupt:
            self._dismiss()
            raise

    def run(self, tasks: Sequence[Callable[[], object]]) -> None:
        """Return when all tasks have; an exception in one stops the others and is raised here."""
        self.stopping = False
        own, *others = tasks
        if others and not self._helpers:
            self._tasks: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
            self._errors: SimpleQueue[BaseException | None] = SimpleQueue()  # one for each task
        while len(self._helpers) < len(others):
            self._start_helper()
        for task in others:
            self._tasks.put(task)
        own()
        for _ in others:
            if (error := self._errors.get()) is not None:
                raise error

    def _start_helper(self) -> None:
        helper = Thread(target=self._serve, name=f"bbqp_{len(self._helpers)}", daemon=True)
        self._helpers.append(helper)
        try:
            helper.start()
        except KeyboardInterrupt:
            # The thread is probably on its way, and cannot be joined before it is there.
            give_up = perf_counter() + _START_SECONDS
            while not helper.is_alive() and perf_counter() < give_up:
                sleep(0.001)
            raise

    def _serve(self) -> None:
        while task := self._tasks.get():
            try:
                task()
                self._errors.put(None)
            except BaseException as error:
                self.stopping = True
                self._errors.put(error)
            del task  # or an idle thread would keep its arrays alive

    def _dismiss(self) -> None:
        self.stopping = True
        for _ in self._helpers:
            self._tasks.put(None)
        for helper in self._helpers:
            if helper.is_alive():
                helper.join()
        self._helpers = []


def share_out(threads: int, task: Callable[[int, int], T], count: int, entries: int) -> list[T]:
    """Call `task(first, end)` for ranges that cover `count` items, which hold so many entries.

    The pieces are short enough to leave room for Ctrl-C.
    """
    threads = min(threads, entries // _LEAST_PIECE, count)
    if threads > 1:
        threads = min(threads, available_cores())
    elif entries <= _MOST_PIECE:
        return [task(0, count)]
    threads = max(threads, 1)
    pieces = threads * -(-entries // (threads * _MOST_PIECE))
    results: dict[int, T] = {}

    def do(piece: int) -> None:
        results[piece] = task(count * piece // pieces, count * (piece + 1) // pieces)

    with ThreadPool() as pool:
        for first in range(0, pieces, threads):
            pool.run([partial(do, first + k) for k in range(threads)])
    return [results[piece] for piece in range(pieces)]


class Pacer:
    """Turns time into the engine's units of work, by the rate that it has seen."""

    _LONGEST, _SHORTEST = 0.015, 0.0001  # seconds a slice
    _SLOWEST = 2e7  # work a second; waiting for the GIL must not shrink the slices to nothing

    def __init__(self) -> None:
        self.rate = 5e8
        self._asked = 0
        self.started = self.ended = 0.0

    def begin(self, until: float) -> int:
        """The work for a slice that starts now, and ends well before `until` even if slow."""
        self.started = perf_counter()
        seconds = min(max((until - self.started) / 3, self._SHORTEST), self._LONGEST)
        self._asked = int(self.rate * seconds)
        return self._asked

    def end(self, work_done: float) -> None:
        self.ended = perf_counter()
        if work_done >= self._asked:
            rate = work_done / max(self.ended - self.started, 1e-6)
            self.rate = max(min(rate, 2 * self.rate), self._SLOWEST)
