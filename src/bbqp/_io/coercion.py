"""Coerces the first argument of every front end: an array, frame, graph, `Problem` or path."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bbqp._input.checks import mismatch
from bbqp._input.entries import first_non_binary
from bbqp._input.graphs import from_networkx, is_networkx, unweighted
from bbqp._input.labels import Labelled
from bbqp._input.matrices import from_matrix
from bbqp._problem.problem import Problem, bare_matrix, set_up, with_terms
from bbqp._types import Purpose

if TYPE_CHECKING:
    from bbqp._io.contents import Contents


class NoSuchFileError(FileNotFoundError, TypeError):
    """A text that is no path is of the wrong type, too."""


def as_labelled(
    name: str, data: Any, purpose: Purpose, weight: Hashable | None = "weight"
) -> Labelled:
    """A checked matrix and its labels, for a front end that has no use for linear terms.

    A sparse result is the caller's own copy. It holds NaN for a missing cell if the purpose is
    a factorization. With no `weight`, every edge weighs 1.
    """
    if is_networkx(data):
        if purpose in ("matrix", "norm"):
            expected = "a matrix, such as networkx.adjacency_matrix gives"
            raise TypeError(mismatch(name, expected, data))
        matrix = from_networkx(name, data, weight)
    else:
        bare = _without_terms(name, data, purpose)
        matrix = from_matrix(name, bare, purpose)
        if weight is None:
            matrix = unweighted(name, matrix, table=purpose in ("binary", "signs"))
    if purpose == "binary" and matrix.counts:
        return replace(matrix, weights=matrix.weights.astype(bool).astype(np.int64))
    return matrix


def as_binary(name: str, data: Any, weight: Hashable | None = "weight") -> Labelled:
    """A table of 0, 1 and NaN for missing. With no `weight`, every other number is a one."""
    table = as_labelled(name, data, "binary", weight)
    if (cell := first_non_binary(table.weights)) is not None:
        row, column = cell
        place = f"row {table.row_labels[row]!r}, column {table.col_labels[column]!r}"
        raise ValueError(
            f"{name}: expected only 0, 1 and NaN for missing, got {table.weights[row, column]} in "
            f"{place}; weight=None (--unweighted) reads every number but 0 as a one"
        )
    return table


def as_problem(
    Q: Any, c: ArrayLike | None, d: ArrayLike | None, threads: int = 1, seconds: float = math.inf
) -> Problem:
    """The first three arguments of `solve` and its relatives."""
    Q = read_if_path("Q", Q, "matrix", bare=c is not None or d is not None)
    if not isinstance(Q, Problem):
        return set_up(Q, c, d, threads=threads, seconds=seconds)
    return Q if c is None and d is None else with_terms(Q, c, d, threads)


def read_if_path(name: str, data: Any, purpose: Purpose, *, bare: bool = False) -> Any:
    """If `data` is a path, the problem in the file or, to add terms to, its `bare` matrix."""
    if type(data) is np.ndarray or not isinstance(data, str | os.PathLike):
        return data
    contents = _load(name, data, purpose)
    return contents.bare(name) if bare else contents.as_problem()


def game_if_path(name: str, data: Any) -> Any:
    return _load(name, data, "game").values if isinstance(data, str | os.PathLike) else data


def _without_terms(name: str, data: Any, purpose: Purpose) -> Any:
    if isinstance(data, Problem):
        return bare_matrix(name, data)
    return _load(name, data, purpose).bare(name) if isinstance(data, str | os.PathLike) else data


def _load(name: str, path: Any, purpose: Purpose) -> Contents:
    from bbqp._io.reading import load  # here, to keep the first call quick
    from bbqp._io.source import FileSource

    try:
        return load(FileSource(path, purpose=purpose))
    except FileNotFoundError:
        expected = "expected a matrix or the path of a file"
        raise NoSuchFileError(f"{name}: {expected}, got {os.fspath(path)!r}") from None
