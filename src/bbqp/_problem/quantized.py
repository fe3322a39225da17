"""Building the rounded copies of a dense matrix, on which cooling runs are faster."""

from __future__ import annotations

import functools
import math
from time import perf_counter

from bbqp._core import copies_wanted
from bbqp._native._matrix import QuantizedMatrices
from bbqp._problem.prepared import Prepared
from bbqp._system.memory import with_memory
from bbqp._system.threads import share_out

_LEAST_ENTRIES = 2**9  # a smaller matrix fills too little of a vector
_PARTS = 2**16
_LEAST_STEPS, _LEAST_SECONDS_AN_ENTRY = 50, 4e-9  # a shorter search would not repay them


def copies_for(
    problem: Prepared, threads: int, steps: float, deadline: float
) -> QuantizedMatrices | None:
    """The copies for a search of this length, which are kept for as long as the problem.

    Whether a search uses them does not depend on whether they are there, so that it repeats.
    """
    entries, model = math.prod(problem.shape), problem.model
    if not would_repay(entries, steps, deadline) or not any(wanted := copies_wanted(model)):
        return None
    built = problem.matrix.copies_of(model.matrix)
    if (copies := built.get(wanted)) is None:
        allocate = functools.partial(QuantizedMatrices, model.matrix, *wanted)
        copies = with_memory(2 * entries, "Q: a rounded copy", allocate)
        share_out(threads, functools.partial(copies.round_rows, _PARTS), _PARTS, entries)
        share_out(threads, copies.total_rows, 2, entries)
        built[wanted] = copies
    return copies


def would_repay(entries: int, steps: float, deadline: float) -> bool:
    if entries < _LEAST_ENTRIES or steps < _LEAST_STEPS:
        return False
    return deadline - perf_counter() >= _LEAST_SECONDS_AN_ENTRY * entries
