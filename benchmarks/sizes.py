"""The heaviest block of k rows and l columns: `solve(Q, shape=(k, l))` beside a NumPy see-saw.

The entries are standard normal. Both run on one thread, and each value is a mean over the seeds.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
from statistics import fmean
from time import perf_counter

import numpy as np
from bicliques import heading, show

import bbqp

CASES = [((300, 400), (10, 10)), ((1000, 1000), (20, 100)), ((2000, 2000), (200, 200))]
BATCH = 32  # restarts that share each matrix product


def greatest(sums, count):
    """For each restart, a vector with ones at its `count` greatest sums."""
    kept = np.argpartition(-sums, count - 1)[:, :count]
    ones = np.zeros_like(sums)
    ones[np.arange(len(sums))[:, None], kept] = 1
    return ones


def see_saw(Q, shape, seconds, rng):
    """From random columns, take the best rows and the best columns in turn, and start again."""
    end, best = perf_counter() + seconds, -np.inf
    while perf_counter() < end:
        y = greatest(rng.random((BATCH, Q.shape[1]), np.float32), shape[1])
        before, values = None, np.full(BATCH, -np.inf)
        while before is None or values.sum() > before.sum():
            sums = greatest(y @ Q.T, shape[0]) @ Q
            y = greatest(sums, shape[1])
            before, values = values, np.einsum("ij,ij->i", sums, y, dtype=float)
        best = max(best, values.max())
    return best


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1, help="of the see-saw; bbqp gets 1/10")
    parser.add_argument("--seeds", type=int, default=3, help="matrices of each size (default: 3)")
    options = parser.parse_args()
    long, short = options.seconds, options.seconds / 10
    heading("Matrix", "Block", f"See-saw, {long:g} s", f"bbqp, {short:g} s", "bbqp's lead")
    for size, shape in CASES:
        theirs, ours = [], []
        for seed in range(options.seeds):
            rng = np.random.default_rng(seed)
            Q = rng.standard_normal(size, np.float32)
            theirs.append(see_saw(Q, shape, long, rng))
            ours.append(bbqp.solve(Q, shape=shape, seconds=short, workers=1, seed=seed).value)
        values = (f"{fmean(found):.1f}" for found in (theirs, ours))
        lead = f"{100 * (fmean(ours) / fmean(theirs) - 1):.1f} %"
        show("{}×{}".format(*size), "{}×{}".format(*shape), *values, lead)


if __name__ == "__main__":
    main()
