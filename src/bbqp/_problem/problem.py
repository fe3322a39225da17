"""A checked, prepared instance."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bbqp._input.checks import as_bits
from bbqp._input.labels import Labelled, as_vector_for, by_position, in_order, linear_terms
from bbqp._input.matrices import has_labels, with_labels
from bbqp._pickles import public
from bbqp._problem.prepared import Prepared, prepare
from bbqp._types import Array, Number, Weights


@public
class Problem:
    """Maximise ``x @ Q @ y + c @ x + d @ y + offset`` over binary x and y.

    Building a problem does all of the set-up, so solving it again skips that. It is read-only,
    and can be shared between threads and pickled.

    Parameters
    ----------
    Q : array_like, data frame, SciPy sparse matrix or Problem, shape (m, n)
        A dense array is not copied, so it must not change while the problem is in use.
        A `Problem` must hold weights alone, as one from `from_edges` does.
    c, d : array_like of length m and n, optional
        The linear terms; zero by default. A Series or a mapping is matched by label, unless Q has
        no labels or the Series has a default index.
    offset : number
        A constant added to every value.
    fill : number
        The value of the entries that a sparse Q does not store. A stored zero stays zero.
    """

    def __init__(
        self,
        Q: Any,
        c: ArrayLike | None = None,
        d: ArrayLike | None = None,
        offset: Number = 0,
        fill: Number = 0,
    ) -> None:
        self._set_up(Q, c, d, offset, fill, threads=1)

    def _set_up(
        self,
        Q: Any,
        c: Any,
        d: Any,
        offset: Number,
        fill: Number,
        threads: int,
        seconds: float = math.inf,
    ) -> None:
        self._labelled: Labelled | None = None
        if isinstance(Q, Problem):
            Q = bare_matrix("Q", Q)
        if has_labels(Q):
            matrix = Q if isinstance(Q, Labelled) else with_labels("Q", Q)
            c, d = linear_terms(matrix, ("c", "d"), c, d)
            self._prepared = prepare(matrix.weights, c, d, offset, fill, threads, seconds)
            self._labelled = replace(matrix, weights=self.Q)
        else:
            self._prepared = prepare(Q, c, d, offset, fill, threads, seconds)

    @property
    def Q(self) -> Weights:
        """The matrix: a read-only view of a dense one, or a CSR copy of a sparse one."""
        return self._prepared.Q

    @property
    def c(self) -> Array:
        return self._prepared.c

    @property
    def d(self) -> Array:
        return self._prepared.d

    @property
    def offset(self) -> Number:
        return self._prepared.offset

    @property
    def fill(self) -> Number:
        return self._prepared.fill

    @property
    def shape(self) -> tuple[int, int]:
        return self._prepared.shape

    @cached_property
    def row_labels(self) -> list[Any]:
        """The labels of all rows; their positions if Q came without any."""
        return list(self._labelled.row_labels if self._labelled else range(self.shape[0]))

    @cached_property
    def col_labels(self) -> list[Any]:
        """The labels of all columns; their positions if Q came without any."""
        return list(self._labelled.col_labels if self._labelled else range(self.shape[1]))

    def value(self, x: ArrayLike, y: ArrayLike) -> Number:
        """The objective, computed from the input: an exact Python int for integer data."""
        m, n = self.shape
        if table := self._labelled:
            x, y = in_order(x, table.row_labels), in_order(y, table.col_labels)
        return self._prepared.evaluate(as_bits("x", x, m, "row"), as_bits("y", y, n, "column"))

    def __reduce__(self) -> tuple[object, ...]:
        state = self._labelled and self._labelled.description()
        return Problem, (self.Q, self.c, self.d, self.offset, self.fill), state

    def __setstate__(self, description: dict[str, Any]) -> None:
        self._labelled = Labelled(self.Q, **description)

    def __repr__(self) -> str:
        m, n = self.shape
        storage = "dense" if isinstance(self.Q, np.ndarray) else f"{self.Q.nnz} entries"
        return f"<Problem {m}×{n}, {storage}, {'integer' if self._prepared.whole else 'real'}>"


def set_up(
    Q: Any,
    c: Any = None,
    d: Any = None,
    offset: Number = 0,
    fill: Number = 0,
    *,
    threads: int,
    seconds: float = math.inf,
) -> Problem:
    """A `Problem`, built on the threads of a call that has so many `seconds`."""
    problem = Problem.__new__(Problem)
    problem._set_up(Q, c, d, offset, fill, threads, seconds)
    return problem


def problem_of(inner: Prepared) -> Problem:
    """For a front end that has derived the terms from checked ones."""
    problem = Problem.__new__(Problem)
    problem._prepared, problem._labelled = inner, None
    return problem


def with_terms(problem: Problem, c: Any, d: Any, threads: int) -> Problem:
    """The problem with other linear terms, on the same prepared matrix. None keeps its own."""
    inner, labels, (m, n) = problem._prepared, problem._labelled, problem.shape
    rows, columns = (labels.row_labels, labels.col_labels) if labels else (range(m), range(n))
    c = inner.c if c is None else as_vector_for("c", c, rows, "row", partial=False)
    d = inner.d if d is None else as_vector_for("d", d, columns, "column", partial=False)
    other = problem_of(Prepared(inner.matrix, c, d, inner.offset, threads))
    other._labelled = labels
    return other


def prepared(problem: Problem) -> Prepared:
    """The inner layers' access to a problem, which users do not see."""
    return problem._prepared


def labels_of(problem: Problem) -> Labelled | None:
    """The matrix with its labels, unless it came without any."""
    return problem._labelled


def bare_matrix(name: str, problem: Problem) -> Labelled:
    """The labelled matrix of a problem that holds nothing else."""
    refuse_terms(name, problem)
    return problem._labelled or by_position(problem.Q)


def refuse_terms(name: str, holder: Any) -> None:
    """Terms that a front end cannot use would be lost silently."""
    for term in ("c", "d", "offset", "fill"):
        if np.any(getattr(holder, term)):
            raise ValueError(
                f"{name}: expected weights alone, but it has a non-zero {term}, "
                "which has a meaning only in a search over 0 and 1 or over spins"
            )
