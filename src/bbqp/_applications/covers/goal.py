"""What a cover is judged by, and how it is made to obey limits on the size of a block.

A block that is too large is cut into a grid of tiles. So any cover gives one within the limits, and
its cost can be told from the sizes of its blocks alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bbqp._applications.boolean.blocks import Blocks, Members
from bbqp._system.memory import require_memory
from bbqp._types import Bits, Number

_BYTES_A_LINK = 120  # while the tiles are cut, sorted and checked


class CoverCost(NamedTuple):
    """Compared in this order."""

    value: Number  # blocks + link_cost × links
    links: int
    blocks: int


@dataclass(frozen=True)
class CoverGoal:
    link_cost: Number
    limits: tuple[int, int]  # of a block's rows and columns; at most the table's
    limited: bool

    @classmethod
    def of(cls, link_cost: Number, most: Sequence[int | None], shape: Sequence[int]) -> CoverGoal:
        m, n = (max(min(limit or size, size), 1) for limit, size in zip(most, shape, strict=True))
        return cls(link_cost, (m, n), m < shape[0] or n < shape[1])

    @property
    def is_plain(self) -> bool:
        """Whether it asks for the fewest blocks of any size."""
        return not self.link_cost and not self.limited

    def cost(self, blocks: int, links: int) -> CoverCost:
        return CoverCost(blocks + self.link_cost * links, links, blocks)

    def cost_of_sizes(self, heights: Bits, widths: Bits) -> CoverCost:
        down, across = self.tiles(0, heights), self.tiles(1, widths)
        return self.cost(int(down @ across), int(heights @ across + widths @ down))

    def cost_of(self, blocks: Blocks) -> CoverCost:
        return self.cost_of_sizes(*blocks.sizes)

    def tiles(self, side: int, sizes: Bits) -> Bits:
        return -(-sizes // self.limits[side])

    def tiled(self, blocks: Blocks) -> Blocks:
        """The same cover within the limits."""
        sizes = blocks.sizes
        down, across = self.tiles(0, sizes[0]), self.tiles(1, sizes[1])
        if (down * across <= 1).all():
            return blocks
        require_memory(_BYTES_A_LINK * self.cost_of_sizes(*sizes).links, "the cover")
        first_tiles = np.cumsum(down * across) - down * across

        def cut(side: int, members: Members, copies: Bits, strides: tuple[Bits, Bits]) -> Members:
            piece = _ranks_within(sizes[side]) // self.limits[side]
            repeats = copies[members.blocks]
            block, copy = np.repeat(members.blocks, repeats), _ranks_within(repeats)
            tile = np.repeat(piece, repeats) * strides[0][block] + copy * strides[1][block]
            return Members(first_tiles[block] + tile, np.repeat(members.lines, repeats))

        ones = np.ones_like(across)
        return Blocks.of_members(
            cut(0, blocks.rows, across, (across, ones)),
            cut(1, blocks.columns, down, (ones, across)),
        )


def _ranks_within(sizes: Bits) -> Bits:
    """0, 1, 2 and so on, anew for each of some groups."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
