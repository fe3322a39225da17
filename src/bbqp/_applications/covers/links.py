"""Annealing a cover for few links and few blocks, on every worker.

The temperature falls to 0 in cycles, each twice as long as the last. Where the limits cut blocks
into tiles, a cycle begins with links that cost next to nothing, so the search can wander among
covers of equally many blocks until it finds one with fewer.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator
from itertools import count, pairwise

import numpy as np

from bbqp._applications.boolean.blocks import Blocks, Members
from bbqp._applications.boolean.entries import Entries
from bbqp._applications.boolean.table import Table
from bbqp._applications.covers.fewest import STEP
from bbqp._applications.covers.goal import CoverCost, CoverGoal
from bbqp._native._boolean import CoverAnnealer, LinkedCover
from bbqp._search.rounds import Round, run_rounds
from bbqp._search.run import Run
from bbqp._system.memory import has_memory, require_memory
from bbqp._types import Array, Bits

Offer = Callable[[CoverCost, Callable[[], Blocks]], object]

_WORK_AN_ENTRY = 2500  # in the first cycle
_FIRST_CYCLE = 2**18, 2**25  # its least and its greatest work
_LEAST_ROUNDS = 8  # in a cycle
_TEMPERATURES = 20, 5  # in links of a typical line, at which the cycles start in turn
_WANDERING = 0.6  # of a cycle
_WANDERING_TEMPERATURE = 1.03  # in blocks, so that the search rarely goes up by one
_QUENCHING = 0.05  # of a cycle, at the temperature 0
_GREATEST_BLOCK_COST = 1e9  # in links
_LEAST_GAIN = 0.002  # of the links, for more thinning after a long cycle
_MOST_INDEXED = 2**22  # cells of a sparse table; beyond that, entries are found by bisection
_CELLS_A_LOAD = 2**20
_BYTES_AN_ENTRY, _BYTES_A_LINK = 20, 104  # for each worker


def first_cycle(table: Table) -> int:
    """Its work, of which a unit takes about a nanosecond."""
    return min(max(_WORK_AN_ENTRY * table.entry_count, _FIRST_CYCLE[0]), _FIRST_CYCLE[1])


class LinkSearch:
    """Calls `offer` with each better cover's cost, and with what builds it in the user's lines."""

    def __init__(self, table: Table, goal: CoverGoal, run: Run, offer: Offer) -> None:
        self._table, self._goal, self._run, self._offer = table, goal, run, offer
        self._covers: list[LinkedCover] = []
        self._annealers: list[CoverAnnealer] = []
        self._best = CoverCost(math.inf, 0, 0)
        self._block_cost = 1 / max(goal.link_cost, 1 / _GREATEST_BLOCK_COST)
        self._typical_weight = float(np.concatenate(table.weights).mean())
        self._wanders, self._work = False, 0

    def search(self, start: Blocks, thinning_cycles: int = 0) -> None:
        """Thinning ends after so many cycles or a long and idle one, and may be left out."""
        table, run = self._table, self._run
        room = 2 * (len(start.rows.lines) + len(start.columns.lines)) + 4 * sum(table.shape)
        size = _BYTES_AN_ENTRY * table.entry_count + _BYTES_A_LINK * room
        size *= run.workers + 1
        if thinning_cycles and not has_memory(size):
            return
        require_memory(size, "the search")
        entries = table.entries()
        lines, places = entries.weighted_lines(*table.weights), _places(entries)
        for number in range(run.workers):
            self._covers.append(LinkedCover(*lines, places, self._goal.limits, room))
            self._annealers.append(CoverAnnealer(self._covers[-1], run.stream(number)))
        self._wanders = self._goal.limited and not thinning_cycles
        run_rounds(run, self._rounds(start, thinning_cycles))

    def _rounds(self, start: Blocks, thinning_cycles: int) -> Iterator[Round]:
        for links in _batches(start, self._table.shape[0]):
            yield Round([functools.partial(each.load, *links) for each in self._annealers])
        yield Round((), self._gather)
        for cycle in range(thinning_cycles) or count():
            before = self._best
            length = first_cycle(self._table) << cycle
            yield from self._cycle(length, _TEMPERATURES[cycle % 2] * self._typical_weight)
            is_long = length >= _FIRST_CYCLE[1]
            if thinning_cycles and is_long and self._best.links > (1 - _LEAST_GAIN) * before.links:
                return

    def _cycle(self, length: int, temperature: float) -> Iterator[Round]:
        """It is shortened so as to end within the call's limits."""
        run, work = self._run, min(length // _LEAST_ROUNDS, STEP)
        started, seconds = run.elapsed, 0.97 * min(run.seconds_left, run.stall / 2)
        length, done, progress = int(min(length, run.steps_left * STEP)), 0, 0.0
        while progress < 1:
            done += work
            progress = max(done / length, (run.elapsed - started) / max(seconds, 1e-9))
            arguments = work, self._temperature_at(progress, temperature), self._block_cost
            tasks = [functools.partial(each.advance, *arguments) for each in self._annealers]
            yield Round(tasks, functools.partial(self._gather, work))

    def _temperature_at(self, progress: float, first: float) -> float:
        left = max(1 - progress / (1 - _QUENCHING), 0)
        if not self._wanders or self._block_cost < first:
            return first * left
        if left > 1 - _WANDERING:
            return _WANDERING_TEMPERATURE * self._block_cost * (left + _WANDERING - 1) / _WANDERING
        return first * left / (1 - _WANDERING)

    def _gather(self, work: int = 0) -> None:
        steps, self._work = divmod(self._work + work, STEP)
        self._run.steps_each += steps
        self._run.steps_in_all += steps * self._run.workers
        costs = [self._goal.cost(cover.block_count, cover.link_count) for cover in self._covers]
        if (cost := min(costs)) < self._best:
            self._best, links = cost, self._covers[costs.index(cost)].members()
            self._offer(cost, functools.partial(_as_blocks, self._table, links))


def _places(entries: Entries) -> Array:
    """Where each cell is among the entries, as `LinkedCover` wants it."""
    (m, n), size = entries.shape, len(entries.rows)
    if m * n > max(_MOST_INDEXED, 4 * size):
        return np.zeros(0, np.int32)
    places = np.full(m * n, -1, np.int32)
    places[entries.rows * n + entries.columns] = np.where(entries.worths, np.arange(size), -2)
    return places


def _batches(cover: Blocks, height: int) -> Iterator[tuple[Bits, Bits]]:
    """The blocks and lines of its links, in pieces that are quick to load."""
    blocks = np.concatenate([cover.rows.blocks, cover.columns.blocks])
    order = np.argsort(blocks, kind="stable")
    blocks, lines = blocks[order], np.append(cover.rows.lines, height + cover.columns.lines)[order]
    batch = np.cumsum(np.multiply(*cover.sizes))
    ends = np.flatnonzero(np.diff((batch // _CELLS_A_LOAD)[blocks])) + 1
    for start, end in pairwise([0, *ends, len(blocks)]):
        yield blocks[start:end], lines[start:end]


def _as_blocks(table: Table, links: Bits) -> Blocks:
    (blocks, lines), height = links.reshape(-1, 2).T, table.shape[0]
    is_row = lines < height
    rows = Members(blocks[is_row], lines[is_row])
    columns = Members(blocks[~is_row], lines[~is_row] - height)
    return table.expand(Blocks.of_members(rows, columns))
