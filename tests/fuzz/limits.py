"""Checks the claims under limits against enumeration in exact fractions, on awkward numbers.

The test suite runs the first seeds. `python tests/fuzz/limits.py SECONDS [FIRST_SEED]` runs more.
"""

import itertools
import math
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
from scipy import sparse

import bbqp

sys.path.append(str(Path(__file__).parents[1]))
from fuzz import claims
from fuzz.claims import FEEBLE, KINDS, LEAST, TOLERANCE, exact


def random_options(rng, seed):
    proof, steps = [None, "bound", "exact", "exact"][rng.integers(4)], rng.choice([0, 3, 3000])
    config = FEEBLE if proof and rng.random() < 0.5 else "auto"
    return {"proof": proof, "steps": steps, "config": config, "seed": seed}


def check_claims(result, value, best):
    """`value` is the exact one of the result's solution."""
    value, best = Fraction(value, claims.ONE), Fraction(best, claims.ONE)
    assert result.upper_bound is None or best <= result.upper_bound >= result.value
    if isinstance(result.value, int):
        assert result.value == value
        assert value == best or not result.optimal
    elif math.isfinite(result.value):
        assert abs(Fraction(result.value) - value) <= abs(value) / 10**12 + LEAST
        assert best - value <= TOLERANCE * abs(value) + LEAST or not result.optimal
    else:
        assert abs(value) > sys.float_info.max
        assert not result.optimal
    return "optimal" if result.optimal else result.stop_reason


def check_limits(seed, off=0):
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    shape = (12, 13) if rng.random() < 0.15 else rng.integers(1, 6, 2)  # too many to enumerate
    Q = kind(rng, shape) * (rng.random(shape) < rng.choice([0.3, 1, 1]))
    matrix = sparse.csr_array(Q) if rng.random() < 0.4 and Q.dtype != np.float16 else Q
    arguments, terms = claims.as_problem(rng, kind, Q, matrix)
    limits, settings = {"keep": rng.choice([1, 1, 4])}, []
    for size, side, name in zip(Q.shape, ("rows", "cols"), ("fixed_x", "fixed_y"), strict=True):
        every = np.array(list(itertools.product((off, 1), repeat=size)))
        if size > 5:  # so that few settings are left
            fixed = rng.permutation(size)[: 8 if off else rng.integers(2)].tolist()
            least, most = rng.integers(2), 2
        else:
            fixed = np.flatnonzero(rng.random(size) < rng.choice([0, 0.3])).tolist()
            least, most = np.sort(rng.integers(0, size + 1, 2))
        if not off:
            limits |= {f"min_{side}": least, f"max_{side}": most}
            every = every[(least <= every.sum(axis=1)) & (every.sum(axis=1) <= most)]
        values = every[rng.integers(len(every)), fixed]
        limits[name] = dict(zip(fixed, values, strict=True))
        settings.append(every[(every[:, fixed] == values).all(axis=1)].astype(object))
    try:
        solve = bbqp.solve_spins if off else bbqp.solve
        result = solve(bbqp.Problem(*arguments), **limits, **random_options(rng, seed))
    except OverflowError as error:
        claims.check_refusal(claims.Case(None, [terms]), str(error))
        return "refused"
    X, Y = settings
    table = X @ terms.Q @ Y.T + (X @ terms.c)[:, None] + Y @ terms.d + terms.offset
    found = table[(result.x == X).all(axis=1)][:, (result.y == Y).all(axis=1)].item()
    return check_claims(result, found, table.max())


def check_game(seed):
    rng = np.random.default_rng(seed)
    shape = (2, 2) if rng.random() < 0.4 else rng.integers(1, 4, 2)
    shape = (*shape, *((5, 5) if rng.random() < 0.2 else rng.integers(1, 4, 2)))
    G = KINDS[seed % len(KINDS)](rng, shape)
    payoffs, (x, y) = exact(G), np.indices(shape[2:], sparse=True)
    try:
        result = bbqp.local_bound(G, **random_options(rng, seed))
    except OverflowError as error:
        claims.check_refusal(claims.Case(None, [claims.Terms(payoffs)]), str(error))
        return "refused"
    best = max(
        payoffs[list(a), :, x.ravel()].sum(axis=0).max(axis=0).sum()
        for a in itertools.product(range(shape[0]), repeat=shape[2])
    )
    return check_claims(result, payoffs[result.a[:, None], result.b, x, y].sum(), best)


CHECKS = {
    "limits": check_limits,
    "fixed spins": lambda seed: check_limits(seed, -1),
    "games": check_game,
}

if __name__ == "__main__":
    sys.exit(claims.main(*map(int, sys.argv[1:]), checks=CHECKS))
