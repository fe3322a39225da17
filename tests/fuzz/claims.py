"""Checks every front end's claims against enumeration in exact fractions, on awkward numbers.

The test suite runs the first seeds. `python tests/fuzz/claims.py SECONDS [FIRST_SEED]` runs more.
"""

import itertools
import math
import sys
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

import bbqp

ONE = 2**1074
LEAST = Fraction(1, ONE)
TOLERANCE = Fraction(1, 10**9)
BAND = np.tri(42, 40, dtype=bool) & ~np.tri(42, 40, -3, dtype=bool)  # proved by elimination
FEEBLE = bbqp.Config.ils("MutX4", "MutY4")  # leaves the finding to the proof


def exact(numbers):
    """As Python's integers, in steps of the least float."""
    return np.frompyfunc(lambda v: int(Fraction(v) * ONE), 1, 1)(np.asarray(numbers).astype(object))


def small(rng, shape):
    return rng.integers(-9, 10, shape)


def near_a_limit(rng, shape):
    limit = 2 ** int(rng.choice([44, 48, 50, 51, 52, 53, 54, 62, 63]))
    large = (limit - 1 - rng.integers(0, 9, shape)) * rng.choice([-1, 1], shape)
    return np.where(rng.random(shape) < rng.choice([0.1, 0.4, 1]), large, small(rng, shape))


def narrow(rng, shape):
    dtype = rng.choice([np.int8, np.uint8, np.int32, np.uint32, bool, np.float16, np.float32])
    if np.dtype(dtype).kind in "iu":
        return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype, endpoint=True)
    return (rng.normal(size=shape) * (rng.random(shape) < 0.8)).astype(dtype)


def decimals(rng, shape):
    return small(rng, shape) / 10


def scaled(rng, shape):
    return rng.normal(size=shape) * 10.0 ** rng.choice([-320, -300, -9, 0, 0, 9, 17, 300])


def spread(rng, shape):
    orders = rng.choice([8, 20, 300])
    return rng.normal(size=shape) * 10 ** rng.uniform(-orders, orders, shape)


def forbidding(rng, shape):
    """Ordinary weights, of which some are one or several very negative ones."""
    weights = rng.choice([small, decimals, lambda rng, shape: rng.normal(size=shape)])(rng, shape)
    sizes = [-(10**6), -(10**12), -(10**17) - 1, -(2**63)]
    if weights.dtype.kind == "f" or rng.random() < 0.5:
        sizes = [-1e6, -1e12, -1e30, -1e300, -sys.float_info.max]
    size = rng.choice(sizes, shape if rng.random() < 0.5 else None)
    return np.where(rng.random(shape) < rng.choice([0.05, 0.2, 0.6]), size, weights)


KINDS = [small, near_a_limit, narrow, decimals, scaled, spread, forbidding]


class Case(NamedTuple):
    """A call, and its exact objective: the greatest of one or two `Terms`."""

    call: Callable
    choices: list
    off: int = 0
    divisor: int = 1
    allows: Callable | None = None  # which numbers of rows and columns, besides none at all


class Terms(NamedTuple):
    Q: np.ndarray
    c: np.ndarray | int = 0
    d: np.ndarray | int = 0
    offset: int = 0

    def values(self, xs, ys):
        """Of each x, with the y that `ys` gives for its column sums."""
        own, sums = (xs * self.c).sum(axis=1) + self.offset, xs @ self.Q + self.d
        return own + (sums * ys(sums)).sum(axis=1)


def as_problem(rng, kind, Q, matrix):
    """The arguments of a `Problem` that has more terms, of any kind."""
    other = kind if rng.random() < 0.6 else rng.choice(KINDS)
    c, d = (other(rng, size) * (rng.random() < 0.7) for size in Q.shape)
    offset = [0, 0, 0, 0.1, 10**20 + 1, -1e300, 1e15 + 0.5][rng.integers(7)]
    has_gaps = sparse.issparse(matrix) and not Q.all() and Q.shape != BAND.shape
    fill = other(rng, 1)[0].item() + 0 if has_gaps and rng.random() < 0.4 else 0
    terms = Terms(np.where(Q == 0, exact([fill]), exact(Q)), exact(c), exact(d), exact(offset))
    return (matrix, c, d, offset, fill), terms


def solve(rng, kind, Q, matrix):
    arguments, terms = as_problem(rng, kind, Q, matrix)
    return Case(lambda **options: bbqp.solve(bbqp.Problem(*arguments), **options), [terms])


def upper_bound(rng, kind, Q, matrix):
    arguments, terms = as_problem(rng, kind, Q, matrix)
    steps = rng.choice([0, 20, 60])
    return Case(lambda **_: bbqp.upper_bound(bbqp.Problem(*arguments), steps=steps), [terms])


def solve_spins(rng, kind, Q, matrix):
    arguments, terms = as_problem(rng, kind, Q, matrix)
    if any(arguments[3:]):
        return Case(
            lambda **options: bbqp.solve_spins(bbqp.Problem(*arguments), **options), [terms], -1
        )
    return Case(partial(bbqp.solve_spins, *arguments[:3]), [terms], -1)


def max_cut(rng, kind, Q, matrix):
    W = exact(Q)
    terms = Terms(-2 * W, W.sum(axis=1), W.sum(axis=0))
    return Case(partial(bbqp.max_cut, matrix, biadjacency=True), [terms])


def cut_norm(rng, kind, Q, matrix):
    normalize = bool(rng.integers(2))
    call = partial(bbqp.cut_norm, matrix, normalize=normalize)
    return Case(call, [Terms(exact(Q)), Terms(-exact(Q))], divisor=Q.size if normalize else 1)


def max_induced_subgraph(rng, kind, Q, matrix):
    c, d = (kind(rng, size) for size in Q.shape)
    call = partial(bbqp.max_induced_subgraph, matrix, c, d)
    return Case(call, [Terms(exact(Q), exact(c), exact(d))])


def max_biclique(rng, kind, Q, matrix):
    terms = Terms(np.where(Q == 0, -(ONE**3), exact(Q)))
    if rng.random() < 0.5:
        return Case(partial(bbqp.max_biclique, matrix), [terms])
    rows, cols, balanced = *rng.integers(1, 4, 2), bool(rng.integers(2))
    call = partial(bbqp.max_biclique, matrix, min_rows=rows, min_cols=cols, balanced=balanced)
    return Case(
        call, [terms], allows=lambda m, n: m >= rows and n >= cols and (m == n or not balanced)
    )


FRONT_ENDS = [
    solve,
    upper_bound,
    solve_spins,
    max_cut,
    cut_norm,
    max_induced_subgraph,
    max_biclique,
]
FORBIDDING_IS_FREE = [max_cut, max_induced_subgraph, max_biclique]  # no other term interferes


def greatest(case, xs, ys):
    most = max(terms.values(xs.astype(object), ys).max() for terms in case.choices)
    return Fraction(most, ONE * case.divisor)


def along_band(terms, off):
    """The optimum where column j meets only the rows j to j + 2, row after row."""
    Q, (m, n) = terms.Q, terms.Q.shape
    c, d = np.zeros(m, object) + terms.c, np.zeros(n, object) + terms.d
    best = {(a, b): c[0] * a + c[1] * b for a in (off, 1) for b in (off, 1)}
    for j in range(n):
        sums = {
            (*x, z): Q[j : j + 3, j].dot(np.array([*x, z], object)) + d[j]
            for x in best
            for z in (off, 1)
        }
        best = {
            (b, z): max(best[a, b] + max(sums[a, b, z], off * sums[a, b, z]) for a in (off, 1))
            + c[j + 2] * z
            for b, z in best
        }
    return max(best.values()) + terms.offset


def optimum(case, size):
    if size == len(BAND):
        return Fraction(max(along_band(t, case.off) for t in case.choices), ONE * case.divisor)
    xs = np.where(np.arange(2**size)[:, None] >> np.arange(size) & 1, 1, case.off)
    if case.allows:
        totals = np.sort(xs.astype(object) @ case.choices[0].Q)[:, ::-1].cumsum(axis=1)
        allowed = (t for (i, j), t in np.ndenumerate(totals) if case.allows(xs[i].sum(), j + 1))
        return Fraction(max([0, *allowed]), ONE)
    return greatest(case, xs, lambda sums: np.where(sums > 0, 1, case.off).astype(object))


def check_refusal(case, message):
    terms = np.concatenate([np.ravel(terms) for terms in case.choices[0][:3]])
    largest = max(abs(term) for term in terms if term != -(ONE**3)) // ONE
    assert largest > (2**42 if "int" in message else 1e290), message


def check(front_end, seed):
    """Return what became of one random case."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    # Beyond about 2**14 column sums, a proof walks a tree and no longer enumerates.
    shape = (10, 20) if rng.random() < 0.03 else rng.integers(1, 7, 2)
    Q = kind(rng, shape) * (rng.random(shape) < rng.choice([0.2, 0.7, 1, 1]))
    if seed % 20 == 19 and front_end is not max_biclique:
        Q = kind(rng, BAND.shape) * BAND
    matrix = sparse.csr_array(Q) if rng.random() < 0.4 and Q.dtype != np.float16 else Q
    case = front_end(rng, kind, Q, matrix)
    patient = rng.random() < 0.6
    options = {"proof": "exact", "steps": 10**7}
    if not patient:
        options = {
            "proof": [None, "bound", "exact"][rng.integers(3)],
            "steps": rng.choice([0, 3, 3000]),
        }
    x, y = (rng.choice([case.off, 1], size) for size in Q.shape)
    if front_end is not max_biclique and rng.random() < 0.3:
        options["initial"] = np.append(x, y) if front_end is max_cut else (x, y)
    try:
        result = case.call(
            config=FEEBLE if options["proof"] and rng.random() < 0.5 else "auto",
            seed=seed,
            **options,
        )
    except OverflowError as error:
        check_refusal(case, str(error))
        if kind is forbidding and front_end in FORBIDDING_IS_FREE:
            raise
        return "refused"

    best = optimum(case, len(Q))
    if front_end is upper_bound:
        assert best <= result
        return "bounded"
    value = greatest(case, result.x[None], lambda _: result.y.astype(object))
    assert value <= best
    assert not (case.allows and value) or case.allows(result.x.sum(), result.y.sum())
    if "initial" in options:
        start = greatest(case, x[None], lambda _: y.astype(object))
        assert value >= start - TOLERANCE * abs(start) - LEAST or start < -sys.float_info.max
    assert result.upper_bound is None or best <= result.upper_bound >= result.value
    if isinstance(result.value, int):
        assert result.value == value
        assert not result.optimal or result.value == result.upper_bound
    elif math.isfinite(result.value):
        assert abs(Fraction(result.value) - value) <= abs(value) / 10**12 + LEAST
        assert (
            not result.optimal
            or Fraction(result.upper_bound) - value <= TOLERANCE * abs(value) + LEAST
        )
    else:
        assert value < -sys.float_info.max
        assert not result.optimal
    assert result.optimal or result.stop_reason != "optimal"
    if patient and kind in (small, narrow, forbidding) and front_end in FORBIDDING_IS_FREE:
        # Decimals that cancel exactly leave an optimum of about 0, with no room for rounding.
        assert result.optimal or (result.stop_reason == "rounding" and best < 1e-12)
    return "optimal" if result.optimal else result.stop_reason


def check_signs(seed):
    """`sign_factorize` minimises, and can prove only one term, or an error of 0."""
    rng = np.random.default_rng(seed)
    shape, rank = rng.integers(1, 6, 2), int(rng.choice([1, 1, 2, 4]))
    A = KINDS[seed % len(KINDS)](rng, shape).astype(float) + rng.choice([0, 0, 1e7, 1e15])
    try:
        result = bbqp.sign_factorize(
            sparse.csr_array(A) if seed % 3 == 0 else A, rank, steps=300, seed=seed
        )
    except ValueError:
        if abs(A).max() < 1e150:
            raise
        return "refused"
    if result.optimal:
        W = exact(A)
        error = ((W - (result.U * exact(result.scales)) @ result.V) ** 2).sum()
        squares, fit = (W**2).sum(), optimum(Case(None, [Terms(W)], off=-1), len(A)) * ONE
        least = squares - fit**2 / A.size if rank == 1 else 0
        # The scales are floats, and an error below the least float is 0.
        assert error <= least * (1 + TOLERANCE) + Fraction(squares, 10**28) + ONE
    return "optimal" if result.optimal else result.stop_reason


CHECKS = {call.__name__: partial(check, call) for call in FRONT_ENDS} | {"signs": check_signs}


def main(seconds, first=0, checks=CHECKS):
    warnings.simplefilter("error")
    until, outcomes = time.monotonic() + seconds, Counter()
    for seed in itertools.takewhile(lambda _: time.monotonic() < until, itertools.count(first)):
        for name, one_check in checks.items():
            try:
                outcomes[one_check(seed)] += 1
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                print(name, seed, repr(error), place.name, place.line, flush=True)
                outcomes["failed"] += 1
    print(dict(outcomes))
    return outcomes["failed"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
