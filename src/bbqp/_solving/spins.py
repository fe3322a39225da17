"""The same problem over ±1."""

from __future__ import annotations

from typing import Any, Unpack

from numpy.typing import ArrayLike

from bbqp._config.config import Config
from bbqp._input.checks import as_count, as_matrix, as_start, as_vector
from bbqp._input.labels import Labelled, by_position, linear_terms
from bbqp._input.matrices import has_labels, with_labels
from bbqp._io.coercion import read_if_path
from bbqp._problem.fixing import Fixing
from bbqp._problem.prepared import PreparedMatrix
from bbqp._problem.problem import Problem, labels_of, prepared
from bbqp._problem.sizes import Fixed
from bbqp._search.restricting import Restrictions
from bbqp._search.result import Result, mapped, matched, named
from bbqp._search.run import Limits, Run
from bbqp._solving.contraction import Spins
from bbqp._solving.fixed_spins import FixedSpins
from bbqp._solving.method import Method, ProofKind
from bbqp._solving.short_way import short_way
from bbqp._solving.spin_form import SIGNS, SpinForm
from bbqp._types import Bits, FilePath, Number

_BRIEF_LIMITS = frozenset(("seconds", "steps", "seed", "workers"))


def solve_spins(
    M: Any,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    *,
    config: Config | FilePath = "auto",
    initial: Result | tuple[ArrayLike, ArrayLike] | None = None,
    proof: ProofKind = None,
    fixed_x: Fixed = None,
    fixed_y: Fixed = None,
    keep: int = 1,
    **limits: Unpack[Limits],
) -> Result:
    """Maximise ``s @ M @ t + a @ s + b @ t`` over s and t with entries ±1.

    This is the local bound of a Bell inequality, and minus the ground-state energy of an Ising
    model on a bipartite graph.

    Parameters
    ----------
    M : array_like, data frame, SciPy sparse matrix, Problem or path
        The couplings. A `Problem` lends its Q, c, d, offset and fill, which are read over ±1.
    a, b : array_like, optional
        The fields on the rows and the columns. They replace those of a `Problem`.
    config, initial, proof, fixed_x, fixed_y, keep, **limits
        As for `solve`; `initial` and the fixed values are ±1.

    Returns
    -------
    Result
        With s as ``x`` and t as ``y``.

    Examples
    --------
    >>> import bbqp
    >>> bbqp.solve_spins([[1, 1], [1, -1]]).value
    2
    """
    plain = initial is None and fixed_x is None and fixed_y is None and type(keep) is int
    if plain and keep == 1 and _BRIEF_LIMITS.issuperset(limits):
        given = limits.get
        settings = config, proof, given("seconds"), given("steps"), given("workers")
        if result := short_way(M, a, b, True, limits.get("seed"), *settings):
            return result
    run = Run(limits)
    method, keep = Method(config, proof), as_count("keep", keep, 1)
    spins, offset, fill, labels, matrix = _terms(M, a, b)
    start = as_start(matched(initial, labels), spins.M.shape, off=-1)

    def form_of(spins: Spins, matrix: PreparedMatrix | None, exact: bool) -> SpinForm:
        # A constant can cancel the optimum, and then only exact sums prove it.
        proving = exact or method.may_prove(run, spins.M)
        return SpinForm(
            spins, fill, threads=run.workers, proving=proving, contracting=keep == 1, matrix=matrix
        )

    def as_spins(x: Bits, y: Bits) -> tuple[Bits, Bits]:
        return SIGNS[x], SIGNS[y]

    if fixed_x is None and fixed_y is None:
        matrix = matrix or PreparedMatrix(spins.M, fill, run.workers, method.seconds_for(run))
        form = form_of(spins, matrix, bool(offset))
        view = form.spins(offset).then(lambda result: mapped(result, as_spins))
    else:
        wanted = Restrictions(fixed_x=fixed_x, fixed_y=fixed_y)
        fixed = FixedSpins(spins, offset, fill, Fixing(*wanted.fixed(spins.M.shape, labels, -1)))
        form = form_of(fixed.free, None, True)
        view, start = fixed.view(form), start and fixed.fixing.enter(*start)
    view = view.then(lambda result: named(result, labels))._replace(keep=keep)
    return method.solve(form.problem, run, start, view)


def _terms(
    M: Any, a: ArrayLike | None, b: ArrayLike | None
) -> tuple[Spins, Number, Number, Labelled | None, PreparedMatrix | None]:
    """The checked weights, the offset, the fill, the labels and the prepared couplings."""
    M, labels = read_if_path("M", M, "spins", bare=a is not None or b is not None), None
    if isinstance(M, Problem):
        inner, labels = prepared(M), labels_of(M)
        own_a, own_b = linear_terms(labels or by_position(inner.Q), ("a", "b"), a, b)
        spins = Spins(inner.Q, inner.c if a is None else own_a, inner.d if b is None else own_b)
        return spins, inner.offset, inner.fill, labels, inner.matrix
    if has_labels(M):
        labels = with_labels("M", M)
        M, (a, b) = labels.weights, linear_terms(labels, ("a", "b"), a, b)
    couplings = as_matrix("M", M)
    row_fields = as_vector("a", a, couplings.shape[0], "row of M")
    column_fields = as_vector("b", b, couplings.shape[1], "column of M")
    return Spins(couplings, row_fields, column_fields), 0, 0, labels, None
