"""One long search over many machines, which exchange their best solutions between rounds."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bbqp._cluster.dispatch import AnyExecutor, Dispatcher, check_executor, dispatch, handing_back
from bbqp._cluster.task import Site
from bbqp._config.config import Config
from bbqp._config.presets import as_config
from bbqp._input.checks import as_number, as_start, mismatch
from bbqp._io.coercion import as_problem
from bbqp._problem.problem import Problem, labels_of, prepared
from bbqp._problem.sizes import Fixed, Shape
from bbqp._search.at_once import hand_over, optimum_at_once
from bbqp._search.restricting import Restrictions, restricted, without_dominant_terms
from bbqp._search.result import Result, Statistics, changed, matched, solutions_of, with_best_of
from bbqp._search.run import Limits, Run
from bbqp._search.view import View, plain_view
from bbqp._types import Bits, FilePath, Number, Seed

_ELITE_SIZE = 8
_FIRST_ROUND = 0.1  # seconds
_MOST_MARGIN = 0.5  # seconds kept for the last results to come home


def solve_distributed(
    Q: Any,
    c: ArrayLike | None = None,
    d: ArrayLike | None = None,
    *,
    executor: AnyExecutor,
    seconds: float | None = None,
    stall: float | None = None,
    target: Number | None = None,
    round_seconds: float = 60,
    config: Config | FilePath = "auto",
    seed: Seed = None,
    workers: int | None = None,
    initial: Result | tuple[ArrayLike, ArrayLike] | None = None,
    callback: Callable[[Result], object] | None = None,
    progress: bool | None = None,
    min_rows: int | None = None,
    max_rows: int | None = None,
    min_cols: int | None = None,
    max_cols: int | None = None,
    shape: Shape = None,
    fixed_x: Fixed = None,
    fixed_y: Fixed = None,
    keep: int = 1,
) -> Result:
    """`solve`, spread over a Dask cluster or an executor.

    Each worker searches in rounds. A round starts from the best solution so far, from a blend of
    two of the best, or afresh. The arguments that are not listed here are those of `solve`; there
    is no `steps`, as the path depends on the order in which rounds end.

    Parameters
    ----------
    executor : distributed.Client or concurrent.futures.Executor
        A Dask worker gets the matrix once, and may die or join at any time. Any other executor
        gets it with every round.
    round_seconds : float
        The longest round, which is the most that a dying worker or Ctrl-C can lose. Rounds are
        shorter near the start and the end of the call.
    workers : int, optional
        How many rounds go at once. By default every thread of a Dask cluster; with any other
        executor, as many as this machine has cores.

    Returns
    -------
    Result
        Its steps and statistics are those of the finished rounds. If a Dask client closes, the
        stop reason is ``"disconnected"``. An exception that ends the search has it as ``result``.
    """
    run = Run(
        {
            "seconds": seconds,
            "stall": stall,
            "target": target,
            "seed": seed,
            "workers": workers,
            "callback": callback,
            "progress": progress,
        }
    )
    check_executor(executor)
    if as_number("round_seconds", round_seconds, finite=False) <= 0:
        raise ValueError(mismatch("round_seconds", "a number above 0", round_seconds))
    chosen, problem = as_config(config), as_problem(Q, c, d)
    start, view = as_start(matched(initial, labels_of(problem)), problem.shape), plain_view(problem)
    wanted = Restrictions(min_rows, max_rows, min_cols, max_cols, shape, fixed_x, fixed_y, keep)
    problem, view = without_dominant_terms(
        *restricted(problem, view, wanted, labels_of(problem), 1), 1
    )
    if (
        config == "auto"
        and keep == 1
        and view.obvious
        and (optimum := optimum_at_once(problem, run, view, 0))
    ):
        return hand_over(optimum, run, chosen, view)
    exchange = _Rounds(problem, view, run, chosen, start and view.enter(start), round_seconds)

    def loop() -> None:
        if not run.poll():
            with dispatch(executor, [problem], run, workers) as dispatcher:
                exchange.work(dispatcher)

    with handing_back(exchange.result):
        return run.conduct(loop, exchange.result, blas=False)


class _Rounds:
    def __init__(
        self,
        problem: Problem,
        view: View[Result],
        run: Run,
        config: Config,
        initial: tuple[Bits, Bits] | None,
        longest: float,
    ) -> None:
        self._run, self._config, self._longest = run, config, min(longest, run.stall / 3)
        self._view, self._wanted = view, (prepared(problem).domains, view.keep)
        self._rng = np.random.default_rng(run.seed)
        self._rounds = self._steps = 0
        self._elite: list[Result] = []  # best first, with distinct values
        self._transitions = np.zeros((2, *config.success.shape), np.int64)
        # So that there is an answer even if no round ever comes back.
        self._take(Site({0: problem}).solve(0, config, self._limits(0), initial, *self._wanted))

    def work(self, dispatcher: Dispatcher[None]) -> None:
        run = self._run
        run.reserve = min(0.02 * run.seconds, 0.03)
        while not run.poll():
            while len(dispatcher.unfinished) < dispatcher.backend.slots and (
                seconds := self._round_length()
            ):
                task = (
                    Site.solve,
                    0,
                    self._config,
                    self._limits(seconds),
                    self._start(),
                    *self._wanted,
                )
                dispatcher.submit(None, [0], seconds, *task)
            for _, result in dispatcher.collect(run.next_poll()):
                self._take(result)

    def result(self) -> Result:
        best, statistics = self._elite[0], Statistics(self._config.names, self._transitions.copy())
        history = self._run.history(best.value, self._steps)
        return self._view.present(changed(best, statistics=statistics, **history))

    def _round_length(self) -> float:
        """Doubling at first, for early answers, and halving later, so that a late one costs little.

        It is 0 once there is no time for another.
        """
        run = self._run
        left = run.seconds - run.elapsed - min(0.05 * run.seconds, _MOST_MARGIN)
        if left < _FIRST_ROUND / 10:
            return 0
        return min(max(min(run.elapsed, left / 2), _FIRST_ROUND), left, self._longest)

    def _limits(self, seconds: float) -> Limits:
        seed = int(self._rng.integers(2**63))
        target, shift = self._run.target, self._view.shift
        if target is not None and shift and math.isfinite(target):
            target = target - shift if isinstance(shift, int) else target - float(shift)
        return {"seconds": seconds, "target": target, "seed": seed}

    def _start(self) -> tuple[Bits, Bits] | None:
        kind, self._rounds = self._rounds % 4, self._rounds + 1
        if kind == 0:
            return self._elite[0].x, self._elite[0].y
        if kind == 1 or len(self._elite) < 2:
            return None
        a, b = (self._elite[place] for place in self._rng.permutation(len(self._elite))[:2])
        return self._blend(a.x, b.x), self._blend(a.y, b.y)

    def _blend(self, first: Bits, second: Bits) -> Bits:
        return np.where(self._rng.random(len(first)) < 0.5, first, second)

    def _take(self, result: Result) -> None:
        found = solutions_of(result)
        if self._view.merging:  # a task knows nothing of the fixed variables
            found = tuple((x, y, self._view.value(x, y)) for x, y, _ in found)
            result = changed(result, value=found[0][2], _others=found[1:])
        # What a round without steps returns is only its start, and may be no equilibrium.
        earlier = solutions_of(self._elite[0])[not self._elite[0].steps :] if self._elite else ()
        by_value = {each.value: each for each in (*self._elite, result)}
        self._elite = [by_value[value] for value in sorted(by_value, reverse=True)[:_ELITE_SIZE]]
        self._elite[0] = with_best_of(self._elite[0], earlier + found, self._view.keep)
        self._steps += result.steps
        self._transitions += result.statistics.transitions
        self._run.reach(result.value)
