"""What a result may claim. Every `optimal` and `upper_bound` is decided here.

A bound travels from the engine to the user as an exact number, and is rounded once, upwards.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from bbqp._input.arithmetic import Exact, exactly, float_above
from bbqp._native._matrix import accuracy
from bbqp._problem.problem import Problem
from bbqp._search.view import View
from bbqp._types import Number

_TOLERANCE = 1000  # times the accuracy of a value; docs/proofs.md promises it


class Claim(NamedTuple):
    optimal: bool
    upper_bound: Number

    @property
    def stop_reason(self) -> str:
        """Of a call whose proof is complete."""
        return "optimal" if self.optimal else "rounding"


def claim(value: Number, bound: Exact | float, shape: tuple[int, int], *, complete: bool) -> Claim:
    """What to say of a solution's `value`, if no solution's exact value exceeds `bound`.

    The value is an int where all values are. A real one within the tolerance of its bound is
    optimal only if the proof is `complete`, so that nothing but rounding lies between them.
    """
    if bound == math.inf:
        return Claim(False, math.inf)
    if isinstance(value, int):
        return Claim(bound < value + 1, max(value, math.floor(bound)))
    rounded = max(value, float_above(bound))
    room = (_TOLERANCE - 2) * accuracy(*shape) * abs(value) if complete else 0
    return Claim(math.isfinite(value) and rounded - value <= room, rounded)


def above(value: Number, shape: tuple[int, int]) -> Exact:
    """A bound on the exact value of a solution that an `Objective` has valued."""
    if isinstance(value, int):
        return value
    return exactly(value) + exactly(abs(value)) * exactly(2 * accuracy(*shape))


def user_bound(bound: Exact, problem: Problem, view: View[Any]) -> Exact:
    """A bound on a problem's values without their offset, as one on the user's values."""
    shifted = bound + exactly(problem.offset) if problem.offset else bound
    return shifted * view.scale + view.shift


def nearly(bound: Exact, problem: Problem, view: View[Any]) -> Number:
    """A target that a solution meets if nothing but rounding lies between it and that bound."""
    exact, direction = user_bound(bound, problem, view), 1 if view.scale > 0 else -1
    if view.whole:
        return direction * math.floor(direction * exact)
    near = float_above(exact)
    return near * (1 - math.copysign(_TOLERANCE * accuracy(*view.shape(problem)), direction * near))
