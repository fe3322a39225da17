"""Ending a call that was given no limit, once it has long stopped improving."""

from __future__ import annotations

import math
import weakref

from bbqp._search.run import Limits, Run

PATIENT_SOLVE_STEPS = 10**6  # where the steps are those of `solve`, as at rank 1
_PATIENCE = 8  # times the steps that it took to make the last improvement
_LEAST_GAIN = 1e-5  # of a real value, for an improvement to count


def has_no_limit(limits: Limits) -> bool:
    return all(limits.get(name) is None for name in ("seconds", "steps", "stall", "target"))


class Patience:
    """Counts steps and not seconds, so a large table or a slow machine keeps all its time."""

    def __init__(self, run: Run, least_steps: float) -> None:
        self._run, self._least_steps = weakref.proxy(run), least_steps  # the run holds this
        self._value, self._first_step = math.inf, run.steps_each
        self.renew()
        run.on_poll = self._check

    def renew(self) -> None:
        """Note some progress. That in the run's trace is noticed without this."""
        steps = self._run.steps_each
        self._last_step = steps + max(self._least_steps, _PATIENCE * (steps - self._first_step))

    def _check(self) -> None:
        run = self._run
        value = run.trace[-1][1] if run.trace else math.inf
        if value < self._value * (1 - _LEAST_GAIN * isinstance(value, float)):
            self._value = value
            self.renew()
        elif run.steps_each >= self._last_step:
            run.stop("stall")
