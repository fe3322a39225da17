"""Blocks of a table whose entries are higher than chance explains."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np

from bbqp._applications.biclusters.residual import DenseStandardizedTable, SparseStandardizedTable
from bbqp._applications.biclusters.result import Biclusters
from bbqp._applications.biclusters.search import BiclusterSearch
from bbqp._applications.biclusters.standardizing import Standardize, as_standardize, scaling_for
from bbqp._input.checks import as_count
from bbqp._input.entries import compact
from bbqp._io.coercion import as_labelled
from bbqp._problem.domain import Domain
from bbqp._problem.sizes import Shape, as_domains
from bbqp._search.rounds import run_rounds
from bbqp._search.run import Limits, Run


def biclusters(
    A: Any,
    count: int,
    *,
    standardize: Standardize = "all",
    min_rows: int | None = None,
    max_rows: int | None = None,
    min_cols: int | None = None,
    max_cols: int | None = None,
    shape: Shape = None,
    **limits: Unpack[Limits],
) -> Biclusters:
    """Find up to `count` blocks of rows and columns whose entries are significantly high.

    These are the large-average submatrices of Shabalin, Weigman, Perou and Nobel (2009). A k×l
    block of an m×n table scores ``-log(C(m, k) * C(n, l) * Phi(-sum / sqrt(k * l)))``. Each block's
    mean is subtracted from it before the next is sought, so blocks may overlap. The search ends
    when the best block scores 0 or less. For low blocks, pass ``-A``.

    Parameters
    ----------
    A : array_like, data frame, SciPy sparse matrix, Problem or path
        NaN is a missing entry, which counts neither for a block nor against it.
    count : int
        The most blocks to find.
    standardize : {"all", "rows", "cols"} or None
        What is given mean 0 and variance 1 first: the whole table, each row or each column. A
        constant one becomes zeros. With None, the entries must be z-scores already.
    min_rows, max_rows, min_cols, max_cols, shape : optional
        Limits on the size of each block, as for `solve`.
    **limits
        As for `solve`. The blocks share `seconds` and `steps` equally. Without either, the search
        for a block ends once it has stopped improving, which `stall` can set in seconds. `target`
        is a sum of scores, and `callback` is called after each block.

    Returns
    -------
    Biclusters
        A sequence of blocks, each with ``rows``, ``cols``, their labels, ``mean`` and ``score``.

    Examples
    --------
    >>> import numpy as np
    >>> import bbqp
    >>> A = np.random.default_rng(0).normal(size=(200, 50))
    >>> A[10:16, 3:7] += 4
    >>> found = bbqp.biclusters(A, 3, seed=0)
    >>> found[0].row_labels, found[0].col_labels
    ([10, 11, 12, 13, 14, 15], [3, 4, 5, 6])
    """
    run = Run(limits)
    count, standardize = as_count("count", count, 1), as_standardize(standardize)
    table = as_labelled("A", A, "signs")  # any numbers, with NaN for a missing one
    rows, columns = (
        Domain(max(domain.least, 1), domain.most)
        for domain in as_domains(table.shape, min_rows, max_rows, min_cols, max_cols, shape)
    )
    weights = compact(table.weights)
    scaling = scaling_for("A", weights, standardize)
    residual = (
        DenseStandardizedTable(weights, scaling)
        if isinstance(weights, np.ndarray)
        else SparseStandardizedTable(weights, scaling)
    )
    ends_early = all(limits.get(name) is None for name in ("seconds", "steps", "stall"))
    search = BiclusterSearch(table, residual, (rows, columns), run, ends_early=ends_early)

    def loop() -> None:
        if rows.most and columns.most:
            run_rounds(run, search.rounds(count))
            search.take_best()
        run.stop("insignificant")

    def report() -> Biclusters:
        if run.stop_reason == "interrupted":
            search.take_best()
        history = run.history(sum((block.score for block in search.blocks), 0.0))
        blocks = tuple(search.blocks)
        return Biclusters(shape=table.shape, standardize=standardize, _blocks=blocks, **history)

    return run.conduct(loop, report, blas=False)
