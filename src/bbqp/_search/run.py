"""The limits, progress, callbacks and Ctrl-C of one call. Every front end goes through this."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import nullcontext
from time import perf_counter, thread_time
from typing import Any, TypedDict, TypeVar

from bbqp._input.checks import as_count, as_number, as_seed, mismatch
from bbqp._native._base import derive_seed
from bbqp._search.progress import ProgressBar
from bbqp._search.result import Interrupted
from bbqp._system.blas import blas_threads
from bbqp._system.machine import available_cores, default_threads
from bbqp._system.threads import ThreadPool
from bbqp._types import Number, Seed

R = TypeVar("R")

_DEFAULT_SECONDS = 10
_MOST_WORKERS = 4096
_POLL_SECONDS = 0.05
_MOST_STRETCH = 4  # of CPU time by the wall clock, or a component that sleeps would never end


class Limits(TypedDict, total=False):
    """The keywords that every front end shares with `solve`."""

    seconds: float | None
    steps: int | None
    stall: float | None
    target: Number | None
    seed: Seed
    workers: int | None
    callback: Callable[[Any], object] | None
    progress: bool | None


_NAMES = frozenset(Limits.__annotations__)


class Run:
    """One call's budget and history. Create it first: the clock starts here.

    A front end hands its loop to `conduct`. That loop works until `next_poll`, calls `record` for
    each new best value, and ends when `poll` says so. Values are in the user's sign and scale.
    A front end that makes several searches gives each of them a `part` of the run.
    """

    def __init__(self, limits: Limits, *, minimise: bool = False, cpu_time: bool = False) -> None:
        """With `cpu_time`, the seconds are those that this thread gets to work."""
        self.started = perf_counter()
        if not _NAMES.issuperset(limits):
            unknown, expected = limits.keys() - _NAMES, ", ".join(Limits.__annotations__)
            raise TypeError(f"{min(unknown)}: unexpected keyword; the limits are {expected}")
        self.seconds, self.stall = _duration(limits, "seconds"), _duration(limits, "stall")
        steps, target = limits.get("steps"), limits.get("target")
        self.steps = None if steps is None else as_count("steps", steps)
        self.target = None if target is None else as_number("target", target, finite=False)
        if steps is None and limits.get("seconds") is None and limits.get("stall") is None:
            self.seconds = _DEFAULT_SECONDS
        self.workers = _worker_count(limits.get("workers"), self.steps)
        self.seed = as_seed(limits.get("seed"))
        self.minimise = minimise

        self._callback = limits.get("callback")
        if self._callback is not None and not callable(self._callback):
            raise TypeError(mismatch("callback", "a function or None", self._callback))
        self._progress = ProgressBar(limits.get("progress"))

        self.trace: list[tuple[float, Number]] = []
        self.stop_reason = "running"
        self.steps_each = 0  # made by each worker, which is what the limit counts
        self.steps_in_all = 0  # for a front end that has no other count of them
        self.reserve = 0.0  # the seconds that the loop needs to finish up
        self.pool = ThreadPool()
        self.on_poll: Callable[[], object] | None = None  # may stop the run, or raise
        self.report: Callable[[], object] | None = None  # of the loop that is being conducted
        self._reported = 0
        self._cpu_spent_at = thread_time() + self.seconds if cpu_time else None
        self._whole: Run | None = None  # of which this is a part
        self._public = self._last = False
        self._steps_before = 0

    def part(
        self,
        seed: int,
        *,
        seconds: float = math.inf,
        steps: float = math.inf,
        target: Number | None = None,
        public: bool = True,
    ) -> Run:
        """A run that ends with this one or sooner, and whose steps count as this one's.

        The values of a `public` part are the user's, and go into this run's trace too.
        """
        part = Run({"seed": seed, "workers": self.workers, "progress": False})
        part._whole, part._public, part._last = self, public, seconds >= self.seconds_left
        part.seconds, steps = min(seconds, self.seconds_left), min(steps, self.steps_left)
        part.steps = None if steps == math.inf else int(steps)
        part.stall, part.target, part.minimise = self.stall, target, public and self.minimise
        part.pool, part._steps_before = self.pool, self.steps_each
        return part

    def stream(self, number: int) -> int:
        """The seed of one of the run's independent streams of random numbers."""
        return derive_seed(self.seed % 2**64, number)

    @property
    def elapsed(self) -> float:
        return perf_counter() - self.started

    @property
    def deadline(self) -> float:
        """When the call must end, on the `perf_counter` clock."""
        if self._cpu_spent_at is None:
            return self.started + self.seconds
        latest = self.started + _MOST_STRETCH * self.seconds
        return min(perf_counter() + self._cpu_spent_at - thread_time(), latest)

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - self.reserve - perf_counter(), 0)

    @property
    def steps_left(self) -> float:
        return math.inf if self.steps is None else max(self.steps - self.steps_each, 0)

    @property
    def repeatable(self) -> bool:
        """Whether no clock limits the run, so that its path must not depend on timing."""
        by_work = self._whole.repeatable if self._whole else self.seconds == math.inf
        return by_work and self.stall == math.inf

    @property
    def is_unattended(self) -> bool:
        """Whether one worker maximises, and only its steps and seconds concern anybody."""
        watched = self._callback is not None or self._progress.wanted or self.on_poll or self._whole
        stoppable = self.target is not None or self.stall < math.inf or self._cpu_spent_at
        return self.workers == 1 and not (watched or stoppable or self.minimise)

    def record(self, value: Number, when: float | None = None) -> bool:
        """Note a value found now, or at `perf_counter` time `when`. Return whether it is best."""
        if self._whole and self._public:
            self._whole.record(value, when)
        elapsed = self.elapsed if when is None else when - self.started
        if self.trace:
            found_at, best = self.trace[-1]
            if not self._better(value, best):
                return False
            if elapsed < found_at:
                elapsed = found_at
        self.trace.append((elapsed, value))
        return True

    def reach(self, value: Number) -> None:
        """Record a value that was computed from the input, and stop if it meets the target."""
        self.record(value)
        if self.meets_target(value):
            self.stop("target")

    def meets_target(self, value: Number) -> bool:
        return self.target is not None and not self._better(self.target, value)

    def stop(self, reason: str) -> None:
        """End the run, unless it has ended for another reason already."""
        if self.stop_reason == "running":
            self.stop_reason = reason
            if reason == "seconds" and self._whole and self._last:
                self._whole.stop(reason)

    def next_poll(self) -> float:
        """The `perf_counter` time until which the loop may work before it calls `poll`."""
        soon = self._whole.next_poll() if self._whole else perf_counter() + _POLL_SECONDS
        return min(soon, self.deadline - self.reserve, self._stalls_at())

    def poll(self) -> bool:
        """Tell the user what is new, and return whether the run must end.

        Whether a value meets the target is for the loop to say, through `stop` or `reach`.
        """
        if whole := self._whole:
            whole.steps_each = self._steps_before + self.steps_each
            # A target or a proof that has just ended this part outranks the call's other limits.
            if self.stop_reason == "running" and whole.poll():
                self.stop(whole.stop_reason)
        if self.on_poll:
            self.on_poll()
        self._call_back()
        now = perf_counter()
        if self.steps is not None and self.steps_each >= self.steps:
            self.stop("steps")
        elif now >= self.deadline - self.reserve:
            self.stop("seconds")
        elif now >= self._stalls_at():
            self.stop("stall")
        if self.stop_reason != "running":
            return True
        elapsed = now - self.started
        shares = [elapsed / self.seconds] if self.seconds < math.inf else []
        shares += [self.steps_each / self.steps] if self.steps else []
        best = self.trace[-1][1] if self.trace else None
        self._progress.show(elapsed, max(shares, default=None), best)
        return False

    def conduct(
        self, loop: Callable[[], object], report: Callable[[], R], *, blas: bool = True
    ) -> R:
        """Run `loop`, and return `report()`, which must give the best result at any moment.

        A loop that makes no large matrix products saves time with `blas=False`.
        """
        self.report = report
        try:
            with blas_threads(self.workers) if blas else nullcontext():
                with self.pool:
                    loop()
                self._call_back()
                return report()
        except KeyboardInterrupt:
            self.stop_reason = "interrupted"
            raise Interrupted(report()) from None
        finally:
            self.report = None  # a cycle would keep the matrix alive after the call
            self.close()

    def close(self) -> None:
        """Take the progress bar away. Only a run that is not conducted needs to be told."""
        self._progress.close()

    def history(self, value: Number, steps: int | None = None) -> dict[str, Any]:
        """A result's fields that say how the run went.

        The trace ends on the recomputed `value`, which for real data is not quite the engine's.
        """
        earlier = [point for point in self.trace[:-1] if self._better(value, point[1])]
        found_at = self.trace[-1][0] if self.trace else self.elapsed
        return {
            "stop_reason": self.stop_reason,
            "seconds": self.elapsed,
            "steps": self.steps_in_all if steps is None else steps,
            "seed": self.seed,
            "trace": (*earlier, (found_at, value)),
        }

    def _call_back(self) -> None:
        if self._callback is not None and self.report and self._reported < len(self.trace):
            self._reported = len(self.trace)
            try:
                self._callback(self.report())
            except StopIteration:
                self._callback = None
                self.stop("callback")

    def _better(self, value: Number, other: Number) -> bool:
        return value < other if self.minimise else value > other

    def _stalls_at(self) -> float:
        return self.started + self.trace[-1][0] + self.stall if self.trace else math.inf


def _duration(limits: Limits, name: str) -> float:
    seconds = limits.get(name)
    return math.inf if seconds is None else float(as_number(name, seconds, 0, finite=False))


def _worker_count(workers: int | None, steps: int | None) -> int:
    if workers is None:
        return default_threads() if steps is None else 1
    if as_number("workers", workers) == -1:
        return available_cores()
    if not 1 <= workers <= _MOST_WORKERS:
        expected = f"1 to {_MOST_WORKERS}, or -1 for every core"
        raise ValueError(mismatch("workers", expected, workers))
    return as_count("workers", workers, 1)
