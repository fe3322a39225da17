"""A whole Frank–Wolfe loop for a Bell inequality, with bbqp or a NumPy see-saw as its oracle.

The loop projects quantum correlations onto the local polytope, as examples/frank_wolfe.py does.
Each oracle gets the same time on one thread. A smaller distance is better.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
from functools import partial
from statistics import median
from time import perf_counter

import numpy as np
from bicliques import heading, show

import bbqp


def correlations(settings, visibility):
    """Of a noisy entangled pair of qubits, measured in directions spread over a hemisphere."""
    height = (np.arange(settings) + 0.5) / settings
    ring = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(settings))
    directions = np.column_stack([ring.real, ring.imag, height])
    return visibility * directions @ directions.T


def see_saw(gradient, rng, restarts):
    """The sides respond to each other until no restart gains. All restarts share each product."""
    M, one = gradient.astype(np.float32), np.float32(1)
    t, last = np.copysign(one, rng.standard_normal((restarts, M.shape[1]), np.float32)), -np.inf
    while True:
        s = np.copysign(one, t @ M.T)
        sums = s @ M
        t = np.copysign(one, sums)
        if (total := np.vdot(sums, t)) <= last:
            best = (sums * t).sum(axis=1).argmax()
            return s[best], t[best]
        last = total


def search(gradient, rng, steps):
    found = bbqp.solve_spins(gradient, steps=steps, seed=int(rng.integers(2**31)), workers=1)
    return found.x, found.y


def project(quantum, oracle, seconds, seed):
    """The distance that is left after so many seconds, and the number of iterations."""
    rng, iterations = np.random.default_rng(seed), 0
    local, gradient, move = np.zeros((3, *quantum.shape))  # so that the loop allocates no matrix
    end = perf_counter() + seconds
    while perf_counter() < end:
        np.subtract(quantum, local, out=gradient)
        s, t = oracle(gradient, rng)
        np.outer(s.astype(float), t.astype(float), out=move)
        move -= local
        move *= min(max(np.vdot(gradient, move) / np.vdot(move, move), 0), 1)
        local += move
        iterations += 1
    return np.linalg.norm(quantum - local), iterations


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--settings", type=int, nargs="+", default=[46, 97, 400], help="of each party")
    add("--steps", type=int, nargs="+", default=[30, 100], help="of each call of bbqp")
    add("--restarts", type=int, nargs="+", default=[3, 10], help="of each see-saw")
    add("--visibility", type=float, default=0.69, help="scales the correlations (default: 0.69)")
    add("--seconds", type=float, default=0.5, help="of each loop (default: 0.5)")
    add("--seeds", type=int, default=3, help="loops with each oracle (default: 3)")
    options = parser.parse_args()
    oracles = {f"see-saw, {k} restarts": partial(see_saw, restarts=k) for k in options.restarts}
    oracles |= {f"bbqp, {k} steps": partial(search, steps=k) for k in options.steps}
    heading("Settings", "Oracle", "Iterations", "Distance", "Least and greatest distance")
    for settings in options.settings:
        quantum = correlations(settings, options.visibility)
        runs = {name: [] for name in oracles}
        for seed in range(options.seeds):
            for name, oracle in oracles.items():  # in turns, so all meet the same machine
                oracle(quantum, np.random.default_rng(0))  # imports are not timed
                runs[name].append(project(quantum, oracle, options.seconds, seed))
        for name, own in runs.items():
            distances, iterations = zip(*own, strict=True)
            spread = f"{min(distances):.4g} to {max(distances):.4g}"
            show(settings, name, f"{median(iterations):,.0f}", f"{median(distances):.4g}", spread)


if __name__ == "__main__":
    main()
