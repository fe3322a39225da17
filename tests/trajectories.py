"""Digests of whole runs, to compare between kernel sets, processes and machines.

Run as a program, it prints one digest of them all, and what it ran on.
"""

import functools
import platform
import zlib

import numpy as np
import scipy
from instances import KINDS, instance

import bbqp
from bbqp._native._base import KERNELS


def trajectory(problem, config, steps, workers=1):
    result = bbqp.solve(problem, config=config, steps=steps, seed=0, workers=workers)
    path = np.concatenate([result.x, result.y, result.statistics.transitions.ravel()])
    values = [value for _, value in result.trace] if workers == 1 else []
    return result.value, zlib.crc32(repr((path.tolist(), values)).encode())


@functools.cache
def trajectories():
    shapes = [(40, 50), (150, 330)]
    problems = [instance(kind, *shape, seed=0).problem for kind in KINDS for shape in shapes]
    problems += [bbqp.Problem(np.random.default_rng(0).random((n, n)) - 0.5) for n in (70, 260)]
    return [
        trajectory(problem, config, steps=150)
        for problem in problems
        for config in ("auto", "cmcs-2row", "uniform")
    ]


if __name__ == "__main__":
    print(
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()},",
        f"NumPy {np.__version__}, SciPy {scipy.__version__}, {KERNELS} kernels,",
        f"digest {zlib.crc32(repr(trajectories()).encode())}",
    )
