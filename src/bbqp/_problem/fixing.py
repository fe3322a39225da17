"""Fixing variables: their weights become linear terms of the others, and a constant."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import numpy as np

from bbqp._input.arithmetic import EPSILON, entries_of, row_blocks, with_entries
from bbqp._problem.sizes import FREE
from bbqp._types import Array, Bits, Floats, Number, Weights


class FreePart(NamedTuple):
    """The terms of the variables that are not fixed. The errors bound the rounding of c and d."""

    Q: Weights
    c: Array
    d: Array
    c_errors: Floats
    d_errors: Floats


class Fixing:
    """The way between a solution and its free variables. `x` and `y` come from `as_fixed`."""

    def __init__(self, x: Bits, y: Bits) -> None:
        self._x, self._y = x, y
        self.rows, self.columns = np.flatnonzero(x == FREE), np.flatnonzero(y == FREE)

    def enter(self, x: Bits, y: Bits) -> tuple[Bits, Bits]:
        return x[self.rows], y[self.columns]

    def leave(self, x: Bits | int, y: Bits | int) -> tuple[Bits, Bits]:
        whole_x, whole_y = self._x.copy(), self._y.copy()
        whole_x[self.rows], whole_y[self.columns] = x, y
        return whole_x, whole_y

    def free_part(self, Q: Weights, c: Array, d: Array, fill: Number, whole: bool) -> FreePart:
        """`whole` says that all numbers are integers, which must then stay exact."""
        x, y = self.leave(0, 0)
        c, c_errors = _with_fixed_side(Q, c, y, fill, whole)
        d, d_errors = _with_fixed_side(Q.T, d, x, fill, whole)
        rows, columns = self.rows, self.columns
        part: Any = Q if len(rows) == len(x) else Q[rows]
        if len(columns) < len(y):
            part = part.take(columns, axis=1) if isinstance(Q, np.ndarray) else part[:, columns]
        return FreePart(part, c[rows], d[columns], c_errors[rows], d_errors[columns])


def _with_fixed_side(
    Q: Any, linear: Array, signs: Bits, fill: Number, whole: bool
) -> tuple[Array, Floats]:
    """``linear + Q @ signs``, and a bound on the error of each."""
    columns = np.flatnonzero(signs)
    if not len(columns):
        return linear, np.zeros(len(linear))

    def totals(kind: type, of: Any) -> Array:
        weights, result = of(signs[columns]).astype(kind), of(linear.astype(kind))
        if isinstance(Q, np.ndarray):
            for rows in row_blocks(len(Q), len(columns)):
                result[rows] += of(Q[rows][:, columns].astype(kind)) @ weights
            return np.asarray(result)
        part = Q[:, columns]
        result += with_entries(part, of(entries_of(part).astype(kind))) @ weights
        if fill:
            stored = with_entries(part, np.ones(part.nnz, kind)) @ weights
            result += of(kind(fill)) * (weights.sum() - stored)
        return np.asarray(result)

    with np.errstate(over="ignore"):
        magnitudes = totals(np.float64, np.abs)
    integers = "f" not in Q.dtype.kind + linear.dtype.kind and fill == int(fill)
    if (whole or integers) and magnitudes.max(initial=0) < 2**62:
        return totals(np.int64, np.asarray), np.zeros(len(linear))
    if whole and integers:
        raise OverflowError("Q: expected integers whose sums over the fixed variables fit int64")
    if not magnitudes.max(initial=0) < sys.float_info.max / 4:
        raise OverflowError("Q: expected sums over the fixed variables that fit float64")
    return totals(np.float64, np.asarray), (len(columns) + 4) * EPSILON * magnitudes
