"""Threads that speed up one worker's runs, where those would be too short on their own."""

from __future__ import annotations

import functools
from collections.abc import Callable
from time import perf_counter

from bbqp._config.config import Config
from bbqp._core import QuantizedState, copies_wanted
from bbqp._problem.prepared import Prepared
from bbqp._search.run import Run
from bbqp._system.machine import available_cores
from bbqp._system.threads import ThreadPool

_LEAST_STRIPE = 2000  # variables; for fewer, the threads would mostly wait for each other
_RIPE_SECONDS = 3e-12  # for each entry and variable: a run that needs no help


def threads_per_worker(problem: Prepared, run: Run, config: Config) -> int:
    """Separate runs are better once each can be long, and only they repeat step by step."""
    m, n = problem.shape
    if run.workers < 2 or min(m, n) < 2 * _LEAST_STRIPE or run.steps is not None:
        return 1
    if run.deadline - perf_counter() > _RIPE_SECONDS * m * n * (m + n):
        return 1
    if "Cool" not in config.names or copies_wanted(problem.model) != (True, False, False):
        return 1
    if run.workers > available_cores():  # a helper without a core would hold the others up
        return 1
    groups = -(-run.workers // (min(m, n) // _LEAST_STRIPE))
    return run.workers // groups


def with_helpers(
    task: Callable[[], object], quantized_state: QuantizedState, threads: int, pool: ThreadPool
) -> list[Callable[[], object]]:
    """A worker's task for a round, and those of the threads that help until it is done."""
    done = False

    def lead() -> None:
        nonlocal done
        try:
            task()
        finally:
            done = True

    def assist(stripe: int) -> None:
        while not done and not pool.stopping:
            quantized_state.assist(stripe)

    return [lead, *(functools.partial(assist, stripe) for stripe in range(1, threads))]
