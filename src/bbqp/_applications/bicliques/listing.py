"""Every maximal biclique, one at a time.

The compiled search fills a small batch and pauses. Nothing runs until the next batch is asked for,
so there is no thread to stop, and memory does not grow with the number listed.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import closing
from itertools import pairwise, repeat
from time import perf_counter
from typing import Any, Self, TypeVar, Unpack, cast

import numpy as np

from bbqp._applications.bicliques.core import DegreeCore, degree_core, rows_of
from bbqp._applications.bicliques.graph import edge_count
from bbqp._applications.bicliques.sizes import BicliqueSizes, as_sizes
from bbqp._applications.blocks import Biclique
from bbqp._input.arithmetic import entries_of, survey
from bbqp._input.checks import check_finite, warn
from bbqp._input.labels import Labelled
from bbqp._io.coercion import as_labelled
from bbqp._native._bicliques import BicliqueGraph, BicliqueLister
from bbqp._search.run import Limits, Run
from bbqp._system.memory import require_memory
from bbqp._types import Weights

T = TypeVar("T")

_FIRST_WORK, _MOST_WORK = 2**14, 2**23  # of a batch; the last is some milliseconds


def maximal_bicliques(
    graph: Any,
    *,
    min_rows: int = 1,
    min_cols: int = 1,
    weight: Hashable | None = "weight",
    **limits: Unpack[Limits],
) -> BicliqueListing:
    """Iterate over every biclique to which no row and no column can be added, each once.

    They are also known as closed itemsets and as formal concepts. The search only runs while the
    next one is asked for, and a sparse graph stays sparse.

    Parameters
    ----------
    graph, weight
        As for `max_biclique`. Weights of either sign are edges, and only affect ``value``.
    min_rows, min_cols : int
        The fewest rows and columns of a biclique that is listed. Both prune the search.
    **limits
        As for `solve`, but by default there is none. A list that is cut short gives a warning.
        `stall` is the longest wait for a biclique, `target` ends the list with the first that
        weighs so much, and `callback` is given each one. The search uses one thread and no random
        numbers, so `workers` and `seed` change nothing.

    Returns
    -------
    iterator of Biclique
        Once it has ended, its ``complete`` says whether all were listed, and its ``stop_reason``
        why not.

    Examples
    --------
    >>> import bbqp
    >>> found = bbqp.maximal_bicliques([[1, 1, 0], [1, 1, 1], [0, 0, 1]], min_rows=2)
    >>> sorted((block.row_labels, block.col_labels) for block in found)
    [([0, 1], [0, 1]), ([1, 2], [2])]
    """
    callback = limits.get("callback")
    run = Run(limits if limits.get("seconds") is not None else limits | {"seconds": math.inf})
    sizes = as_sizes(min_rows, min_cols, False)
    read = as_labelled("graph", graph, "bipartite", weight)
    batches = _batches(read, _has_whole_values(read.weights), sizes, run)
    return BicliqueListing(_within_limits(batches, run, callback), run)


class BicliqueListing(Iterator[Biclique]):
    """The iterator that `maximal_bicliques` returns."""

    def __init__(self, bicliques: Generator[Biclique, None, None], run: Run) -> None:
        self._bicliques, self._run = bicliques, run

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Biclique:
        return next(self._bicliques)

    def close(self) -> None:
        """End the list, and free its memory."""
        self._run.stop("closed")
        self._bicliques.close()

    @property
    def complete(self) -> bool:
        """Whether the list has ended because there is no other maximal biclique."""
        return self._run.stop_reason == "complete"

    @property
    def stop_reason(self) -> str:
        """As in `Result`, or else "complete", "closed" or "running"."""
        return self._run.stop_reason

    def __repr__(self) -> str:
        return f"<iterator over maximal bicliques, stop reason {self.stop_reason!r}>"


def before_each_search(listing: BicliqueListing, action: Callable[[], object]) -> None:
    """Have `action` called whenever all that was found has been handed out."""
    listing._run.on_poll = action


def _has_whole_values(weights: Weights) -> bool:
    """Also checks that the weights can be added up."""
    entries = entries_of(weights)
    found = survey(entries)
    if not found.finite:
        check_finite("graph", weights)
    exact = found.magnitude < 2**52
    if not math.isfinite(found.magnitude) or (entries.dtype.kind != "f" and not exact):
        raise OverflowError(
            "graph: expected weights whose sum stays within 2**52 for integers and fits "
            f"float64 for floats, got a sum of {found.magnitude:.3g}"
        )
    return found.whole and exact


def _within_limits(
    batches: Generator[list[Biclique], None, None],
    run: Run,
    callback: Callable[[Any], object] | None,
) -> Generator[Biclique, None, None]:
    count = 0
    # The caller may take long over each biclique, so a limit is checked at each, if there is one.
    watched = run.seconds < math.inf or run.target is not None or callback is not None
    try:
        with closing(batches), closing(run):
            run.record(count)
            for batch in batches:
                for biclique in batch:
                    if watched and not _may_go_on(run, biclique, callback):
                        break
                    count += 1
                    yield biclique
                run.record(count)  # which `stall` and the progress bar go by
                del run.trace[:-1]
                if run.stop_reason != "running":
                    break
            run.stop("complete")
    except KeyboardInterrupt:
        run.stop("interrupted")
        raise
    if run.stop_reason in ("seconds", "steps", "stall"):
        warn(
            f"the list is incomplete: the limit on {run.stop_reason} cut it short after {count} "
            "maximal bicliques; raise that limit, or the least numbers of rows and columns"
        )


def _may_go_on(run: Run, biclique: Biclique, callback: Callable[[Any], object] | None) -> bool:
    """Whether this biclique is still to be listed. It may be the last."""
    if perf_counter() >= run.deadline:
        run.stop("seconds")
    if run.stop_reason != "running":
        return False
    try:
        if callback:
            callback(biclique)
    except StopIteration:
        run.stop("callback")
    if run.meets_target(biclique.value):
        run.stop("target")
    return True


def _batches(
    graph: Labelled, whole: bool, sizes: BicliqueSizes, run: Run
) -> Generator[list[Biclique], None, None]:
    """They end when all have been listed, or when the run has been stopped."""
    (m, n), edges = graph.shape, edge_count(graph.weights)
    if not edges or sizes.rows > m or sizes.columns > n:
        return
    source = yield from _polled(rows_of(graph.weights, edges), run)
    core = yield from _polled(degree_core(source, n, sizes), run)
    if not len(core.names):
        return
    unit = 1 if len(core.lists.weights) else float(source.weights[0])
    del source
    on_columns = _picks_columns(core)
    shared = BicliqueGraph((*core.lists, np.zeros(0)), np.zeros(0), core.height, sizes, True, False)
    require = functools.partial(require_memory, purpose="graph: listing its bicliques")
    lister = BicliqueLister(shared, core.names, on_columns, require)

    labels, work = (graph.row_labels, graph.col_labels), _FIRST_WORK
    while not lister.finished and not run.poll():
        indices, cuts, values = lister.advance(work, int(min(lister.steps + run.steps_left, 2**62)))
        run.steps_each, work = lister.steps, min(2 * work, _MOST_WORK)
        # Copies, so that a biclique that is kept does not keep its whole batch.
        sides = [indices[first:end].copy() for first, end in pairwise(cuts.tolist())]
        rows, columns = sides[on_columns::2], sides[not on_columns :: 2]
        totals = (values * unit).astype(np.int64 if whole else np.float64).tolist()
        yield list(map(Biclique, rows, columns, totals, repeat(labels)))


def _polled(set_up: Generator[object, None, T], run: Run) -> Generator[list[Biclique], None, T]:
    """Give an empty batch at each pause of the set-up, so that the limits can end it."""
    while True:
        try:
            next(set_up)
        except StopIteration as done:
            return cast(T, done.value)
        run.poll()
        yield []


def _picks_columns(core: DegreeCore) -> bool:
    """Finding all peers costs the sum of the other side's squared degrees. Take the cheaper way."""
    squares = np.diff(core.lists.starts).astype(np.float64) ** 2
    return bool(squares[: core.height].sum() < squares[core.height :].sum())
