"""Searches that are over before anything else could need attention."""

from __future__ import annotations

import math
from time import perf_counter
from typing import Any

import numpy as np

from bbqp._config.components import CompiledConfig
from bbqp._config.config import Config, compiled, traits_of
from bbqp._core import BriefSearch
from bbqp._input.arithmetic import float_above
from bbqp._problem.problem import Problem, prepared
from bbqp._problem.quantized import copies_for
from bbqp._search.result import Result, Statistics, built
from bbqp._search.run import Run
from bbqp._search.view import View
from bbqp._search.worker import polishing_chain
from bbqp._types import Bits, Number

_MOST_SECONDS = 0.02  # for which Ctrl-C may have to wait
MOST_BRIEF_ENTRIES = 2**18  # so that the polishing is brief too


def is_brief(run: Run, config: Config, seconds: float) -> bool:
    """`seconds` is what the run's budget comes to."""
    return seconds <= _MOST_SECONDS and run.is_unattended and not traits_of(config).calls_python


def run_briefly(problem: Problem, run: Run, config: Config, view: View[Any]) -> Result | None:
    """As `run_heuristic` before it presents its result; None where that needs more care."""
    inner, Q = prepared(problem), problem.Q
    entries = Q.size if isinstance(Q, np.ndarray) else 30 * (Q.nnz + sum(Q.shape))
    if entries > MOST_BRIEF_ENTRIES or view.keep > 1 or inner.grid.tight:
        return None
    scale = math.ldexp(view.scale, inner.grid.unit)
    if not abs(shift := float(view.scale) * inner.offset + float_above(view.shift)) < 2**50:
        return None
    steps, copies = math.inf if run.steps is None else run.steps, None
    if traits_of(config).cools:
        copies = copies_for(inner, 1, steps, run.deadline)
    chains, end = chains_of(config, inner.shape), run.deadline - finishing_seconds(entries)
    search = BriefSearch(inner.model, run.stream(0), *chains, copies, steps, end)
    best, error = search.polishing.best, inner.grid.error
    if error and 0 <= math.ldexp(best.value, inner.grid.unit) <= error:
        return None  # rounding may have hidden that all zeros is better
    x, y = best.solution()
    view.verify(inner, value := view.value(x, y), best.value)
    trace = search.history(run.started, scale, shift, value)
    return result_of(search, config, x, y, value, trace, steps, run.seed, run.started)


def chains_of(config: Config, shape: tuple[int, int]) -> tuple[CompiledConfig, CompiledConfig]:
    """For the search and for the polishing."""
    tall = shape[0] > shape[1]
    return compiled(config, tall), polishing_chain(tall)


def finishing_seconds(entries: int) -> float:
    return 2e-5 + 1.5e-9 * entries


def result_of(
    search: BriefSearch,
    config: Config,
    x: Bits,
    y: Bits,
    value: Number,
    trace: tuple[tuple[float, Number], ...],
    step_limit: float,
    seed: int,
    started: float,
) -> Result:
    driver = search.driver
    return built(
        Result,
        x=x,
        y=y,
        value=value,
        trace=trace,
        statistics=built(Statistics, components=config.names, transitions=driver.chain.transitions),
        stop_reason="steps" if driver.steps >= step_limit else "seconds",
        steps=driver.steps,
        seed=seed,
        seconds=perf_counter() - started,
    )
