"""What a search returns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np

from bbqp._input.labels import Labelled, Labels, in_order, labels_at, reordering
from bbqp._pickles import public
from bbqp._types import Bits, Number

R = TypeVar("R")
Others: TypeAlias = tuple[tuple[Bits, Bits, Number], ...]  # x, y and the value of each runner-up


@public
@dataclass(frozen=True, eq=False)
class Statistics:
    """What the components did, over all workers. Arrays are in the order of `components`.

    ``transitions[s, i, j]`` counts how often component j followed a failure (s = 0) or a success
    (s = 1) of component i. The final polishing is not counted.
    """

    components: tuple[str, ...]
    transitions: Bits

    @property
    def executions(self) -> Bits:
        counts: Bits = self.transitions.sum(axis=(0, 2))
        return counts

    @property
    def successes(self) -> Bits:
        counts: Bits = self.transitions[1].sum(axis=1)
        return counts

    def __repr__(self) -> str:
        width = max(map(len, ("component", *self.components)))
        rows = zip(self.components, self.executions, self.successes, strict=True)
        return "\n".join(
            f"{name:{width}} {executions:>12} {successes:>12}"
            for name, executions, successes in (("component", "executions", "successes"), *rows)
        )


class _Chosen:
    """The rows and columns that a solution has chosen."""

    x: Bits
    y: Bits
    _labels: tuple[Labels, Labels] | None  # of all rows and columns

    @property
    def rows(self) -> Bits:
        """The indices at which x is 1."""
        return np.flatnonzero(self.x == 1)

    @property
    def cols(self) -> Bits:
        """The indices at which y is 1."""
        return np.flatnonzero(self.y == 1)

    @cached_property
    def row_labels(self) -> list[Any]:
        return labels_at(self._labels[0] if self._labels else range(len(self.x)), self.x == 1)

    @cached_property
    def col_labels(self) -> list[Any]:
        return labels_at(self._labels[1] if self._labels else range(len(self.y)), self.y == 1)


@public
@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(_Chosen):
    """One of `Result.solutions`. Its attributes are like those of the result."""

    x: Bits
    y: Bits
    value: Number
    _labels: tuple[Labels, Labels] | None = None

    def __repr__(self) -> str:
        return f"<Solution: value {self.value}, {len(self.rows)} rows, {len(self.cols)} columns>"


@public
@dataclass(frozen=True, eq=False, kw_only=True)
class Result(_Chosen):
    """The best solution that a search found, and how it went.

    Attributes
    ----------
    x, y : ndarray of int64
        The solution.
    row_labels, col_labels : list
        The labels at ``rows`` and ``cols``; for a bare matrix, those indices.
    value : int or float
        Its objective, recomputed from the input; an exact Python int for integer data.
    optimal : bool
        True only if that is proved: exactly for integer data, and for real data up to
        ``upper_bound - value``, which is then at most 1e-9 of the value (1e-6 on large problems).
    upper_bound : int, float or None
        No solution is worth more. None unless a proof was asked for, or found.
    stop_reason : str
        ``"seconds"``, ``"steps"``, ``"stall"``, ``"target"``, ``"optimal"``, ``"callback"`` or
        ``"interrupted"``; ``"rounding"`` if a proof is complete but too coarse to claim
        `optimal`; ``"running"`` in a result handed to a callback.
    seconds : float
        The wall-clock time of the whole call.
    steps : int
        The steps of all workers together.
    seed : int
        Passing it again, with the same `steps` and `workers`, repeats the run.
    trace : tuple of (float, int or float)
        The time and value of each improvement.
    statistics : Statistics
    solutions : list of Solution
        This solution, and then the others that `keep` asked for, best first.
    """

    x: Bits
    y: Bits
    value: Number
    optimal: bool = False
    upper_bound: Number | None = None
    stop_reason: str
    seconds: float
    steps: int
    seed: int
    trace: tuple[tuple[float, Number], ...]
    statistics: Statistics
    _labels: tuple[Labels, Labels] | None = None
    _others: Others = ()

    @property
    def solutions(self) -> list[Solution]:
        """This solution, and then the others that `keep` asked for, best first."""
        found = solutions_of(self)
        return [Solution(x=x, y=y, value=value, _labels=self._labels) for x, y, value in found]

    def __repr__(self) -> str:
        bound = ""
        if self.upper_bound is not None:
            gap = self.upper_bound - self.value
            share = f", gap {gap / abs(self.value):.2%}" if self.value else ""
            bound = f" (at most {self.upper_bound}{share})"
        return (
            f"<{type(self).__name__}: value {self.value}{' (optimal)' if self.optimal else bound}, "
            f"{len(self.rows)} of {len(self.x)} rows, {len(self.cols)} of {len(self.y)} columns, "
            f"{self.steps} steps in {self.seconds:.3g} s, stop reason {self.stop_reason!r}>"
        )


def built(kind: type[R], **fields: Any) -> R:
    """As ``kind(**fields)`` for a frozen dataclass, in a third of the time."""
    result = object.__new__(kind)
    vars(result).update(fields)
    return result


def changed(result: R, **fields: Any) -> R:
    """As `dataclasses.replace`, in a fifth of the time."""
    copy = object.__new__(type(result))
    vars(copy).update(vars(result), **fields)
    return copy


def mapped(result: Result, convert: Callable[[Bits, Bits], tuple[Bits, Bits]]) -> Result:
    """A result with each of its solutions converted."""
    x, y = convert(result.x, result.y)
    others = tuple((*convert(x, y), value) for x, y, value in result._others)
    return changed(result, x=x, y=y, _others=others)


def with_best_of(result: Result, found: Others, keep: int, sign: int = 1) -> Result:
    """A result whose runners-up are the best distinct ones among its own and those `found`."""
    distinct = {(x.tobytes(), y.tobytes()): (x, y, value) for x, y, value in result._others + found}
    distinct.pop((result.x.tobytes(), result.y.tobytes()), None)
    ranked = sorted(distinct.values(), key=lambda solution: -sign * solution[2])
    return changed(result, _others=tuple(ranked[: keep - 1]))


def solutions_of(result: Result) -> Others:
    return (result.x, result.y, result.value), *result._others


def named(result: R, matrix: Labelled | None) -> R:
    """A `Result` or a factorization that answers in the labels of the user's matrix."""
    if matrix is None:
        return result
    return changed(result, _labels=(matrix.row_labels, matrix.col_labels))


def matched(initial: Any, matrix: Labelled | None) -> Any:
    """An `initial` argument. Whatever has labels follows them, if they have changed places."""
    if matrix is not None and isinstance(initial, tuple | list) and len(initial) == 2:
        return in_order(initial[0], matrix.row_labels), in_order(initial[1], matrix.col_labels)
    if matrix is None or not isinstance(initial, _Chosen) or initial._labels is None:
        return initial
    rows, columns = map(reordering, initial._labels, (matrix.row_labels, matrix.col_labels))
    return initial.x[rows], initial.y[columns]


@public
class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. Its `result` is the best so far, of the kind that the call returns."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result
