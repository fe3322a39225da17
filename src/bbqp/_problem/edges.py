"""A problem from a list of edges."""

from __future__ import annotations

from typing import Any

from bbqp._input.checks import check_finite
from bbqp._input.edges import as_ends, as_weights
from bbqp._input.options import TableOptions
from bbqp._input.table_check.ends import checked_edges
from bbqp._problem.problem import Problem


def from_edges(
    rows: Any,
    cols: Any,
    weights: Any = None,
    *,
    totals: str | None = None,
    ignore_case: bool | None = None,
) -> Problem:
    """Make a sparse, labelled problem from the ends of edges, such as two columns of a frame.

    Parameters
    ----------
    rows, cols : sequences of labels
        The two ends of each edge. They are two sets of vertices, even where they share labels.
        Numbers keep their order, and other labels come in the order of their first mention.
        An end may be made of several columns, as ``frame[["system", "permission"]]``.
    weights : sequence of numbers, optional
        An edge that is listed twice adds its weights. Without weights, each edge weighs 1 however
        often it is listed. Booleans, or weights that are all 0 or 1, say whether there is an edge.
    totals, ignore_case : optional
        As for `read`.

    Returns
    -------
    Problem
        Every front end takes it in place of a matrix, and answers in its labels.

    Examples
    --------
    >>> import bbqp
    >>> purchases = bbqp.from_edges(["Ann", "Ann", "Bob"], ["tea", "jam", "tea"], [2, 3, 1])
    >>> result = bbqp.max_biclique(purchases)
    >>> result.value, result.row_labels, result.col_labels
    (5, ['Ann'], ['tea', 'jam'])
    """
    first, second = as_ends("rows", rows), as_ends("cols", cols)
    count = len(first.places)
    if len(second.places) != count:
        raise ValueError(f"cols: expected {count} labels, one per edge, got {len(second.places)}")
    if weights is not None:
        weights = as_weights("weights", weights, count)
        check_finite("weights", weights)
    said = TableOptions(totals=totals, ignore_case=ignore_case, call="from_edges(..., {})")
    names = [getattr(side, "name", None) for side in (rows, cols)]
    header = [*map(str, names)] if all(names) else []
    matrix = checked_edges(first, second, weights, said, header)
    said.warn("rows, cols")
    return Problem(matrix)
