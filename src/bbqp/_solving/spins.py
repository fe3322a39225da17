"""The same problem over ±1."""

from __future__ import annotations

from typing import Any, Unpack

from numpy.typing import ArrayLike

from bbqp._config.config import Config
from bbqp._input.checks import as_matrix, as_start, as_vector
from bbqp._input.labels import Labelled, linear_terms
from bbqp._input.matrices import has_labels, with_labels
from bbqp._io.coercion import read_if_path
from bbqp._problem.problem import Problem, labels_of
from bbqp._search.result import Result, changed, matched, named
from bbqp._search.run import Limits, Run
from bbqp._solving.contraction import Spins
from bbqp._solving.method import Method, ProofKind
from bbqp._solving.spin_form import SIGNS, SpinForm
from bbqp._types import FilePath, Number


def solve_spins(
    M: Any,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    *,
    config: Config | FilePath = "auto",
    initial: Result | tuple[ArrayLike, ArrayLike] | None = None,
    proof: ProofKind = None,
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
        The fields on the rows and the columns.
    config, initial, proof, **limits
        As for `solve`; `initial` holds ±1.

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
    run = Run(limits)
    method = Method(config, proof)
    spins, offset, fill, labels = _terms(M, a, b)
    # An offset can cancel the optimum, and then only exact sums prove it.
    proving = bool(offset) or method.may_prove(run, spins.M)
    form = SpinForm(spins, fill, threads=run.workers, proving=proving)

    def present(result: Result) -> Result:
        return named(changed(result, x=SIGNS[result.x], y=SIGNS[result.y]), labels)

    start = as_start(matched(initial, labels), spins.M.shape, off=-1)
    return method.solve(form.problem, run, start, form.spins(offset).then(present))


def _terms(
    M: Any, a: ArrayLike | None, b: ArrayLike | None
) -> tuple[Spins, Number, Number, Labelled | None]:
    """The checked weights, the offset, the fill and the labels."""
    offset: Number = 0
    fill: Number = 0
    M, labels = read_if_path("M", M, "spins", bare=a is not None or b is not None), None
    if isinstance(M, Problem):
        if a is not None or b is not None:
            raise TypeError("a, b: expected None, as a Problem holds its own linear terms")
        M, labels, a, b, offset, fill = M.Q, labels_of(M), M.c, M.d, M.offset, M.fill
    elif has_labels(M):
        labels = with_labels("M", M)
        M, (a, b) = labels.weights, linear_terms(labels, ("a", "b"), a, b)
    couplings = as_matrix("M", M)
    row_fields = as_vector("a", a, couplings.shape[0], "row of M")
    column_fields = as_vector("b", b, couplings.shape[1], "column of M")
    return Spins(couplings, row_fields, column_fields), offset, fill, labels
