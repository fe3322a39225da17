"""Measure `factorize`, `biclique_cover` and `sign_factorize` on one core.

  tables FILE...    0/1 tables that PUBLISHED names, as text with commas or spaces, or gzipped
  planted           the time to find planted Boolean factors under noise
  covers FILE...    lists of users and permissions; without files, planted and random tables
  roles FILE...     the same lists, with a cost on links and with the limits that ROLE_LIMITS names
  signs FILE...     .npy weight matrices, beside a greedy loop in NumPy
  product FILE...   the same matrices: the size of a pickle, and the time of a product with a vector
  large             the time and memory of 2048 sign terms for a 4096×4096 matrix

Run it with OMP_NUM_THREADS=1, so that NumPy keeps to one core too.
"""

import argparse
import gzip
import operator
import pickle
import tracemalloc
from functools import partial
from pathlib import Path
from time import perf_counter
from timeit import timeit

import numpy as np
from scipy import sparse

import bbqp

# Errors by rank. docs/benchmarks/factorizations.md says whose they are.
PUBLISHED = {
    "zoo": {2: 271, 5: 126, 10: 39},
    "heart": {2: 1185, 5: 737, 10: 419},
    "apb": {2: 776, 5: 684, 10: 573},
    "votes_w_missing": {2: 1246, 5: 779, 10: 240},
    "audio": {100: 166, 150: 82},
    "autism": {39: 934, 117: 41},
    "chess_krvskp": {20: 3023},
    "dermatology": {98: 527, 147: 75},
    "mushroomFULL": {28: 31226, 56: 7596, 84: 428},
    "soybean": {50: 504, 75: 28},
    "faces": {10: 154637, 20: 129348},
}
# The fewest roles under a limit, in the additional material of Blundo, Cimato and others.
ROLE_LIMITS = {
    "domino": [("max_cols", 52, 23), ("max_rows", 6, 29)],
    "fire1": [("max_cols", 20, 95), ("max_rows", 21, 80)],
    "apj": [("max_cols", 14, 469), ("max_rows", 28, 468)],
    "americas_small": [("max_cols", 77, 202), ("max_rows", 281, 187)],
}
ONE_CORE = {"workers": 1, "seed": 1}


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def name_of(path):
    return path.name.split(".")[0]


def tables(paths):
    for path in paths:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
            lines = file.read().splitlines()
        H = np.genfromtxt(lines, delimiter="," if "," in lines[0] else None)
        seconds = 10 if name_of(path) == "faces" else 3
        cells = [
            f"{rank}: {bbqp.factorize(H, rank, seconds=seconds, **ONE_CORE).error} ({theirs})"
            for rank, theirs in PUBLISHED[name_of(path)].items()
        ]
        row(name_of(path), "{}×{}".format(*H.shape), "; ".join(cells))


def scattered(rng, shape, count):
    places = rng.integers(shape[0], size=count), rng.integers(shape[1], size=count)
    return sparse.coo_array((np.ones(count, bool), places), shape).tocsr()


def planted(_):
    rng, size = np.random.default_rng(0), 10**5
    blocks = scattered(rng, (size, 10), 400) @ scattered(rng, (10, size), 300)
    table = blocks + scattered(rng, (size, size), 10**6)
    clean = (rng.random((2000, 20)) < 0.1) @ (rng.random((20, 2000)) < 0.1)
    noise = rng.random(clean.shape) < 0.05
    for H, rank, error in (table, 10, table.nnz - blocks.nnz), (clean ^ noise, 20, noise.sum()):
        result = bbqp.factorize(H, rank, target=error, seconds=10, **ONE_CORE)
        row("{}×{}".format(*H.shape), rank, result.stop_reason, f"{result.seconds:.2f} s")


def made_up_tables():
    rng, size = np.random.default_rng(0), 10**4
    U, V = scattered(rng, (size, 1000), 14_200), scattered(rng, (1000, size), 14_200)
    yield "1000 planted blocks", U @ V
    yield "random", scattered(rng, (size, size), 200_000)


def access_lists(paths):
    return ((name_of(path), bbqp.from_edges(*np.loadtxt(path, int).T).Q) for path in paths)


def covers(paths):
    bbqp.biclique_cover(1 - np.eye(4))  # imports SciPy's graph routines
    for name, H in access_lists(paths) if paths else made_up_tables():
        cover = bbqp.biclique_cover(H, seconds=10, **ONE_CORE)
        size = "{}×{}".format(*H.shape)
        row(name, size, H.nnz, cover.rank, cover.lower_bound, cover.links, f"{cover.seconds:.2f} s")


def roles(paths):
    for name, H in access_lists(paths):
        cover = bbqp.biclique_cover(H, link_cost=1, seconds=3, **ONE_CORE)
        cells = []
        for side, limit, theirs in ROLE_LIMITS.get(name, []):
            ours = bbqp.biclique_cover(H, **{side: limit}, seconds=3, **ONE_CORE)
            cells.append(f"{limit}: {ours.rank} ({theirs}), at least {ours.lower_bound}")
        row(name, cover.rank + cover.links, *cells)


def greedy(A, rank):
    """Alternate to a fixed point, and subtract. Returns the error and the seconds."""
    rng, left, started = np.random.default_rng(0), A.astype(np.float32), perf_counter()
    for _ in range(rank):
        v, value, before = rng.choice(np.float32([-1, 1]), A.shape[1]), 0, -1
        while value > before * (1 + 1e-6):
            u = np.copysign(1, left @ v)
            sums = u @ left
            v, value, before = np.copysign(1, sums), abs(sums).sum(), value
        left -= np.outer(u * (value / left.size), v)
    return np.square(left, dtype=float).sum(), perf_counter() - started


def signs(paths):
    bbqp.sign_factorize([[1, 2]], 2, steps=2)
    for path in paths:
        A = np.load(path).astype(np.float32)
        (m, n), total = A.shape, np.square(A, dtype=float).sum()
        for bits in (0.5, 2, 5):
            rank = round(bits * m * n / (m + n))
            error, seconds = greedy(A, rank)
            ours = (bbqp.sign_factorize(A, rank, seconds=seconds * k, **ONE_CORE) for k in (0.2, 1))
            errors = (f"{each / total:.2%}" for each in (error, *(result.error for result in ours)))
            row(f"{name_of(path)}, {m}×{n}", rank, f"{seconds:.2f} s", *errors)


def product(paths):
    for path in paths:
        A = np.load(path).astype(np.float32)
        result, x = bbqp.sign_factorize(A, 600, seconds=1, **ONE_CORE), A[0].copy()
        calls = [partial(operator.matmul, matrix, x) for matrix in (result, A)]
        times = np.min([[timeit(call, number=100) for call in calls] for _ in range(30)], axis=0)
        share = len(pickle.dumps(result)) / (2 * A.size)
        row(name_of(path), f"{share:.3f} of float16", *(f"{1e4 * each:.0f} µs" for each in times))


def large(_):
    A, rank, tried = np.random.default_rng(0).standard_normal((4096, 4096), np.float32), 2048, 24
    total = np.square(A, dtype=float).sum()
    error, seconds = greedy(A, tried)
    error, seconds = (error / total) ** (rank / tried), seconds * rank / tried
    print(f"NumPy, extrapolated from {tried} terms: {error:.2%} left after {seconds:.0f} s")
    tracemalloc.start()
    for seconds in (10, 60):
        error = bbqp.sign_factorize(A, rank, seconds=seconds, **ONE_CORE).error
        memory = tracemalloc.get_traced_memory()[1] / A.nbytes
        print(f"bbqp: {error / total:.2%} left after {seconds} s, in {memory:.1f} times its size")


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (tables, planted, covers, roles, signs, product, large)
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("files", type=Path, nargs="*")
    args = parser.parse_args()
    parts[args.part](args.files)
