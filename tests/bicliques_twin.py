"""The heaviest biclique by enumeration, and what every answer must satisfy."""

import numpy as np
import pytest
from scipy import sparse


def heaviest(W, min_rows=1, min_cols=1, balanced=False):
    """Tries every set of rows, with the best of their common columns."""
    if W.shape[0] > W.shape[1]:
        return heaviest(W.T, min_cols, min_rows, balanced)
    best = 0
    for chosen in range(1, 2 ** len(W)):
        block = W[[row for row in range(len(W)) if chosen >> row & 1]]
        totals = sorted(block[:, block.all(axis=0)].sum(axis=0).tolist(), reverse=True)
        count = len(block) if balanced else max(min_cols, sum(total > 0 for total in totals))
        if len(block) >= min_rows and min_cols <= count <= len(totals):
            best = max(best, sum(totals[:count]))
    return best


def check(W, result, min_rows=1, min_cols=1, balanced=False):
    block = W[result.rows][:, result.cols]
    block = block.toarray() if sparse.issparse(block) else block
    assert block.all()
    assert result.value == pytest.approx(block.sum())
    assert result.value <= result.upper_bound
    if result.value:
        assert len(result.rows) >= min_rows
        assert len(result.cols) >= min_cols
        assert len(result.rows) == len(result.cols) or not balanced
    else:
        assert block.shape == (0, 0)


WEIGHTS = {
    "ones": lambda rng, shape: 1,
    "tenths": lambda rng, shape: 0.1,
    "positive": lambda rng, shape: rng.integers(1, 9, shape),
    "signed": lambda rng, shape: rng.integers(-5, 9, shape),
    "real": lambda rng, shape: rng.normal(0.3, 1, shape),
    "heavy tails": lambda rng, shape: rng.lognormal(0, 3, shape),
    "forbidding": lambda rng, shape: rng.choice([1, 1, 1, 1, 2, -(10**17)], shape),
}


def random_graph(rng, shape, density, weights="ones"):
    return WEIGHTS[weights](rng, shape) * (rng.random(shape) < density)


def random_sizes(rng):
    rows, cols = rng.choice([1, 1, 2, 3, 5], 2).tolist()
    return {"min_rows": rows, "min_cols": cols, "balanced": rng.random() < 0.3}


def planted(size, edges, shape, seed):
    rng = np.random.default_rng(seed)
    rows, columns = (rng.choice(size, count, replace=False) for count in shape)
    u = np.append(rng.integers(size, size=edges), np.repeat(rows, len(columns)))
    v = np.append(rng.integers(size, size=edges), np.tile(columns, len(rows)))
    return sparse.coo_array((np.ones(len(u), bool), (u, v)), (size, size)).tocsr()


def all_maximal(W):
    """Closes every set of rows. Returns the rows, columns and weight of each biclique, sorted."""
    edges, found = W != 0, set()
    for chosen in range(1, 2 ** len(W)):
        columns = edges[[row for row in range(len(W)) if chosen >> row & 1]].all(axis=0)
        if columns.any():
            rows = edges[:, columns].all(axis=1)
            found.add(tuple(tuple(np.flatnonzero(side).tolist()) for side in (rows, columns)))
    return [(rows, columns, W[np.ix_(rows, columns)].sum()) for rows, columns in sorted(found)]
