"""What a task does where it runs."""

from __future__ import annotations

import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field

from bbqp._config.config import Config
from bbqp._problem.domain import Domains
from bbqp._problem.problem import Problem, prepared, problem_of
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
        self,
        index: int,
        config: Config,
        limits: Limits,
        initial: tuple[Bits, Bits] | None = None,
        domains: Domains | None = None,
        keep: int = 1,
    ) -> Result:
        """One search on one thread, which raises `Abandoned` soon after the call has ended."""
        problem = self.problems[index]
        if domains is not None and domains != prepared(problem).domains:  # a pickle has none
            problem = problem_of(prepared(problem).within(domains, 1))
        view = plain_view(problem)._replace(keep=keep)
        return run_heuristic(problem, self._run(limits), config, initial, view)

    def trial(self, index: int, config: Config, limits: Limits) -> Result:
        """`solve` with `seconds` of the thread's CPU time, so that a busy machine is still fair."""
        # Windows counts that time in ticks of 16 ms.
        problem, run = self.problems[index], self._run(limits, cpu_time=sys.platform != "win32")
        return run_heuristic(problem, run, config, None, plain_view(problem))

    def _run(self, limits: Limits, *, cpu_time: bool = False) -> Run:
        run = Run({**limits, "workers": 1, "progress": False}, cpu_time=cpu_time)
        run.on_poll = self._raise_if_ended
        return run

    def _raise_if_ended(self) -> None:
        if self.ended.is_set():
            raise Abandoned

    def __reduce__(self) -> tuple[type[Site], tuple[Mapping[int, Problem]]]:
        return Site, (self.problems,)  # an event cannot leave its process
