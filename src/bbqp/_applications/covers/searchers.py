"""The ways to a smaller cover or a greater bound. Each works for a while, and then reports."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from bbqp._applications.boolean.blocks import NO_BLOCKS, Blocks
from bbqp._applications.boolean.entries import numbered
from bbqp._applications.boolean.table import Table
from bbqp._applications.covers.parts import Parts
from bbqp._config.state import NO_STEP_LIMIT
from bbqp._native._base import derive_seed
from bbqp._native._boolean import FactorWalk, FoolingSearch, IteratedGreedy, PartitionSearch

_MOST_EXACT = 2048  # ones of a part
_STEPS_A_BLOCK = 10  # after which a rank is taken to be too low
_WORK_A_PART = 2**19  # for setting up its exact search


class Searcher(Protocol):
    def advance(self, work: int) -> object:
        """May run beside the others, so it changes nothing that they share."""

    def report(self) -> None:
        """Hand what was found to the parts, and catch up with them."""


class GreedySearcher:
    def __init__(self, parts: Parts, seed: int) -> None:
        self._parts, entries = parts, parts.entries
        self._search = IteratedGreedy(*entries.lines, entries.rows, seed)
        self.advance = self._search.advance
        # Where zeros are few, ones in random order make far larger classes than whole lines do.
        (m, n), ones = entries.shape, int(parts.ones.sum())
        zeros_a_line = (m * n - len(entries.rows)) / max(m, n)
        self._from_scratch = (zeros_a_line + 1) * math.log(ones) < parts.size
        if self._from_scratch:
            order = np.random.default_rng(seed).permutation(len(entries.rows))
            self._search.restart(numbered(np.where(entries.worths, order, -1)), ones)
        else:
            self._search.restart(parts.classes, parts.size)

    def report(self) -> None:
        if self._from_scratch and self._search.count == self._parts.ones.sum():
            return  # its first round is still under way
        if self._search.count < self._parts.size:
            self._parts.offer(self._search.classes)
        if self._search.count > self._parts.size:
            self._search.restart(self._parts.classes, self._parts.size)


class WalkSearcher:
    """Factorizes the table at some rank, until no error is left."""

    def __init__(self, parts: Parts, table: Table, seed: int) -> None:
        self.parts, self.table, self.seed = parts, table, seed
        self.walk = self.first_walk()

    def first_walk(self) -> FactorWalk:
        raise NotImplementedError

    def new_walk(self, rank: int, start: Blocks, *, from_below: bool) -> FactorWalk:
        self.seed = derive_seed(self.seed, 0)
        given = start.bits(self.table.shape)
        return FactorWalk(*self.table.lines, max(rank, 1), given, from_below, self.seed)

    def advance(self, work: int) -> None:
        self.walk.advance(work, NO_STEP_LIMIT, self.table.ones)

    def report(self) -> None:
        parts, walk = self.parts, self.walk
        if walk.best_value == self.table.ones:
            cover = self.table.expand(Blocks.of_bits(*walk.best_factors()))
            parts.offer(parts.entries.classes(cover))
            walk.lower_rank(max(parts.size - 1, 1))


class DescendingWalk(WalkSearcher):
    """Drops a block from the best cover, and mends what is left without covering a zero."""

    def first_walk(self) -> FactorWalk:
        start = self.table.narrow(self.parts.entries.blocks(self.parts.classes))
        return self.new_walk(self.parts.size - 1, start, from_below=True)

    def report(self) -> None:
        super().report()
        if self.walk.rank >= self.parts.size and self.walk.steps > self.walk.rank:
            self.walk = self.first_walk()


class AscendingWalk(WalkSearcher):
    """Begins at the lower bound, and adds blocks slowly. That finds blocks that were planted."""

    def first_walk(self) -> FactorWalk:
        return self.new_walk(int(self.parts.bounds.sum()), NO_BLOCKS, from_below=False)

    def report(self) -> None:
        super().report()
        walk, most = self.walk, self.parts.size - 1
        if walk.steps > _STEPS_A_BLOCK * walk.rank:
            rank = min(max(walk.rank * 9 // 8 + 1, int(self.parts.bounds.sum())), most)
            if rank > walk.rank:
                start = Blocks.of_bits(*walk.best_factors())
                self.walk = self.new_walk(rank, start, from_below=False)
            elif walk.rank > most:
                self.walk = self.first_walk()


class FoolingSearcher:
    def __init__(self, parts: Parts, seed: int) -> None:
        self._parts, entries = parts, parts.entries
        self._search = FoolingSearch(entries.lines[0], entries.shape[1], seed)
        self.advance = self._search.advance

    def report(self) -> None:
        self._parts.raise_bounds(self._search.best())


class ExactSearcher:
    """Settles the parts that are small enough, one after another and the smallest first."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        order = np.argsort(-parts.ones, kind="stable")
        self._waiting = order[parts.ones[order] <= _MOST_EXACT].tolist()
        self._searches: dict[int, PartitionSearch] = {}

    def advance(self, work: int) -> None:
        parts = self._parts
        while work > 0 and self._waiting:
            part = self._waiting[-1]
            if parts.bounds[part] < parts.sizes[part]:
                if part not in self._searches:
                    search = PartitionSearch(parts.compatibility(part), parts.sizes[part])
                    self._searches[part], work = search, work - _WORK_A_PART
                work -= self._searches[part].advance(max(work, _WORK_A_PART))
                if not self._searches[part].finished:
                    return
            self._waiting.pop()

    def report(self) -> None:
        parts = self._parts
        for part, search in list(self._searches.items()):
            if search.bound < parts.sizes[part]:
                parts.offer_part(part, search.best)
            search.bound = parts.sizes[part]
            if search.finished:
                parts.bounds[part] = search.bound
            if parts.bounds[part] == search.bound:
                del self._searches[part]
