"""What a file holds, whatever its format."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from bbqp._input.labels import Labelled, Labels
from bbqp._problem.problem import Problem, refuse_terms
from bbqp._types import Array


class Description(NamedTuple):
    """A text's layout, for the summary and for JSON."""

    text: str
    record: dict[str, Any]


@dataclass
class Contents:
    """A dense array or SciPy sparse array, with whatever else the file says about it."""

    values: Any
    kind: str  # how the file was understood, for the user to check
    rows: Labels | None = None
    cols: Labels | None = None
    c: Array | None = None
    d: Array | None = None
    offset: float = 0
    fill: float = 0
    from_edges: bool = False  # this and `counts` are as in `Labelled`
    counts: bool = False
    layout: Description | None = None

    @classmethod
    def of(cls, matrix: Labelled, kind: str, layout: Description | None) -> Contents:
        labels = matrix.row_labels, matrix.col_labels
        return cls(
            matrix.weights,
            kind,
            *labels,
            from_edges=matrix.from_edges,
            counts=matrix.counts,
            layout=layout,
        )

    @property
    def labels(self) -> tuple[Labels, Labels]:
        """Those of the file, or else positions from 0."""
        m, n = self.values.shape
        return self.rows or range(m), self.cols or range(n)

    def as_problem(self) -> Problem:
        return Problem(self._labelled(), self.c, self.d, self.offset, self.fill)

    def bare(self, name: str) -> Labelled:
        """The labelled weights of a file that holds nothing else."""
        refuse_terms(name, self)
        return self._labelled()

    def with_marginals(self) -> Contents:
        """The corner is the offset, the rest of the first column c, and of the first row d."""
        refuse_terms("marginals", self)
        if not all(self.values.shape):
            raise ValueError("marginals: expected a table with a corner, got an empty one")
        column, row = (
            np.ravel(part if isinstance(part, np.ndarray) else part.toarray())
            for part in (self.values[:, :1], self.values[:1, :])
        )
        rows, cols = self.rows and self.rows[1:], self.cols and self.cols[1:]
        inner = replace(self, values=self.values[1:, 1:], rows=rows, cols=cols)
        kind = f"{self.kind} with marginals"
        return replace(inner, kind=kind, c=column[1:], d=row[1:], offset=+row[0].item())

    def _labelled(self) -> Labelled:
        return Labelled(self.values, *self.labels, self.from_edges, self.counts)
