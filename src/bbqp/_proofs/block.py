"""A problem, or a piece of one, in the engine's units, where float64 sums are exact."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from bbqp._core import SearchState
from bbqp._input.arithmetic import (
    Exact,
    entries_of,
    exact_total,
    exactly,
    float_above,
    line_totals,
    with_entries,
)
from bbqp._problem.grid import proof_grid
from bbqp._problem.problem import Problem, prepared
from bbqp._types import Floats, Weights

T = TypeVar("T")
Indices: TypeAlias = NDArray[np.intp]
Work: TypeAlias = Generator[float, None, T]


def within(allowance: float, work: Iterable[float]) -> Iterator[float]:
    """The first pieces of some work, whose seconds fit an allowance. The rest can be resumed."""
    for seconds in work:
        allowance -= seconds
        if allowance < 0:
            return
        yield seconds


@dataclass(frozen=True, eq=False)
class Block:
    """Maximise xᵀQy + c·x + d·y. Every number is a multiple of `grain`, and Q's are whole."""

    Q: Weights
    c: Floats
    d: Floats
    fill: float
    grain: float
    unit: int = 0  # a value of 1 is 2**unit in the problem

    @classmethod
    def of(cls, problem: Problem) -> Block:
        """No solution is worth less here than in the problem, without its offset."""
        Q, inner, known = problem.Q, prepared(problem), 0.0
        if inner.forced and inner.grid.error:
            start = SearchState(inner.model, 0)
            start.randomise(False)
            known = math.ldexp(start.value, inner.grid.unit)
        grid = proof_grid(inner.grid, Q, problem.c, problem.d, problem.fill, known)
        if isinstance(Q, np.ndarray):
            Q = grid.entries(Q)
        else:
            Q = with_entries(Q, grid.entries(Q.data).astype(np.float64))
        fill = float(grid.entries(np.array([float_above(problem.fill)]))[0])
        grain = math.ldexp(1, grid.grain - grid.unit)
        return cls(Q, grid.linear(problem.c), grid.linear(problem.d), fill, grain, grid.unit)

    def in_problem(self, value: float) -> Exact:
        return exactly(value) * exactly(math.ldexp(1, self.unit))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.c), len(self.d)

    def transposed(self) -> Block:
        Q = self.Q.T if isinstance(self.Q, np.ndarray) else self.Q.T.tocsr()
        return replace(self, Q=Q, c=self.d, d=self.c)

    def take(self, rows: Indices | slice, columns: Indices | slice) -> Block:
        Q: Any = self.Q
        Q = Q[rows, columns] if isinstance(rows, slice) else Q[rows][:, columns]
        return replace(self, Q=Q, c=self.c[rows], d=self.d[columns])

    def dense(self) -> Floats:
        matrix = self._beyond_fill
        return matrix if isinstance(matrix, np.ndarray) else matrix.toarray() + self.fill

    def times(self, vectors: Floats, *, transposed: bool = False) -> Floats:
        matrix = self._beyond_fill.T if transposed else self._beyond_fill
        product: Floats = matrix @ vectors
        return product + self.fill * vectors.sum(axis=0) if self.fill else product

    @cached_property
    def _beyond_fill(self) -> Weights:
        if isinstance(self.Q, np.ndarray):
            return np.asarray(self.Q, np.float64)
        return with_entries(self.Q, self.Q.data - self.fill)

    @cached_property
    def gains(self) -> tuple[Floats, Floats]:
        """The sums of the positive entries of each row and each column."""
        return line_totals(self.Q, self.fill, lambda entries: np.maximum(entries, 0))

    @cached_property
    def sums(self) -> tuple[Floats, Floats]:
        return line_totals(self.Q, self.fill)

    @cached_property
    def trivial_bound(self) -> float:
        """The least of: each row at its best, each column at its best, and each ±1 term at its."""
        (row_gains, column_gains), (row_sums, column_sums) = self.gains, self.sums
        by_rows = np.maximum(self.c + row_gains, 0).sum() + np.maximum(self.d, 0).sum()
        by_columns = np.maximum(self.d + column_gains, 0).sum() + np.maximum(self.c, 0).sum()
        parts = [row_gains / 2]
        for linear, sums in ((self.c, row_sums), (self.d, column_sums)):
            on = linear > -sums / 2
            parts += [linear[on], np.where(on, sums, -sums) / 4]
        # The optimum is a float, so no correctly rounded sum falls below it.
        terms = np.concatenate(parts)
        by_terms = math.fsum(terms.tolist()) if len(terms) < 2**10 else float(exact_total(terms))
        return float(min(by_rows, by_columns, by_terms))

    def eased(self) -> Block:
        """With no penalty far beyond what any line can gain, which leaves the same optima."""
        Q, (row_gains, column_gains) = self.Q, self.gains
        worth = min((self.c + row_gains).max(initial=0), (self.d + column_gains).max(initial=0))
        if min(entries_of(Q).min(initial=0), self.fill) >= -worth - 1:
            return self
        step = math.ceil(self.granule())
        floor = -float(worth // step + 1) * step
        eased = with_entries(Q, np.maximum(entries_of(Q), floor, dtype=np.float64))
        return replace(self, Q=eased, fill=max(self.fill, floor))

    def granule(self) -> float:
        """A number of which every value is a multiple."""
        entries = self.Q if isinstance(self.Q, np.ndarray) else np.append(self.Q.data, self.fill)
        common = 1 if entries.size > 2**16 else _divisor(entries)
        linear = _divisor(np.concatenate([self.c, self.d]) / self.grain)
        return max(1, math.gcd(common * round(1 / self.grain), linear)) * self.grain


def _divisor(numbers: Floats) -> int:
    return int(np.gcd.reduce(numbers.astype(np.int64), axis=None))
