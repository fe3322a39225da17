"""Fixing spins. It comes before the contraction, as a fixed spin may break a tie."""

from __future__ import annotations

import numpy as np

from bbqp._input.arithmetic import entries_of, exact_total, survey
from bbqp._input.checks import check_finite
from bbqp._input.objective import Objective
from bbqp._problem.fixing import Fixing
from bbqp._search.claims import above
from bbqp._search.result import Result, mapped
from bbqp._search.view import View
from bbqp._solving.contraction import Spins
from bbqp._solving.spin_form import SIGNS, SpinForm
from bbqp._types import Bits, Number


class FixedSpins:
    """The couplings to the fixed spins become fields on the `free` ones."""

    def __init__(self, spins: Spins, offset: Number, fill: Number, fixing: Fixing) -> None:
        weights, rest = survey(entries_of(spins.M)), np.concatenate([spins.a, spins.b])
        if not weights.finite:
            check_finite("M", spins.M)
        whole = weights.whole and survey(rest).whole and fill == int(fill)
        part = fixing.free_part(*spins, fill, whole)
        self.fixing, self.free = fixing, Spins(part.Q, part.c, part.d)
        self._allowance = exact_total(part.c_errors) + exact_total(part.d_errors)
        whole = whole and offset == int(offset) and not self._allowance
        largest = max(-weights.low, weights.high, abs(fill))
        self._objective = Objective(*spins, offset, fill, whole, largest)

    def view(self, form: SpinForm) -> View[Result]:
        """Of the form of the free spins, in terms of all spins."""
        inner, objective, fixing = form.spins(0), self._objective, self.fixing
        objective = objective._replace(whole=objective.whole and inner.whole)
        constant = above(objective.value(*fixing.leave(0, 0)), objective.Q.shape)

        def all_spins(x: Bits, y: Bits) -> tuple[Bits, Bits]:
            return fixing.leave(SIGNS[x], SIGNS[y])

        return inner._replace(
            value=lambda x, y: objective.value(*all_spins(*form.expanded(x, y))),
            present=lambda result: mapped(inner.present(result), all_spins),
            whole=objective.whole,
            obvious=None if self._allowance else inner.obvious,  # a rounded sign may be wrong
            shift=inner.shift + constant + self._allowance,
        )
