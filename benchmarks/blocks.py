"""Measure `maximal_bicliques` and `biclusters` on one worker, beside other libraries.

listing FILE...  every maximal biclique under the CASES for the files' names; needs pyfim
biclusters       planted blocks, beside spectral biclustering; needs scikit-learn
large            the time and memory of ten biclusters in a 20,000×500 table
"""

import argparse
import tracemalloc
from pathlib import Path
from statistics import fmean, median
from time import perf_counter

import numpy as np
from bicliques import FORMATS, heading, show
from scipy import sparse

import bbqp

CASES = {"mushroom": [(1, 1), (1000, 8)], "chess": [(2000, 1)], "email-Eu-core": [(8, 30)]}
SEEDS = range(5)


def timed(call, *arguments, **options):
    started = perf_counter()
    return call(*arguments, **options), perf_counter() - started


def listing(paths):
    import fim

    def ours(graph, rows, columns):
        return len(list(bbqp.maximal_bicliques(graph, min_rows=rows, min_cols=columns)))

    def theirs(baskets, rows, columns):
        return len(fim.eclat(baskets, target="c", supp=-rows, zmin=columns))

    heading("Graph", "Least rows and columns", "Listed", "bbqp", "Listed by Eclat", "Eclat")
    for path in paths:
        graph = sparse.csr_array(bbqp.read(path, format=FORMATS.get(path.suffix)).Q != 0)
        baskets = [basket.tolist() for basket in np.split(graph.indices, graph.indptr[1:-1])]
        for sizes in CASES.get(path.stem, [(1, 1)]):
            runs = [
                (*timed(ours, graph, *sizes), *timed(theirs, baskets, *sizes)) for _ in range(3)
            ]
            count, seconds, their_count, their_seconds = map(median, zip(*runs, strict=True))
            cells = f"{count:,}", f"{seconds:.2g} s", f"{their_count:,}", f"{their_seconds:.2g} s"
            show(path.stem, "{} and {}".format(*sizes), *cells)


def planted(shape, count, block, height, seed, *, overlapping=True, dtype=np.float64):
    """Standard normal noise, with `height` added to each of some blocks."""
    rng = np.random.default_rng(seed)
    table, truth = rng.standard_normal(shape, dtype), []
    for size, part in zip(shape, block, strict=True):
        order, members = rng.permutation(size), np.zeros((count, size), bool)
        for number in range(count):
            lines = rng.choice(size, part, replace=False)
            members[number, lines if overlapping else order[number * part :][:part]] = True
        truth.append(members)
    for rows, columns in zip(*truth, strict=True):
        table[np.ix_(rows, columns)] += height
    return table, tuple(truth)


def biclusters():
    from sklearn.cluster import SpectralBiclustering, SpectralCoclustering
    from sklearn.metrics import consensus_score
    from threadpoolctl import threadpool_limits

    from bbqp.integrations.sklearn import LargeAverageBiclustering

    kinds = LargeAverageBiclustering, SpectralCoclustering, SpectralBiclustering
    heading("Planted", "bbqp", "`SpectralCoclustering`", "`SpectralBiclustering`")
    for shape, count, block, height, overlapping in [
        ((1000, 200), 5, (200, 40), 1, False),
        ((1000, 200), 5, (100, 25), 1.5, True),
        ((5000, 300), 8, (60, 15), 2, True),
    ]:
        cells = []
        for kind in kinds:
            scores, times = [], []
            for seed in SEEDS:
                table, truth = planted(shape, count, block, height, seed, overlapping=overlapping)
                with threadpool_limits(1):  # the spectral methods need positive entries
                    model, seconds = timed(kind(count, random_state=seed).fit, table - table.min())
                scores.append(matched_share(consensus_score, model.biclusters_, truth))
                times.append(seconds)
            cells.append(f"{fmean(scores):.2f} in {median(times):.2g} s")
        how = "at random places" if overlapping else "that share out all rows and columns"
        show(
            f"{count} blocks of {block[0]}×{block[1]} in {shape[0]}×{shape[1]}, +{height}, {how}",
            *cells,
        )


def matched_share(consensus_score, found, truth):
    """The consensus score, without its penalty for finding more blocks than were planted."""
    return consensus_score(found, truth) * max(len(found[0]) / len(truth[0]), 1)


def large():
    heading("Seed", "Found", "Time", "Memory beyond the input")
    for seed in SEEDS:
        table, _ = planted((20_000, 500), 10, (300, 30), 1.5, seed, dtype=np.float32)
        found, seconds = timed(bbqp.biclusters, table, 10, workers=1, seed=seed)
        tracemalloc.start()
        bbqp.biclusters(table, 10, workers=1, seed=seed)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        show(seed, len(found), f"{seconds:.2f} s", f"{peak / table.nbytes:.2f} times its size")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=["listing", "biclusters", "large"])
    parser.add_argument("paths", type=Path, nargs="*", metavar="FILE")
    args = parser.parse_args()
    if args.what == "listing":
        listing(args.paths)
    else:
        {"biclusters": biclusters, "large": large}[args.what]()
