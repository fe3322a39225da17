"""What wrong entries cost, for the user and in the whole numbers that the search adds up."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from bbqp._input.checks import as_number, mismatch
from bbqp._types import Number

_MOST_GAIN = 2**29  # of a line, which is kept in int32


class ErrorCosts:
    """A missed one costs 1, and a covered zero costs `false_positive`."""

    def __init__(self, false_positive: Any, from_below: Any) -> None:
        if not isinstance(from_below, bool | np.bool_):
            raise TypeError(mismatch("from_below", "True or False", from_below))
        self.false_positive = as_number("false_positive_cost", false_positive, 0)
        self.from_below = bool(from_below)

    def of(self, missed: Any, zeros: Any) -> Any:
        return missed + self.false_positive * zeros

    def in_search(self, longest_line: int) -> SearchCosts:
        cost, most = self.false_positive, max(_MOST_GAIN // max(longest_line, 1), 1)
        if self.from_below or cost > most:
            return SearchCosts(1, 1, from_below=True, exact=self.from_below)
        denominator = int(most / max(cost, 1))
        ratio = Fraction(cost).limit_denominator(denominator)
        if not (exact := float(ratio) == cost):
            ratio = Fraction(math.ceil(Fraction(cost) * denominator), denominator)
        return SearchCosts(ratio.denominator, ratio.numerator, from_below=False, exact=exact)


class SearchCosts(NamedTuple):
    """Unless they are `exact`, a zero costs more here, so no answer looks better than it is."""

    one_worth: int
    zero_cost: int
    from_below: bool
    exact: bool

    @property
    def worths(self) -> tuple[int, int]:
        return self.one_worth, self.zero_cost

    def cost(self, ones: int, value: Number) -> Number:
        """From the worth of the covered cells, in a table of so many ones."""
        return (
            ones - value
            if self.one_worth == 1
            else (ones * self.one_worth - value) / self.one_worth
        )
