"""Arrays, sparse matrices, frames and baskets as one kind of labelled matrix."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from bbqp._input.baskets import from_baskets, holds_baskets
from bbqp._input.checks import as_array, as_matrix, is_sparse
from bbqp._input.frames import from_frame, is_frame
from bbqp._input.labels import Labelled, by_position
from bbqp._input.options import TableOptions
from bbqp._types import Purpose


def has_labels(data: object) -> bool:
    if type(data) is np.ndarray:
        return False
    return isinstance(data, Labelled) or is_frame(data) or holds_baskets(data)


def with_labels(name: str, data: Any, purpose: Purpose = "matrix") -> Labelled:
    """The checked matrix, copied if it is sparse. To a factorization, NaN is a missing cell."""
    if isinstance(data, Labelled):
        return replace(data, weights=as_matrix(name, data.weights))
    if has_labels(data):
        return from_table(name, data, TableOptions(purpose=purpose))
    gaps = purpose in ("binary", "signs")
    return by_position(
        as_matrix(name, data if is_sparse(data) else as_array(name, data, gaps=gaps))
    )


def from_table(name: str, data: Any, said: TableOptions) -> Labelled:
    """A frame or baskets, after the check that a file has too."""
    try:
        table = (from_frame if is_frame(data) else from_baskets)(name, data, said)
    except ValueError as error:
        if str(error).startswith(name):
            raise
        raise ValueError(f"{name}: {str(error).replace('--', '')}") from None
    said.warn(name)
    return table


def from_matrix(name: str, data: Any, purpose: Purpose) -> Labelled:
    """As a graph or a table: a zero is no edge unless it was listed, and true twice is true."""
    if is_sparse(data) and data.dtype == bool:
        data = data.tocsr()
    matrix = with_labels(name, data, purpose)
    if not isinstance(matrix.weights, np.ndarray) and not matrix.from_edges:
        matrix.weights.eliminate_zeros()
    return matrix
