"""One thread's search."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from time import perf_counter

from bbqp._config.components import PYTHON, CompiledConfig, built_in, compile_config
from bbqp._config.config import Config, compiled
from bbqp._config.state import NO_STEP_LIMIT, open_state
from bbqp._core import Driver, Incumbent
from bbqp._native._matrix import QuantizedMatrices
from bbqp._problem.problem import Problem
from bbqp._system.threads import Pacer, ThreadPool
from bbqp._types import Bits


class Worker:
    """A state and the chain that walks over it. Values are in the engine's units."""

    def __init__(self, problem: Problem, config: Config, stream: int, keep: int) -> None:
        self._config = config
        self._tall = problem.shape[0] > problem.shape[1]
        self._state, self._engine, self._lock = open_state(problem, stream)
        self._pacer, self._keep = Pacer(), keep
        self.driver: Driver | None = None
        self.improvements: list[tuple[float, float]] = []  # time and value, until collected
        self.threshold = math.inf  # from this value on, a solution may meet the target
        self.on_target = False
        self.copies: QuantizedMatrices | None = None
        self.step_limit = math.inf
        self.period = 0.0, math.inf  # when the search begins and must end, by `perf_counter`

    @property
    def steps(self) -> int:
        return self.driver.steps if self.driver else 0

    def start(self, initial: tuple[Bits, Bits] | None) -> Driver:
        if initial is None:
            self._engine.randomise(self._tall)
        else:
            self._engine.assign(*initial)
        self.driver = Driver(
            self._engine, *compiled(self._config, tall=self._tall), self.copies, self._keep
        )
        self.driver.budget.step_limit = self.step_limit
        return self.driver

    def work(
        self,
        pool: ThreadPool,
        until: float,
        step_limit: int,
        initial: tuple[Bits, Bits] | None,
        meets_target: Callable[[Bits, Bits], bool],
    ) -> None:
        """Search until a time or a step, the target, or a stop of the pool."""
        driver = self.driver or self.start(initial)
        while not self.on_target:
            self._advance(driver, min(until, self._pace(driver)), step_limit, self.threshold)
            if driver.best.value >= self.threshold:
                if meets_target(*driver.best.solution()):
                    self.on_target = pool.stopping = True
                self.threshold = math.nextafter(driver.best.value, math.inf)
            if driver.steps >= step_limit or pool.stopping or perf_counter() >= until:
                return
            if driver.chain.calls_python() and not self.on_target:
                self._call(driver)

    def begin_polishing(self, best: Incumbent) -> Driver:
        """Go back to the best solution, and return the driver that polishes it."""
        with self._lock:
            best.prepare_polishing()
            return Driver(self._engine, *polishing_chain(self._tall))

    def polish(self, polishing: Driver, until: float) -> None:
        """Polish until a time, or until no hill climber can improve the solution."""
        while True:
            self._advance(polishing, until, NO_STEP_LIMIT, math.inf)
            if polishing.chain.calls_python() or perf_counter() >= until:
                return

    def _pace(self, driver: Driver) -> float:
        """Tell the engine the time, and return when it should hear it again."""
        begin, end = self.period
        if end == math.inf:
            return end
        now, seconds = perf_counter(), max(end - begin, 1e-6)
        driver.budget.pace((now - begin) / seconds, 1 / (self._pacer.rate * seconds))
        return now + min(now - begin, seconds / 8)

    def _advance(self, driver: Driver, until: float, step_limit: int, target: float) -> None:
        pacer = self._pacer
        with self._lock:
            done, trace = driver.advance(pacer.begin(until), step_limit, target)
        pacer.end(done)
        seconds = pacer.ended - pacer.started
        self.improvements += [(pacer.started + share * seconds, value) for share, value in trace]

    def _call(self, driver: Driver) -> None:
        function = self._config.components[driver.chain.place]
        assert callable(function)
        before = self._engine.value
        function(self._state)
        with self._lock:
            driver.conclude_call(before)


@functools.cache
def polishing_chain(tall: bool) -> CompiledConfig:
    """The paper's section 5.2: a neighbourhood descent, which returns to Python when it is done."""
    climbers = ["OptX", "OptY", "FlpX", "FlpY"]
    descent = Config.vns(climbers, lambda state: None)
    parts = [*map(built_in, climbers), PYTHON]
    return compile_config(parts, descent.success, descent.failure, swap_sides=tall)
