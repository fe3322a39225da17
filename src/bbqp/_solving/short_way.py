"""The short way from small dense arrays to an answer, for calls in a loop.

It is the way of `Method.solve`, on the same grid and with the same search, so a seed gives the same
result. It only leaves out what such a call does not use. Whatever is unusual, such as a NaN or a
huge penalty, makes it return None, and the general way then deals with it.
"""

from __future__ import annotations

import functools
import math
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from bbqp._config.components import CompiledConfig
from bbqp._config.config import Config, traits_of
from bbqp._config.presets import presets
from bbqp._core import solve_small
from bbqp._input.checks import as_seed
from bbqp._problem.domain import Domains
from bbqp._problem.quantized import would_repay
from bbqp._problem.sizes import as_domains
from bbqp._proofs.costs import budget_seconds, may_try_a_proof, spare_seconds
from bbqp._proofs.enumeration import is_tiny
from bbqp._search.at_once import tiny_nodes
from bbqp._search.brief import MOST_BRIEF_ENTRIES, chains_of, finishing_seconds, is_brief, result_of
from bbqp._search.claims import claim
from bbqp._search.result import Result, Statistics, built
from bbqp._search.run import Run
from bbqp._solving.method import Method, ProofKind
from bbqp._types import Seed

_PLAIN_TYPES = frozenset(map(np.dtype, "dflqihb"))


class ShortPlan(NamedTuple):
    """All that follows from the shape and the limits. A loop works it out only once."""

    config: Config
    domains: Domains | None
    nodes: int  # for the exact search, if the problem is tiny
    chains: tuple[CompiledConfig, CompiledConfig] | None  # if the search is brief
    quantizing: bool
    steps: float
    seconds: float


def short_way(Q: Any, c: Any, d: Any, spins: bool, seed: Seed, *settings: Any) -> Result | None:
    """`settings` are the arguments of `_plan` after the shape."""
    started = perf_counter()
    if type(Q) is not np.ndarray or Q.dtype not in _PLAIN_TYPES or Q.ndim != 2:
        return None
    if not (seed is None or type(seed) is int):  # a generator must not be drawn from twice
        return None
    shape = Q.shape
    for terms, length in (c, shape[:1]), (d, shape[1:]):
        if terms is not None and not (
            type(terms) is np.ndarray and terms.dtype in _PLAIN_TYPES and terms.shape == length
        ):
            return None
    try:
        plan = _plan(shape, *settings)
    except (TypeError, ValueError):  # the general way reports them in its own order
        return None
    seed = as_seed(seed)
    if not (found := plan and solve_small(Q, c, d, spins, plan, seed % 2**64, started)):
        return None
    assert plan is not None
    x, y, value, outcome, trace = found
    if trace:
        return result_of(outcome, plan.config, x, y, value, trace, plan.steps, seed, started)

    optimal, bound = claim(value, outcome, shape, complete=True)
    if not optimal:
        return None
    names, seconds = plan.config.names, perf_counter() - started
    transitions = np.zeros((2, len(names), len(names)), np.int64)
    return built(
        Result,
        x=x,
        y=y,
        value=value,
        optimal=True,
        upper_bound=bound,
        stop_reason="optimal",
        seconds=seconds,
        steps=0,
        seed=seed,
        trace=((seconds, value),),
        statistics=built(Statistics, components=names, transitions=transitions),
    )


@functools.lru_cache(64, typed=True)
def _plan(
    shape: tuple[int, int],
    config: Any,
    proof: ProofKind,
    seconds: float | None,
    steps: int | None,
    workers: int | None,
    *sizes: Any,
) -> ShortPlan | None:
    if not (isinstance(config, Config) or config in presets):
        return None  # a file may change
    if not 0 < math.prod(shape) <= MOST_BRIEF_ENTRIES:
        return None
    domains = as_domains(shape, *sizes) if any(size is not None for size in sizes) else None
    method, Q = Method(config, proof), np.broadcast_to(0.0, shape)
    run = Run({"seconds": seconds, "steps": steps, "workers": workers, "seed": 0})
    nodes = 0
    if method.automatic or proof:
        if domains and is_tiny(shape):
            return None
        nodes = 0 if domains else tiny_nodes(shape, math.inf if proof else spare_seconds(run, Q))
    budget, most_steps = budget_seconds(run, Q), math.inf if run.steps is None else run.steps
    proving = proof or (method.automatic and may_try_a_proof(budget, Q))
    alone = workers is not None or steps is not None  # or else that depends on the environment
    brief = alone and not proving and is_brief(run, method.config, budget)
    if not (nodes or brief):
        return None
    return ShortPlan(
        method.config,
        domains,
        nodes,
        chains_of(method.config, shape) if brief else None,
        traits_of(method.config).cools and would_repay(Q.size, most_steps, run.deadline),
        most_steps,
        run.seconds - finishing_seconds(Q.size),
    )
