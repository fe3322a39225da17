"""Rates, scaling over threads, the cost of a call, set-up time and memory.

python benchmarks/overheads.py [rates bandwidth threads call import set-up real sparse huge]

Each measurement runs in a process of its own, so that peak memory is its alone. Memory figures
need Linux. The lines printed are also written to --output.
"""

import argparse
import math
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean, median

import numpy as np

import bbqp
from bbqp._native._base import available_kernels
from bbqp._problem.problem import prepared
from bbqp._problem.quantized import copies_for
from bbqp._search.worker import Worker


def seconds_of(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def resident_megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) * 1024 / 1e6


def extra_megabytes(call: Callable[[], object]) -> float:
    """How far memory rises above its present level during a call."""
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = resident_megabytes("VmRSS")
    call()
    return resident_megabytes("VmHWM") - before


def in_new_process(*arguments: str, **environment: str) -> str:
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, text=True, env=os.environ | environment).rstrip()


def step_rate(problem: bbqp.Problem, workers: int) -> float:
    result = bbqp.solve(problem, seconds=0.5, config="cmcs-2row", workers=workers, seed=0)
    return result.steps / result.seconds


def rates() -> None:
    """Executions a second of the paper's configuration at 1000×1000."""
    families = ("random", "factorization", "biclique")
    problems = {family: bbqp.generate(family, 1000, 1000, seed=1) for family in families}
    found = (f"{family} {step_rate(problem, 1):,.0f}" for family, problem in problems.items())
    print(f"steps a second, {bbqp._native._base.KERNELS}: {', '.join(found)}")


def reading_rate(problem: bbqp.Problem, sweeps: int) -> float:
    """Bytes of the compact copy a second, in the first nine tenths of one run of the default."""
    worker = Worker(problem, bbqp.presets["auto"], stream=0, keep=1)
    worker.copies, worker.step_limit = copies_for(prepared(problem), 1, sweeps, math.inf), sweeps
    driver = worker.start(None)
    seconds = seconds_of(lambda: driver.advance(2**60, int(0.9 * sweeps), math.inf))
    return driver.chain.bytes_read() / seconds


def bandwidth() -> None:
    """The search on a cut, beside NumPy's maximum of as many bytes as its two copies hold."""
    for size in (1000, 2000, 5000, 10_000):
        W = np.random.default_rng(size).integers(-500, 501, (size, size), np.int16)
        problem = bbqp.Problem(-2 * W, W.sum(axis=1), W.sum(axis=0))
        block = np.ones(2 * size * size, np.int8)
        streaming = block.nbytes / min(seconds_of(block.max) for _ in range(30))
        searching = max(reading_rate(problem, 1000) for _ in range(5))
        print(
            f"{size}×{size}: streaming {streaming / 1e9:.0f} GB/s, "
            f"search {searching / 1e9:.0f} GB/s, {searching / streaming:.0%}"
        )


def threads() -> None:
    problem = bbqp.generate("random", 1000, 1000, seed=1)
    ratios = sorted(step_rate(problem, 2) / step_rate(problem, 1) for _ in range(7))
    print(f"steps of two workers over one: {median(ratios):.2f} ({ratios[0]:.2f}–{ratios[-1]:.2f})")


def call() -> None:
    Q = np.random.default_rng(1).integers(-100, 101, (50, 50))
    times = [seconds_of(lambda: bbqp.solve(Q, config="cmcs-2row", steps=100)) for _ in range(2000)]
    print(f"50×50, 100 steps: {1e3 * median(times):.3f} ms")
    for size in (4, 10, 20):
        matrices = np.random.default_rng(size).normal(size=(500, size, size))
        times = [seconds_of(lambda M=M: bbqp.solve_spins(M)) for M in matrices]
        print(f"solve_spins, real {size}×{size}, proved: {1e3 * median(times):.3f} ms")


def import_time() -> None:
    for statement in ("import bbqp", "from bbqp import solve"):
        script = f"import numpy; from time import perf_counter as now; t = now(); {statement}"
        times = [float(in_new_process("-c", f"{script}; print(now() - t)")) for _ in range(15)]
        print(f"{statement}, after NumPy: {1e3 * median(times):.0f} ms")


def set_up() -> None:
    Q = np.random.default_rng(1).integers(-1000, 1001, (5000, 5000), np.int32)
    for workers in (1, 8):
        extra = extra_megabytes(lambda workers=workers: bbqp.solve(Q, seconds=0.5, workers=workers))
        print(f"5000×5000 int32, {workers} workers: {extra:.0f} MB beyond the input")
    for size in (1250, 2500, 5000):
        part = Q[:size, :size].copy()
        took = median(seconds_of(lambda part=part: bbqp.Problem(part)) for _ in range(7))
        print(
            f"set-up of {size}×{size} int32: {took:.3f} s, {1e9 * took / size**2:.1f} ns an entry"
        )


def real() -> None:
    """A real matrix against its rounded twin, in the same number of steps and in the same time."""
    for size, steps in ((1000, 20_000), (4000, 3000)):
        W = np.random.default_rng(size).normal(0, 100, (size, size))
        runs = {
            name: [
                bbqp.solve(-2 * M, M.sum(axis=1), M.sum(axis=0), steps=steps, seed=seed)
                for seed in range(4)
            ]
            for name, M in (("integer", np.rint(W).astype(np.int32)), ("real", W))
        }
        values = {name: fmean(run.value for run in found) for name, found in runs.items()}
        times = {name: fmean(run.seconds for run in found) for name, found in runs.items()}
        print(
            f"real over integer, {size}×{size} cut, {steps} steps: "
            f"time {times['real'] / times['integer']:.2f}, "
            f"value {values['real'] / values['integer']:.4f}"
        )


def sparse() -> None:
    from scipy.sparse import csr_array

    random = np.random.default_rng(1)
    for size in (10**5, 10**6):
        places = random.integers(0, size, (2, 10 * size), np.int32)
        Q = csr_array((random.integers(-100, 101, 10 * size), tuple(places)), (size, size))
        del places
        took = seconds_of(lambda Q=Q: bbqp.Problem(Q))
        print(f"set-up of {size}×{size}, {Q.nnz} entries: {took:.2f} s")
    extra_megabytes(lambda: print(bbqp.solve(Q, seconds=8, workers=2, seed=0)))
    print(f"peak of the whole process, input included: {resident_megabytes('VmHWM'):.0f} MB")


def huge() -> None:
    Q = np.random.default_rng(1).integers(-100, 101, (16000, 16000), np.int8)
    print(f"set-up of 16000×16000 int8: {seconds_of(lambda: bbqp.Problem(Q)):.2f} s")
    extra = extra_megabytes(lambda: print(bbqp.solve(Q, seconds=3, workers=2, seed=0)))
    print(f"{extra:.0f} MB beyond the input, {extra * 1e6 / Q.nbytes:.2f} times its size")


MEASUREMENTS = {
    "rates": rates,
    "bandwidth": bandwidth,
    "threads": threads,
    "call": call,
    "import": import_time,
    "set-up": set_up,
    "real": real,
    "sparse": sparse,
    "huge": huge,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(MEASUREMENTS))
    parser.add_argument("--output", type=Path)
    parser.add_argument("--here", choices=MEASUREMENTS, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.here:
        MEASUREMENTS[arguments.here]()
        return
    lines = []
    for name in arguments.names:
        for kernels in available_kernels() if name == "rates" else [bbqp._native._base.KERNELS]:
            lines.append(in_new_process(__file__, "--here", name, BBQP_KERNELS=kernels))
            print(lines[-1], flush=True)
    if arguments.output:
        arguments.output.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
