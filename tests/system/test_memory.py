"""Problems that do not fit, and calls that leave nothing behind."""

import gc
import sys
import weakref

import numpy as np
import pytest
from instances import instance
from processes import run_python
from scipy import sparse

import bbqp
from bbqp._system import machine, memory

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's own files")


@pytest.fixture
def only_100_mb(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 1e8)


@pytest.mark.usefixtures("only_100_mb")
@pytest.mark.parametrize("solver", [bbqp.solve, bbqp.solve_spins])
@pytest.mark.parametrize(
    ("Q", "need"),
    [
        (np.broadcast_to(1, (10**6, 10**6)), "2,000.1 GB"),  # reading it would take minutes
        (np.broadcast_to(np.int32(10**6), (4000, 4000)), "128 MB"),
        (sparse.coo_array((10**9, 10**9)), "96.0 GB"),
    ],
)
def test_a_problem_that_cannot_fit_says_what_it_needs(solver, Q, need):
    with pytest.raises(MemoryError, match=f"problem needs at least {need} .* only 100 MB is"):
        solver(Q)


@pytest.mark.usefixtures("only_100_mb")
def test_so_do_too_many_workers():
    with pytest.raises(MemoryError, match="workers: a search on 4000 threads needs at least 160"):
        bbqp.solve(np.ones((1, 1999)), config="vns", workers=4000)


@pytest.mark.usefixtures("only_100_mb")
def test_so_does_an_instance_too_large_to_draw():
    with pytest.raises(MemoryError, match="5000×5000 instance needs at least 200 MB"):
        bbqp.generate("random", 5000, 5000)


@pytest.mark.usefixtures("only_100_mb")
def test_a_large_array_that_is_nearly_empty_fits():
    assert bbqp.solve(np.eye(7500, dtype=np.int8), steps=100, seed=0).value == 7500


def test_the_free_memory_is_a_real_figure():
    assert 1e7 < machine.available_memory() < 1e14


def test_a_failed_allocation_says_what_was_needed():
    message = "a task needs at least 1 MB of memory, and the system ran out"
    with pytest.raises(MemoryError, match=message):
        memory.with_memory(1e6, "a task", lambda: bytes(2**62))


@on_linux
@pytest.mark.native
def test_under_a_real_cap():
    code = """
        import resource, numpy as np, bbqp
        used = resource.getpagesize() * int(open("/proc/self/statm").read().split()[0])
        resource.setrlimit(resource.RLIMIT_AS, (used + 2 * 10**8, used + 2 * 10**8))
        try:
            bbqp.solve(np.broadcast_to(1, (20_000, 20_000)))
        except MemoryError as error:
            print(error)
        print(bbqp.solve([[1, -1]], steps=10).value)
    """
    message, value = run_python(code, PYTHONIOENCODING="ascii:replace").splitlines()
    assert "needs at least 802 MB of memory, but only" in message
    assert value == "1"


VERSION_1 = {
    "self/cgroup": "4:memory:/job/step\n2:cpu,cpuacct:/job/step\n",
    "memory/job/memory.limit_in_bytes": "5000000\n",
    "memory/job/memory.stat": "total_cache 3000000\ntotal_rss 1000000\n",
    "cpu,cpuacct/job/cpu.cfs_quota_us": "150000\n",
    "cpu,cpuacct/job/cpu.cfs_period_us": "100000\n",
    "cpu,cpuacct/job/step/cpu.cfs_quota_us": "-1\n",
    "cpu,cpuacct/job/step/cpu.cfs_period_us": "100000\n",
}
SWAP = {"meminfo": "MemAvailable:   10000 kB\nSwapFree: 1000 kB\n"}
VERSION_2 = {
    "self/cgroup": "0::/job/step\n",
    "job/memory.max": "5000000\n",
    "job/memory.stat": "anon 1000000\nfile 3000000\n",
    "job/cpu.max": "150000 100000\n",
    "job/step/memory.max": "max\n",
    "job/step/cpu.max": "max 100000\n",
}


@on_linux
@pytest.mark.parametrize(
    ("files", "memory", "cores"),
    [
        (VERSION_1, 4e6, 1.5),
        (VERSION_2, 4e6, 1.5),
        ({}, 10_240_000, np.inf),
        (VERSION_1 | {"self/cgroup": "4:memory:/job/step\n2:cpuacct,cpu:/job/step\n"}, 4e6, 1.5),
        (
            VERSION_1 | {"memory/job/memory.stat": "total_rss 1000000\ntotal_shmem 2000000\n"},
            2e6,
            1.5,
        ),
        (VERSION_2 | {"job/memory.stat": "anon 1000000\nfile 3000000\nshmem 2000000\n"}, 2e6, 1.5),
        (VERSION_1 | SWAP, 5_024_000, 1.5),
        (VERSION_1 | SWAP | {"memory/job/memory.memsw.limit_in_bytes": "5000000\n"}, 4e6, 1.5),
        (VERSION_1 | SWAP | {"memory/job/memory.swappiness": "0\n"}, 4e6, 1.5),
        (VERSION_2 | SWAP | {"job/memory.swap.max": "max\n"}, 5_024_000, 1.5),
        (VERSION_2 | SWAP | {"job/step/memory.swap.max": "0\n"}, 4e6, 1.5),
        (
            VERSION_2 | SWAP | {"job/memory.swap.max": "900\n", "job/memory.swap.current": "600\n"},
            4_000_300,
            1.5,
        ),
    ],
)
def test_the_caps_of_a_container(files, memory, cores, tmp_path, monkeypatch):
    for name, text in ({"meminfo": "MemAvailable:   10000 kB\nSwapFree: 0 kB\n"} | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_PROC", str(tmp_path))
    monkeypatch.setattr(machine, "_CGROUPS", str(tmp_path))
    assert (machine.available_memory(), machine.cpu_quota.__wrapped__()) == (memory, cores)


def test_a_call_frees_its_problem_without_the_garbage_collector():
    problem = instance("int8", 70, 70, seed=0).problem
    alive = weakref.ref(problem)
    gc.disable()
    try:
        result = bbqp.solve(problem, steps=20, workers=2, callback=lambda best: None)
        del problem
        assert (alive(), result.steps) == (None, 40)
    finally:
        gc.enable()


def test_calls_leak_nothing():
    dense, entries = (
        instance("int8", 60, 70, seed=0).Q,
        instance("sparse", 60, 70, seed=0).problem.Q,
    )

    def blocks_after(rounds):
        for _ in range(rounds):
            bbqp.solve(dense, steps=20)
            bbqp.solve_spins(entries, steps=20, config="uniform")
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        gc.collect()
        return sys.getallocatedblocks()

    before = blocks_after(50)
    assert blocks_after(150) - before < 100  # less than one object a round
