"""Sharing a machine with other processes, and with NumPy's own threads."""

import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from instances import random_matrix
from threadpoolctl import threadpool_info, threadpool_limits

import bbqp
from bbqp._search.run import Run
from bbqp._system import blas, machine


@pytest.mark.parametrize(
    ("setting", "workers"), [("1", 1), (" 3,2", 3), ("64", 8), ("0", 8), ("", 8), ("many", 8)]
)
def test_the_default_workers_respect_omp_num_threads(setting, workers, monkeypatch):
    monkeypatch.setattr(machine, "available_cores", lambda: 8)
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert (Run({}).workers, Run({"workers": 5}).workers) == (workers, 5)


def threads_of_blas():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture
def three_threads(monkeypatch):
    monkeypatch.setattr(blas, "_machine_cores", lambda: 8)
    with threadpool_limits(3, "blas"):
        if threads_of_blas() != {3}:
            pytest.skip("this BLAS has no threads that can be set")
        yield
        assert threads_of_blas() == {3}


@pytest.mark.usefixtures("three_threads")
@pytest.mark.parametrize("workers", [1, 2, 5])
@pytest.mark.parametrize(
    ("call", "options"),
    [(bbqp.upper_bound, {}), (bbqp.solve, {"proof": "bound"}), (bbqp.sign_factorize, {"rank": 2})],
)
def test_blas_stays_within_the_workers(call, options, workers):
    seen = set()
    options = options | {"steps": 10, "workers": workers}
    call(random_matrix(70, 70), callback=lambda _: seen.update(threads_of_blas()), **options)
    assert seen == {min(workers, 3)}


@pytest.mark.usefixtures("three_threads")
def test_calls_that_overlap_restore_the_setting_in_any_order():
    first, second = blas.blas_threads(1), blas.blas_threads(2)
    first.__enter__(), second.__enter__()
    assert threads_of_blas() == {1}
    first.__exit__(None, None, None)
    assert threads_of_blas() == {2}
    second.__exit__(None, None, None)


@pytest.mark.usefixtures("three_threads")
def test_the_last_of_two_threads_restores_the_setting():
    first, second = blas.blas_threads(1), blas.blas_threads(1)
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        one.submit(first.__enter__).result(), other.submit(second.__enter__).result()
        one.submit(first.__exit__, None, None, None).result()
        assert other.submit(threads_of_blas).result() == {1}
        other.submit(second.__exit__, None, None, None).result()
        assert other.submit(threads_of_blas).result() == threads_of_blas() == {3}


def test_each_thread_restores_a_setting_of_its_own(monkeypatch):
    class OpenMP(threading.local):
        filepath, internal_api, threading_layer, count = "blas", "openblas", "openmp", 3

        def get_num_threads(self):
            return self.count

        def set_num_threads(self, count):
            self.count = count

    library, first, second = OpenMP(), blas.blas_threads(1), blas.blas_threads(2)
    monkeypatch.setattr(blas, "_libraries", lambda _: [library])
    monkeypatch.setattr(blas, "_machine_cores", lambda: 8)
    with ThreadPoolExecutor(1) as other:
        first.__enter__(), other.submit(second.__enter__).result()
        assert (library.count, other.submit(library.get_num_threads).result()) == (1, 2)
        first.__exit__(None, None, None), other.submit(second.__exit__, None, None, None).result()
        assert (library.count, other.submit(library.get_num_threads).result()) == (3, 3)


def test_threadpoolctl_is_recent_enough_to_find_the_blas_of_numpy_2():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    (least,) = (each for each in project["dependencies"] if each.startswith("threadpoolctl>="))
    assert tuple(map(int, least.partition(">=")[2].split("."))) >= (3, 5)
