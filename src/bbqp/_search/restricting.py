"""A problem under the user's limits, and the view that leads back to their variables."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np

from bbqp._input.arithmetic import exactly, line_totals
from bbqp._input.checks import as_count
from bbqp._input.labels import Labelled
from bbqp._problem.domain import Domains, free_domains
from bbqp._problem.fixing import Fixing
from bbqp._problem.prepared import Prepared, PreparedMatrix
from bbqp._problem.problem import Problem, prepared, problem_of
from bbqp._problem.sizes import FREE, Fixed, Shape, as_domains, as_fixed, domain_of_the_rest
from bbqp._search.claims import above
from bbqp._search.result import mapped
from bbqp._search.view import Merging, View, obvious_optimum
from bbqp._types import Bits

R = TypeVar("R")


class Restrictions(NamedTuple):
    """The arguments of `solve` that say what an answer may be, and how many are wanted."""

    min_rows: int | None = None
    max_rows: int | None = None
    min_cols: int | None = None
    max_cols: int | None = None
    shape: Shape = None
    fixed_x: Fixed = None
    fixed_y: Fixed = None
    keep: int = 1

    def fixed(
        self, sizes: tuple[int, int], labels: Labelled | None, off: int = 0
    ) -> tuple[Bits, Bits]:
        rows, columns = (labels.row_labels, labels.col_labels) if labels else map(range, sizes)
        return (
            as_fixed("fixed_x", self.fixed_x, rows, "row", off),
            as_fixed("fixed_y", self.fixed_y, columns, "column", off),
        )


def restricted(
    problem: Problem, view: View[R], wanted: Restrictions, labels: Labelled | None, threads: int
) -> tuple[Problem, View[R]]:
    """The problem that is left to search. Limits that nothing satisfies raise `ValueError`."""
    if (keep := as_count("keep", wanted.keep, 1)) > 1:
        view = view._replace(keep=keep)
    if all(limit is None for limit in wanted[:-1]):
        return problem, view
    domains = as_domains(problem.shape, *wanted[:5])
    return within(problem, view, domains, wanted.fixed(problem.shape, labels), threads)


def within(
    problem: Problem, view: View[R], domains: Domains, fixed: tuple[Bits, Bits], threads: int
) -> tuple[Problem, View[R]]:
    x, y = fixed
    domains = (
        domain_of_the_rest(domains[0], x, "fixed_x", "rows"),
        domain_of_the_rest(domains[1], y, "fixed_y", "columns"),
    )
    if (x == FREE).all() and (y == FREE).all():
        if domains == free_domains(problem.shape):
            return problem, view
        return problem_of(prepared(problem).within(domains, threads)), view._replace(obvious=None)

    inner, fixing = prepared(problem), Fixing(x, y)
    part = fixing.free_part(inner.Q, inner.c, inner.d, inner.fill, inner.grid.whole)
    # Terms that had to be rounded go up, so that no solution loses value and bounds hold.
    exact = not (inner.grid.error or inner.grid.tight)  # then so are all sums
    c, d = (
        t if exact or not e.any() else t + e
        for t, e in ((part.c, part.c_errors), (part.d, part.d_errors))
    )
    rounded = c is not part.c or d is not part.d  # then a sign may be wrong
    rest = Prepared(PreparedMatrix(part.Q, inner.fill, threads), c, d, 0, threads, domains)
    value = inner.evaluate(*fixing.leave(0, 0))
    constant = exactly(value) if exact and not inner.offset else above(value, problem.shape)
    return problem_of(rest), view._replace(
        value=lambda x, y: view.value(*fixing.leave(x, y)),
        present=lambda result: view.present(mapped(result, fixing.leave)),
        shift=view.shift + view.scale * constant,
        obvious=None if rounded else obvious_optimum(rest),
        merging=_AfterFixing(view.shape(problem), view.merging, fixing),
    )


def without_dominant_terms(
    problem: Problem, view: View[R], threads: int
) -> tuple[Problem, View[R]]:
    """Fix the variables whose terms decide them, where those would cost the others precision."""
    inner = prepared(problem)
    if not (inner.grid.tight and inner.grid.error) or inner.model.limited:
        return problem, view
    with np.errstate(over="ignore"):
        losses = line_totals(inner.Q, inner.fill, lambda entries: -np.minimum(entries, 0))
        x, y = (
            np.where((linear > 2 * loss) & (linear > 16 * inner.grid.high), 1, FREE)
            for linear, loss in zip((inner.c, inner.d), losses, strict=True)
        )
    try:
        return within(problem, view, inner.domains, (x, y), threads)
    except OverflowError:  # nobody asked for the fixing, and the claims hold without it
        return problem, view


class _AfterFixing(NamedTuple):
    shape: tuple[int, int]
    before: Merging | None
    fixing: Fixing

    def enter(self, x: Bits, y: Bits) -> tuple[Bits, Bits]:
        return self.fixing.enter(*(self.before.enter(x, y) if self.before else (x, y)))
