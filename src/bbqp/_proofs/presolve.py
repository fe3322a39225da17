"""Cheap certainties: variables that can be fixed, and parts that do not touch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bbqp._input.components import component_labels
from bbqp._proofs.block import Block, Indices, Work
from bbqp._proofs.costs import scan_seconds
from bbqp._proofs.elimination import eliminate
from bbqp._types import Weights

_LEAST_YIELD = 0.005  # of either side; a chain that unravels one a round is not worth following


class Presolve:
    """Some optimum has the fixed variables as in `x` and `y`; `block` is what is left to decide."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.rows, self.columns = (np.arange(size) for size in block.shape)
        self.x, self.y = (np.zeros(size, np.int64) for size in block.shape)
        self.value = 0.0  # of the fixed variables alone
        self.bound = block.trivial_bound

    def fix_variables(self) -> Work[None]:
        while any(before := self.block.shape):
            yield scan_seconds(self.block.Q)
            self._fix_once()
            self.bound = min(self.bound, self.value + self.block.trivial_bound)
            sides = zip(before, self.block.shape, strict=True)
            if all(old - new <= _LEAST_YIELD * old for old, new in sides):
                break
        self.block = self.block.eased()

    def _fix_once(self) -> None:
        """Fix each variable that cannot gain, or cannot lose, whatever the other side does."""
        block = self.block
        on, free = [], []
        for linear, gains, sums in zip((block.c, block.d), block.gains, block.sums, strict=True):
            can_gain, can_lose = linear + gains > 0, linear + (sums - gains) < 0
            on.append(np.flatnonzero(can_gain & ~can_lose))
            free.append(np.flatnonzero(can_gain & can_lose))
        if tuple(map(len, free)) == block.shape:
            return
        c = block.c + block.take(slice(None), on[1]).sums[0]
        d = block.d + block.take(on[0], slice(None)).sums[1]
        self.value += float(block.c[on[0]].sum() + d[on[1]].sum())
        self.x[self.rows[on[0]]] = self.y[self.columns[on[1]]] = 1
        self.rows, self.columns = self.rows[free[0]], self.columns[free[1]]
        self.block = replace(block, c=c, d=d).take(*free)

    def eliminate(self, seconds: float) -> Work[None]:
        """Decide all that is left, if its width is low."""
        if found := (yield from eliminate(self.block, seconds)):
            value, self.x[self.rows], self.y[self.columns] = found
            self.bound = self.value = self.value + value
            self.rows, self.columns = self.rows[:0], self.columns[:0]
            self.block = self.block.take(slice(0), slice(0))

    def independent_parts(self) -> Iterator[tuple[Block, Indices, Indices]]:
        """Each connected part of what is left, with the rows and columns that it stands for."""
        block, (m, n) = self.block, self.block.shape
        if m + n == 0:
            return
        if block.fill or _is_plainly_connected(block.Q):
            yield block, self.rows, self.columns
            return
        tails, heads = (ends.astype(np.intp) for ends in block.Q.nonzero())
        names, labels = np.unique(component_labels(m + n, tails, m + heads), return_inverse=True)
        rows, columns = np.argsort(labels[:m], kind="stable"), np.argsort(labels[m:], kind="stable")
        tops = np.searchsorted(labels[:m][rows], np.arange(len(names) + 1))
        lefts = np.searchsorted(labels[m:][columns], np.arange(len(names) + 1))
        block, rows, columns = block.take(rows, columns), self.rows[rows], self.columns[columns]
        for part in range(len(names)):
            down, across = slice(*tops[part : part + 2]), slice(*lefts[part : part + 2])
            yield block.take(down, across), rows[down], columns[across]


def _is_plainly_connected(Q: Weights) -> bool:
    """Whether every row meets the fullest one. A wrong yes would only cost time."""
    if not isinstance(Q, np.ndarray) or not Q.size:
        return False
    present = Q != 0
    return bool((present & present[present.sum(axis=1).argmax()]).any(axis=1).all())
