"""The tree that the exact search walks, and the argument by which it prunes.

The rows come in groups of five, so a group has 32 options. For any y, a solution's value is a sum
of one contribution per group. Give each group a quota, such that the quotas add up to the goal,
and put the groups on a circle. If a solution reaches the goal, then by the cycle lemma there is a
group to start from such that every run of groups from there meets its quotas. So the search makes
one tour from each group, and drops a node whose groups fall short even with the y that suits them
best. Half-way down, it thus asks for half the goal; a bound on the remaining rows, however good,
would ask for much less.

Groups of light rows are better left off the circle. They form a tail that ends every tour, and
their quota is the most that they can contribute.
"""

import numpy as np
from numpy.typing import NDArray

from bbqp._native._exact import SearchTree
from bbqp._proofs.block import Block, Indices
from bbqp._proofs.costs import node_seconds
from bbqp._types import Floats

GROUP = 5
_ESTIMATE_SECONDS = 0.05  # it cannot be interrupted
_OPTION_BITS = np.arange(2**GROUP)[:, None] >> np.arange(GROUP) & 1
_FIRST_ROW_OFF = 0x55555555
_LANE_RANGE = 2**29  # leaves int32 room for rounding up and for differences


class Plan:
    """A tree over the rows of a dense block.

    `circle` and `tail` list its rows in order. Row i contributes (x[i] − centre)(Q[i]·y + c[i]),
    and what that leaves over is spread round the circle. A centre of ½ is the ±1 form; 0 suits
    penalties, which should cost nothing until their row is chosen.
    """

    def __init__(self, block: Block, circle: Indices, tail: Indices, centre: float) -> None:
        Q, c = block.dense(), block.c
        self.size, self.width = Q.shape
        self.groups = _grouped(circle)
        self.starts = starts = len(self.groups)
        self.groups += _grouped(tail)
        height = len(self.groups)

        rest = block.d + centre * Q.sum(axis=0)
        self._constant = centre * float(c.sum())
        magnitude = np.abs(Q).sum() + np.abs(rest).sum() + np.abs(c).sum()
        self._scale = _LANE_RANGE / max(1.0, float(magnitude))
        norms = np.linalg.norm(Q, axis=1) + 1
        self._parts = np.zeros(height)
        self._parts[:starts] = [norms[rows].sum() for rows in self.groups[:starts]]
        self._parts /= self._parts.sum()
        self.noise = self._scale * float(np.linalg.norm(norms[circle])) / starts**0.5

        rises = np.empty((height, 2**GROUP, self.width), np.int32)
        gains = np.empty((height, 2**GROUP), np.int32)
        self.quotas = np.empty(height)
        for group, rows in enumerate(self.groups):
            options = (_OPTION_BITS[:, : len(rows)] - centre) * self._scale
            rises[group] = _above(options @ Q[rows] + self._parts[group] * self._scale * rest)
            gains[group] = _above(options @ c[rows])
            self.quotas[group] = (np.maximum(rises[group], 0).sum(axis=1) + gains[group]).max()
        if centre == 0:  # penalties would swamp the noise, and a group's best says little
            self.noise = float(np.abs(self.quotas[:starts]).mean()) / starts**0.5
            self.quotas[:starts] = 0

        self._tours = np.tile(np.arange(height, dtype=np.int32), (starts, 1))
        self._tours[:, :starts] += np.arange(starts, dtype=np.int32)[:, None]
        self._tours[:, :starts] %= starts
        masks = np.array([2**2 ** len(rows) - 1 for rows in self.groups], np.uint32)
        allowed = masks[self._tours]
        if centre == 0.5 and not rest.any() and not (2 * c + Q.sum(axis=1)).any():
            allowed[:, 0] &= _FIRST_ROW_OFF  # flipping every variable changes no contribution
        self.tree = SearchTree(rises, gains, self._tours, allowed)
        one_a_level = self._tours.size * node_seconds(self.width)
        self._sample = min(max(int(_ESTIMATE_SECONDS / one_a_level), 3), 32)
        self.estimate_seconds = 5e-5 + self._sample * one_a_level

    def needs(self, goal: float) -> NDArray[np.int32]:
        """What a node at each [tour, depth] must reach. It never falls as the goal rises."""
        missing = (goal - self._constant) * self._scale - self.quotas.sum()
        reached = np.cumsum((self.quotas + self._parts * missing)[self._tours], axis=1)
        needs: NDArray[np.int32] = reached.clip(-2 * _LANE_RANGE, 2 * _LANE_RANGE).astype(np.int32)
        return needs - 1

    def estimate(self, goal: float) -> Floats:
        """About how many nodes there are at each [tour, depth]."""
        return self.tree.estimate(self.needs(goal), self._sample)

    def solutions(self, leaves: NDArray[np.uint8]) -> Floats:
        """The x of each leaf."""
        x = np.empty((len(leaves), self.size))
        for group, rows in enumerate(self.groups):
            x[:, rows] = _OPTION_BITS[leaves[:, group], : len(rows)]
        return x


def _grouped(rows: Indices) -> list[Indices]:
    return np.array_split(rows, -(-len(rows) // GROUP)) if len(rows) else []


def _above(numbers: Floats) -> Floats:
    """Round up past any floating-point error. As y is never negative, bounds only grow."""
    return np.ceil(numbers + 2.0**-10)
