"""What each part of the default search is worth: leave it out, and measure the gap.

python benchmarks/ablation.py run ablation.jsonl
python benchmarks/ablation.py run sparse.jsonl --sparse --seconds 0.5 --seeds 4
python benchmarks/ablation.py report ablation.jsonl
"""

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import fmean, stdev

import numpy as np
from comparison import records
from comparison.sparse_cuts import as_cut, chimera, lattice, random_graph

import bbqp

AUTO = bbqp.presets["auto"]
APART, TOGETHER = "two workers, apart", "two workers"


def without(*names):
    """The default, in which each of these components fails at once."""
    weights = np.stack([AUTO.success, AUTO.failure])
    for gone in map(AUTO.names.index, names):
        weights[1, gone, gone] = 0
        weights += weights[:, :, gone, None] * weights[1, gone] / weights[1, gone].sum()
        weights[:, :, gone] = 0
    kept = [place for place, name in enumerate(AUTO.names) if name not in names]
    return bbqp.Config([AUTO.names[place] for place in kept], *weights[:, kept][:, :, kept])


def replacing(old, new):
    names = [new if each == old else each for each in AUTO.names]
    return bbqp.Config(names, AUTO.success, AUTO.failure)


VARIANTS = {
    "the default": AUTO,
    **{f"only {name}": replacing("Cool", name) for name in ("Bifurcate", "Anneal", "AnnealFlpX")},
    "no Reheat": without("Reheat"),
    "no Merge": without("Merge"),
    "none of the paper's": without("FlpX", "FlpY", "MutY16", "MutX4", "OptX", "OptY"),
    "`cmcs-2row`": bbqp.presets["cmcs-2row"],
}
SPARSE_VARIANTS = {
    "the default": AUTO,
    **{f"no {name}": without(name) for name in ("Breed", "Recombine", "Merge")},
    "no Reheat": without("Reheat"),
    "no Breed or Recombine": without("Breed", "Recombine"),
    "Eliminate for Recombine": replacing("Recombine", "Eliminate"),
}


def problems(seed):
    rng, shape = np.random.default_rng(seed), (1000, 1000)
    for family in ("random", "maxcut", "biclique"):
        yield family, bbqp.generate(family, *shape, seed=seed)
    edges = rng.random(shape) < 0.9
    yield "even biclique", bbqp.Problem(np.where(edges, 1, -1001))
    scales = np.outer(*rng.lognormal(0, 1.5, (2, 1000)))
    yield "mixed scales", as_cut(np.rint(10 * scales * rng.normal(size=shape)).astype(np.int64))


def sparse_problems(seed):
    rng = np.random.default_rng(seed)
    yield "torus ±1", lattice(rng, (100, 100))
    yield "torus", lattice(rng, (100, 100), normal=True)
    yield "Chimera", chimera(rng, 16, normal=True)
    yield "cube", lattice(rng, (20, 20, 20), normal=True)
    yield "degree 3", random_graph(rng, 10**4, 3, normal=True)
    yield "degree 10 ±1", random_graph(rng, 10**4, 10)
    yield "hubs", random_graph(rng, 10**4, 10, skew=0.8, normal=True)


def measure(seconds, seeds, sparse):
    variants, draw = (SPARSE_VARIANTS, sparse_problems) if sparse else (VARIANTS, problems)
    for seed in range(seeds):
        for kind, problem in draw(seed):

            def value(config, workers=1, seed=seed, problem=problem):
                limits = {"seconds": seconds, "workers": workers, "seed": seed}
                return bbqp.solve(problem, config=config, **limits).value

            values = {name: value(config) for name, config in variants.items()}
            if not sparse:
                values[APART] = max(values["the default"], value(AUTO, seed=seeds + seed))
                values[TOGETHER] = value(AUTO, workers=2)
            yield {"kind": kind, "seed": seed, "seconds": seconds, "values": values}


def table(runs):
    gaps = defaultdict(lambda: defaultdict(list))
    for run in runs:
        best = max(run["values"].values())
        for name, value in run["values"].items():
            gaps[name][run["kind"]].append(100 * (1 - value / best))
    rows = [
        [name, *(f"{fmean(g):.3f} ± {stdev(g) / len(g) ** 0.5:.3f}" for g in by_kind.values())]
        for name, by_kind in gaps.items()
    ]
    return records.markdown(["Gap, %", *gaps["the default"]], rows)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("task", choices=("run", "report"))
    add("results", type=Path, help="the file of raw results, which `run` replaces")
    add("--seconds", type=float, default=0.25, help="of each run (default: 0.25)")
    add("--seeds", type=int, default=10, help="instances of each kind (default: 10)")
    add("--sparse", action="store_true", help="the sparse instances and their components")
    options = parser.parse_args()
    if options.seeds < 2:
        parser.error(f"--seeds: expected at least 2, got {options.seeds}")
    if options.task == "run":
        runs = measure(options.seconds, options.seeds, options.sparse)
        records.save(options.results, "ablation", runs)
    print(table(records.load(options.results, "ablation")))


if __name__ == "__main__":
    main()
