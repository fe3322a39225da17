"""Results in the user's own terms."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bbqp._applications.boolean.blocks import Blocks, Members
from bbqp._input.labels import Labelled, Labels, labels_at
from bbqp._pickles import public
from bbqp._search.result import Result, named
from bbqp._system.memory import require_memory
from bbqp._types import Array, Bits, Number


@public
@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Subgraph(Result):
    """A `Result` whose chosen rows and columns are also given by name.

    Attributes
    ----------
    row_labels, col_labels : list
        The nodes or DataFrame labels at ``rows`` and ``cols``; for a bare matrix, those indices.
    """

    row_labels: list[Any] = field()
    col_labels: list[Any] = field()


@public
@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CutNorm(Subgraph):
    """A `Subgraph` whose entries add up to ``sign * value``, before any normalising."""

    sign: int


@public
@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Cut(Result):
    """A `Result` whose ``value`` is the weight of the edges between two parts.

    Attributes
    ----------
    parts : (list, list)
        The nodes, labels or vertex numbers in each part.
    side : ndarray of int64
        The part of each vertex, 0 or 1. ``x`` and ``y`` are the same for the graph's two sides.
    """

    parts: tuple[list[Any], list[Any]]
    side: Bits

    def __repr__(self) -> str:
        value = super().__repr__().rsplit(", ", 4)[0]
        sizes = f"parts of {len(self.parts[0])} and {len(self.parts[1])} vertices"
        return f"{value}, {sizes}, {summary_of(self)}>"


@public
@dataclass(frozen=True, eq=False, kw_only=True)
class Factorization:
    """Two factors of a matrix, and how the search for them went.

    Attributes
    ----------
    U, V : ndarray of int64, shapes (m, rank) and (rank, n)
        They are dense, and so are built only when they are first used.
    error : int or float
        The sum of the squared differences over the known entries, recomputed from the input.
        For Boolean factors, that is the number of wrong entries.
    cost : int or float
        The missed ones, plus `false_positive_cost` times the covered zeros. By default, `error`.
    row_labels, col_labels : list
        The labels of all rows of U and columns of V; for a bare matrix, their positions.
    optimal : bool
        True only if no factors of this rank are better.
    stop_reason, seconds, steps, seed, trace
        As in `Result`; the trace holds costs.
    """

    U: Bits
    V: Bits
    error: Number
    optimal: bool
    stop_reason: str
    seconds: float
    steps: int
    seed: int
    trace: tuple[tuple[float, Number], ...]
    _labels: tuple[Labels, Labels] | None = None
    _cost: Number | None = None

    @property
    def cost(self) -> Number:
        return self.error if self._cost is None else self._cost

    if not TYPE_CHECKING:  # or every misspelt attribute would pass

        def __getattr__(self, name: str) -> Bits:
            """Builds U and V for `of_blocks`. As fields, they cannot be cached properties."""
            if name not in ("U", "V") or "_members" not in vars(self):
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            (m, rank, n), (rows, columns) = self._sizes, map(Members.restored, self._members)
            factor = rows.array(rank, m).T if name == "U" else columns.array(rank, n)
            return vars(self).setdefault(name, factor)

    @property
    def _sizes(self) -> tuple[int, int, int]:
        return vars(self).get("_stored_sizes") or (len(self.U), len(self.V), self.V.shape[1])

    @cached_property
    def row_labels(self) -> list[Any]:
        return list(self._labels[0] if self._labels else range(self._sizes[0]))

    @cached_property
    def col_labels(self) -> list[Any]:
        return list(self._labels[1] if self._labels else range(self._sizes[2]))

    def reconstruct(self) -> Array:
        """The dense matrix that the factors stand for, with the missing entries filled in."""
        m, rank, n = self._sizes
        require_memory(13 * m * n + 4 * rank * (m + n), "the dense table")
        return np.array(self.U.astype(np.float32) @ self.V.astype(np.float32) > 0, np.int64)

    def __repr__(self) -> str:
        m, rank, n = self._sizes
        value = f"error {self.error}" + f", cost {self.cost:.12g}" * (self.cost != self.error)
        return (
            f"<{type(self).__name__}: {value}{' (optimal)' if self.optimal else ''}, "
            f"rank {rank} of {m}×{n}, {summary_of(self)}>"
        )


def of_blocks(blocks: Blocks, rank: int, shape: tuple[int, ...], **fields: Any) -> Factorization:
    """Boolean factors, with the fields other than U and V."""
    result, members = object.__new__(Factorization), (blocks.rows.stored(), blocks.columns.stored())
    vars(result).update(fields, _members=members, _stored_sizes=(shape[0], rank, shape[1]))
    return result


def __getattr__(name: str) -> type:
    """Version 0.1.0 pickled `SignFactorization` as part of this module."""
    if name != "SignFactorization":
        raise AttributeError(name)
    from bbqp._applications.signs.result import SignFactorization

    return SignFactorization


def summary_of(result: Any) -> str:
    return f"{result.steps} steps in {result.seconds:.3g} s, stop reason {result.stop_reason!r}"


def fields_of(result: Result) -> dict[str, Any]:
    return {each.name: getattr(result, each.name) for each in fields(result)}


def labelled(result: Result, graph: Labelled) -> Subgraph:
    return Subgraph(
        **fields_of(named(result, graph)),
        row_labels=labels_at(graph.row_labels, result.x),
        col_labels=labels_at(graph.col_labels, result.y),
    )
