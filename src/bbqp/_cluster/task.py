"""What a task does where it runs."""

from __future__ import annotations

import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field

from bbqp._config.config import Config
from bbqp._problem.problem import Problem
from bbqp._search.heuristic import run_heuristic
from bbqp._search.result import Result
from bbqp._search.run import Limits, Run
from bbqp._search.view import plain_view
from bbqp._types import Bits


class Abandoned(Exception):
    """The call that asked for this task has ended."""


@dataclass(frozen=True)
class Site:
    """The problems of one call as a worker holds them, and whether that call has ended."""

    problems: Mapping[int, Problem]
    ended: threading.Event = field(default_factory=threading.Event)

    def solve(
        self, index: int, config: Config, limits: Limits, initial: tuple[Bits, Bits] | None = None
    ) -> Result:
        """One search on one thread, which raises `Abandoned` soon after the call has ended."""
        return self._search(index, config, limits, initial, cpu_time=False)

    def trial(self, index: int, config: Config, limits: Limits) -> Result:
        """`solve` with `seconds` of the thread's CPU time, so that a busy machine is still fair."""
        # Windows counts that time in ticks of 16 ms.
        return self._search(index, config, limits, None, cpu_time=sys.platform != "win32")

    def _search(
        self,
        index: int,
        config: Config,
        limits: Limits,
        initial: tuple[Bits, Bits] | None,
        cpu_time: bool,
    ) -> Result:
        run = Run({**limits, "workers": 1, "progress": False}, cpu_time=cpu_time)
        run.on_poll, problem = self._raise_if_ended, self.problems[index]
        return run_heuristic(problem, run, config, initial, plain_view(problem))

    def _raise_if_ended(self) -> None:
        if self.ended.is_set():
            raise Abandoned

    def __reduce__(self) -> tuple[type[Site], tuple[Mapping[int, Problem]]]:
        return Site, (self.problems,)  # an event cannot leave its process
