"""A solution that can be changed step by step."""

from __future__ import annotations

import functools
import math
import operator
import threading
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from bbqp._config.components import PYTHON, CompiledConfig, built_in, compile_config
from bbqp._core import Driver, SearchState
from bbqp._input.checks import as_bits, as_seed, mismatch
from bbqp._native._base import derive_seed
from bbqp._pickles import public
from bbqp._problem.problem import Problem, prepared
from bbqp._types import Array, Bits, Number, Seed

Component: TypeAlias = "str | Callable[[State], object]"
NO_STEP_LIMIT = 2**62
_WORK_BETWEEN_SIGNALS = 10**7


@public
class State:
    """A solution with its maintained sums and value.

    Parameters
    ----------
    problem : Problem
    x, y : array_like of zeros and ones
    seed : int or numpy.random.Generator, optional
        Seeds the random components, and `rng`.

    Notes
    -----
    The arrays that a state hands out are read-only copies. The sums and the value are those of the
    problem that the engine searches, in which real data is rounded and a penalty too large to add
    up exactly is a smaller one that is just as prohibitive; `Problem.value` uses the input.
    """

    def __init__(self, problem: Problem, x: ArrayLike, y: ArrayLike, *, seed: Seed = None) -> None:
        if not isinstance(problem, Problem):
            raise TypeError(mismatch("problem", "a bbqp.Problem", problem))
        m, n = problem.shape
        start = as_bits("x", x, m, "row"), as_bits("y", y, n, "column")
        self._set_up(problem, derive_seed(as_seed(seed) % 2**64, 0))
        self._engine.assign(*start)

    def _set_up(self, problem: Problem, stream: int) -> None:
        self._problem, self._stream = problem, stream
        self._engine = SearchState(prepared(problem).model, stream)
        self._lock = threading.RLock()  # the engine works without the GIL
        self._drivers: dict[str, Driver] = {}

    @property
    def problem(self) -> Problem:
        return self._problem

    @functools.cached_property
    def rng(self) -> np.random.Generator:
        """Random numbers for Python components, which follow the search's seed."""
        return np.random.default_rng(self._stream)

    @property
    def value(self) -> Number:
        with self._lock:
            return prepared(self._problem).from_engine(self._engine.value)

    @property
    def x(self) -> Bits:
        with self._lock:
            return _read_only(self._engine.variables(False))

    @property
    def y(self) -> Bits:
        with self._lock:
            return _read_only(self._engine.variables(True))

    @property
    def row_sums(self) -> Array:
        """``Q @ y + c``: what each x variable adds to the value by being 1."""
        return self._sums(on_y=False)

    @property
    def col_sums(self) -> Array:
        """``x @ Q + d``: what each y variable adds to the value by being 1."""
        return self._sums(on_y=True)

    def _sums(self, on_y: bool) -> Array:
        grid = prepared(self._problem).grid
        with self._lock:
            sums = np.ldexp(self._engine.sums(on_y), grid.unit)
        return _read_only(sums.astype(np.int64) if grid.whole and grid.unit == 0 else sums)

    def flip_x(self, i: int) -> None:
        self._flip(False, "i", i)

    def flip_y(self, j: int) -> None:
        self._flip(True, "j", j)

    def _flip(self, on_y: bool, name: str, index: int) -> None:
        size, index = self._problem.shape[on_y], operator.index(index)
        if not -size <= index < size:
            raise IndexError(mismatch(name, f"an index below {size}", index))
        with self._lock:
            self._engine.flip_one(on_y, index % size)

    def apply(self, component: Component) -> bool:
        """Run a built-in component or a function once. Return whether the value rose."""
        if not isinstance(component, str) and not callable(component):
            raise TypeError(mismatch("component", "a name or a function", component))
        with self._lock:
            before = self._engine.value
            if isinstance(component, str):
                self._run_built_in(component)
            else:
                component(self)
            return self._engine.value > before

    def _run_built_in(self, name: str) -> None:
        # Taken out while it runs: a driver that Ctrl-C stopped half-way must not be resumed.
        driver = self._drivers.pop(name, None) or Driver(self._engine, *_there_and_back(name))
        while not driver.chain.calls_python():
            driver.advance(_WORK_BETWEEN_SIGNALS, NO_STEP_LIMIT, math.inf)
        driver.conclude_call(math.inf)
        self._drivers[name] = driver

    def __reduce__(self) -> tuple[type[State], tuple[Problem, Bits, Bits]]:
        with self._lock:
            return State, (self._problem, self.x, self.y)

    def __repr__(self) -> str:
        return f"<State of {self._problem!r}, value {self.value}>"


def open_state(problem: Problem, stream: int) -> tuple[State, SearchState, threading.RLock]:
    """A state of zeros for Python components, the engine's own behind it, and the lock on that."""
    state = State.__new__(State)
    state._set_up(problem, stream)
    return state, state._engine, state._lock


def _there_and_back(name: str) -> CompiledConfig:
    """A chain that runs one component and then returns to Python."""
    alternate = np.array([[0.0, 1.0], [1.0, 0.0]])
    return compile_config([built_in(name), PYTHON], alternate, alternate, swap_sides=False)


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
