"""The Boolean factors that describe each row of a table best, for given factors of the columns."""

from __future__ import annotations

import numpy as np

from bbqp._applications.boolean.costs import ErrorCosts
from bbqp._applications.boolean.worths import densified
from bbqp._applications.words import packed
from bbqp._input.arithmetic import row_blocks
from bbqp._native._boolean import RowEncoder
from bbqp._types import Array, Bits, Weights


def encode(worths: Weights, V: Bits, costs: ErrorCosts, hints: Array | None = None) -> Bits:
    """U for this V. No row gets a worse code than any of `hints`, and none affects another."""
    reached = np.flatnonzero(V.any(axis=0))  # the other columns make no difference
    hints = np.ascontiguousarray(np.zeros((0, len(V))) if hints is None else hints, np.uint8)
    search = costs.in_search(len(reached))
    prices = (1, len(reached) + 1) if search.from_below else search.worths  # more than all ones
    encoder = RowEncoder(packed(V[:, reached] > 0), hints, prices)
    U = np.zeros((worths.shape[0], len(V)), np.uint8)
    for block in row_blocks(len(U), len(reached) + 16 * len(V)):
        rows = densified(worths[block][:, reached])
        encoder.encode(packed(rows > 0), packed(rows < 0), U[block])
    return U.astype(np.int64)


def row_errors(worths: Weights, U: Bits, V: Bits) -> Bits:
    """For each row, the ones that its code misses, and then the zeros that it covers."""
    reached, errors = np.flatnonzero(V.any(axis=0)), np.zeros((2, len(U)), np.int64)
    patterns = V[:, reached].astype(np.float32)
    for block in row_blocks(len(U), len(reached)):
        rows = worths[block]
        held = densified(rows[:, reached]) * (U[block].astype(np.float32) @ patterns > 0)
        errors[0, block] = (rows > 0).sum(axis=1) - (held > 0).sum(axis=1)
        errors[1, block] = (held < 0).sum(axis=1)
    return errors
