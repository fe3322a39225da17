"""Time, patience and memory in the three front ends that return factors."""

import os
import subprocess
import sys
from functools import partial
from time import perf_counter

import numpy as np
import pytest
from processes import SLACK

import bbqp
from bbqp._applications import patience
from bbqp._applications.covers import biclique_cover, fewest
from bbqp._applications.signs import sign_factorize

SMALL = (np.random.default_rng(0).random((24, 24)) < 0.6) * 1
CALLS = {
    "factorize": partial(bbqp.factorize, rank=2),
    "signs": partial(bbqp.sign_factorize, rank=2),
    "cover": bbqp.biclique_cover,
    "roles": partial(bbqp.biclique_cover, link_cost=1),
}


@pytest.mark.parametrize("name", CALLS)
def test_only_a_call_without_limits_ends_when_it_stops_improving(monkeypatch, name):
    for module, steps in ((fewest, 4), (biclique_cover, 4), (sign_factorize, 50)):
        monkeypatch.setattr(module, "_PATIENT_STEPS", steps)
    monkeypatch.setattr(patience, "_PATIENCE", 0)
    idle = CALLS[name](SMALL, seed=0, workers=1)
    assert idle.stop_reason == "stall" or idle.seconds > 9  # on a starved machine
    assert CALLS[name](SMALL, seed=0, steps=idle.steps + 20).stop_reason == "steps"


@pytest.mark.parametrize("name", CALLS)
def test_setting_up_counts_towards_the_time_limit(name):
    H = np.random.default_rng(0).integers(2, size=(4750, 4750), dtype=np.int8)
    started = perf_counter()
    result = CALLS[name](H, seconds=0.5, workers=1)
    assert result.seconds <= perf_counter() - started < 0.57 + SLACK


UNDER_A_CAP = """
import resource, time
import numpy as np, scipy.sparse as sp, bbqp
bbqp.factorize, bbqp.sign_factorize, bbqp.biclique_cover(sp.eye_array(3))
dense = np.random.default_rng(0).integers(2, size=(3000, 3000), dtype=np.int8)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 3 * 10**8,) * 2)
for call in [
    lambda: bbqp.biclique_cover(dense, seconds=100, workers=1),
    lambda: bbqp.biclique_cover(dense, seconds=0, workers=1, max_rows=2, max_cols=2),
    lambda: bbqp.biclique_cover(sp.eye_array(30000), workers=1).U,
    lambda: bbqp.biclique_cover(sp.eye_array(30000), workers=1).reconstruct(),
    lambda: bbqp.factorize(sp.eye_array(10**5), 150, workers=1),
    lambda: bbqp.factorize(sp.eye_array(10**5), 2, steps=0).reconstruct(),
    lambda: bbqp.factorize(np.broadcast_to(True, (10**4, 10**4)), workers=1),
    lambda: bbqp.sign_factorize(np.broadcast_to(1.0, (10**4, 10**4)), workers=1),
    lambda: bbqp.sign_factorize(sp.eye_array(10**5), 600, steps=0).U,
]:
    try:
        print(call())
    except MemoryError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="reserves terabytes")
def test_what_cannot_fit_is_refused_with_what_it_needs():
    ran = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP], capture_output=True, text=True, check=False
    )
    lines = ran.stdout.splitlines()
    assert len(lines) == 9, ran.stderr
    assert [line for line in lines if "of memory, but only" not in line] == []
