"""Where the search for Boolean factors can start, other than from nothing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from bbqp._applications.boolean.blocks import Blocks
from bbqp._applications.boolean.entries import count_of
from bbqp._applications.boolean.reduction import CoverKernel, CoverReduction
from bbqp._applications.boolean.table import Table
from bbqp._input.checks import as_matrix, mismatch
from bbqp._input.labels import Labelled, in_order, reordering
from bbqp._native._boolean import IteratedGreedy
from bbqp._search.run import Run
from bbqp._types import Array

_SLICE = 2**22  # of work, between two looks at the clock
WORK_AN_ENTRY = 150  # that NumPy spends around the engine; a unit takes about a nanosecond


def as_initial(initial: Any, matrix: Labelled, table: Table, rank: int, from_below: bool) -> Blocks:
    """The user's factors, checked against the table."""
    if hasattr(initial, "row_labels") and hasattr(initial, "U"):
        rows = reordering(initial.row_labels, matrix.row_labels)
        initial = initial.U[rows], initial.V[:, reordering(initial.col_labels, matrix.col_labels)]
    elif hasattr(initial, "U") and hasattr(initial, "V"):
        initial = initial.U, initial.V
    if not isinstance(initial, tuple | list) or len(initial) != 2:
        raise TypeError(mismatch("initial", "a factorization or a pair (U, V)", initial))
    U = _as_factor("U", in_order(initial[0], matrix.row_labels))
    V = _as_factor("V", in_order(initial[1], matrix.col_labels, axis=1))
    (m, n), given = matrix.shape, f"{U.shape} and {V.shape}"
    if (U.shape[0], V.shape[1]) != (m, n) or U.shape[1] != V.shape[0]:
        raise ValueError(f"initial: expected U and V of shapes ({m}, k) and (k, {n}), got {given}")
    blocks = Blocks.of_arrays(U, V)
    if blocks.count > rank:
        raise ValueError(f"initial: expected at most {rank} factors, the rank, got {blocks.count}")
    if from_below and (zeros := table.errors(blocks)[1]):
        expected = "factors that cover no zero, as from_below asks"
        raise ValueError(f"initial: expected {expected}, got some that cover {zeros}")
    return blocks


def _as_factor(name: str, side: Any) -> Array:
    factor = as_matrix(f"initial {name}", side)
    factor = factor if isinstance(factor, np.ndarray) else factor.toarray()
    for wrong in factor[(factor != 0) & (factor != 1)][:1]:
        raise ValueError(f"initial {name}: expected only 0 and 1, got {wrong}")
    return factor


def rough_cover(table: Table, work: int, run: Run) -> Blocks | None:
    """An exact cover of the distinct lines for about so much work, if there is time for one."""
    around = WORK_AN_ENTRY * table.entry_count
    if run.poll() or around > min(work, 0.25e9 * run.seconds_left):
        return None
    reduction = CoverReduction(table.entries())
    advance_for(reduction.reducer.advance, work, run, run.seconds_left / 8)
    kernel = CoverKernel(reduction)
    entries = kernel.entries
    classes = entries.by_lines(np.full(entries.shape[0], entries.shape[0] <= entries.shape[1]))
    if count_of(classes):
        greedy = IteratedGreedy(*entries.lines, entries.rows, run.seed % 2**64)
        greedy.restart(classes, count_of(classes))
        enough = min(work // 4, 2000 * len(classes))
        advance_for(greedy.advance, enough, run, run.seconds_left / 16)
        classes = greedy.classes
    return None if run.poll() else kernel.blocks(classes)


def advance_for(advance: Callable[[int], int], work: float, run: Run, seconds: float) -> int:
    """Run a compiled loop until it ends, the call does, or the work or time is spent."""
    done, until = 0, run.elapsed + seconds
    while done < work and run.elapsed < until and not run.poll():
        asked = int(min(_SLICE, work - done))
        done += (made := advance(asked))
        if made < asked:
            break
    return done
