"""The shapes that a biclique may have."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from bbqp._input.checks import as_count, mismatch
from bbqp._types import Array


class BicliqueSizes(NamedTuple):
    rows: int  # the fewest
    columns: int
    balanced: bool

    @property
    def free(self) -> bool:
        return self == (1, 1, False)

    def best_side(self, totals: Array, size: int, *, on_columns: bool) -> Array:
        """The places of the `totals` that best complete a side of this size. None may."""
        own, other = (self.columns, self.rows) if on_columns else (self.rows, self.columns)
        count = size if self.balanced else max(other, int(np.count_nonzero(totals > 0)))
        if size < own or count > len(totals):
            count = 0
        return np.sort(np.argsort(-totals, kind="stable")[:count])

    def check_start(self, height: int, width: int) -> None:
        if self.balanced and height != width:
            expected = "as many rows as columns (balanced)"
        elif height < self.rows:
            expected = f"at least {self.rows} rows (min_rows)"
        elif width < self.columns:
            expected = f"at least {self.columns} columns (min_cols)"
        else:
            return
        raise ValueError(f"initial: expected {expected}, got a biclique of {height}×{width}")


def as_sizes(min_rows: Any, min_cols: Any, balanced: Any) -> BicliqueSizes:
    rows, columns = as_count("min_rows", min_rows, 1), as_count("min_cols", min_cols, 1)
    if not isinstance(balanced, bool | np.bool_):
        raise TypeError(mismatch("balanced", "True or False", balanced))
    if balanced:
        rows = columns = max(rows, columns)
    return BicliqueSizes(rows, columns, bool(balanced))
