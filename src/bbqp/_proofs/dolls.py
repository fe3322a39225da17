"""The tables of the Russian doll search under limits, and the bounds that come from them.

The search branches on the side with fewer settings. A level is one of its variables, or one of
its groups. Whatever is subtracted from all options of a level can be added to the root instead.
Subtracting their mean leaves the values as they are, and makes the bounds tighter.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from bbqp._input.arithmetic import row_blocks
from bbqp._native._exact import LimitedDollSearch
from bbqp._problem.domain import Domain, Domains
from bbqp._proofs.block import Block, Work
from bbqp._types import Bits, Floats

_LANES = 8  # the kernel wants a multiple of so many groups
_SLICE_SECONDS = 0.001
_SECONDS_AN_ENTRY = 5e-9
_LEAST_CENTRED = 0.25  # with fewer of the rows chosen, leaving one out had better be free


def bound_by_lines(block: Block, domains: Domains, report: Callable[[float], None]) -> Work[None]:
    """Let one side respond to each of the other's lines separately."""
    Q = block.dense()
    for (own, other), lines, linear, rest in (
        (domains, Q, block.c, block.d),
        (domains[::-1], Q.T, block.d, block.c),
    ):
        totals = linear.astype(np.float64)
        for piece in row_blocks(*lines.shape):
            yield _SECONDS_AN_ENTRY * lines[piece].size
            totals[piece] += other.best_total(lines[piece])
        report(float(own.best_total(totals) + other.best_total(rest)))


class DollTables:
    """They can be large, so `build` fills them in pieces. It must end before they are used."""

    def __init__(self, block: Block, domains: Domains) -> None:
        settings = list(map(Domain.log_settings, domains, block.shape))
        self._turned = (settings[0], block.shape[0]) > (settings[1], block.shape[1])
        self._block = block = block.transposed() if self._turned else block
        self._own, self._other = own, other = domains[::-1] if self._turned else domains
        groups = -(-other.groups // _LANES) * _LANES
        self._replying = Domain(groups, groups, groups) if groups else other
        self._options = block.shape[0] // own.groups if own.groups else 2
        self._width = len(self._padded(block.d))

        per_sum = 1.5e-10 if groups else 2e-9
        node_seconds = self._options * (1e-8 + per_sum * self._width)
        self._nodes = int(_SLICE_SECONDS / node_seconds) + 1
        self.slice_seconds = self._nodes * node_seconds
        self.finished = False

    def build(self) -> Work[None]:
        block, own = self._block, self._own
        Q, count = block.dense(), own.groups or block.shape[0]
        pieces, levels = row_blocks(count, self._options * self._width), np.arange(count)
        weights, root = np.zeros(count), block.d.astype(np.float64)
        for piece in pieces:
            yield _SECONDS_AN_ENTRY * len(levels[piece]) * self._options * self._width
            rows, centres = self._centred(Q, levels[piece])
            weights[piece] = np.einsum("ijk,ijk->i", rows, rows)
            root += centres.sum(axis=0)
        # The heaviest levels go first, where a wrong choice is ruled out soonest.
        self._order = np.argsort(-weights, kind="stable")
        self._rows = np.empty((count, self._options, self._width))
        for piece in pieces:
            yield _SECONDS_AN_ENTRY * self._rows[piece].size
            self._rows[piece] = self._padded(self._centred(Q, self._order[piece])[0])
        gains = block.c.reshape(-1, own.groups).T if own.groups else np.outer(block.c, [0, 1])
        self._gains, self._root = gains[self._order].copy("C"), self._padded(root)
        self._step = max(float(np.abs(self._rows[:1]).max(initial=0)) / 4, 1)
        self._search = self._search_of(slice(None), self._root) if count else None

    def _centred(self, Q: Floats, levels: Bits) -> tuple[Floats, Floats]:
        """The options of some levels less their centres, and those centres."""
        own, m = self._own, len(Q)
        if own.groups:
            rows = Q[levels[:, None] + np.arange(0, m, own.groups)]
            centres = np.rint(rows.mean(axis=1))
        else:
            rows = Q[levels][:, None] * np.array([[0.0], [1.0]])
            share = min(max(m / 2, own.least), own.most) / max(m, 1)
            centres = np.rint(rows[:, 1] * (share if share >= _LEAST_CENTRED else 0))
        return rows - centres[:, None], centres

    def advance(self, known: float) -> tuple[float, tuple[Bits, Bits]] | None:
        """Search for a slice of time. Return a solution that beats the `known` value, if found."""
        x = np.zeros(self._block.shape[0], np.int64)
        if self._search:
            self._search.advance(self._nodes, known)
            self.finished, picks = self._search.finished, self._search.best[:-1]
            if self._search.value <= known:
                return None
            if self._own.groups:
                x[picks * self._own.groups + self._order] = 1
            else:
                x[self._order] = picks
        self.finished |= self._search is None
        sums = self._block.times(x.astype(np.float64), transposed=True) + self._block.d
        y = self._other.best_response(sums)
        return float(x @ self._block.c + y @ sums), (y, x) if self._turned else (x, y)

    def bound_by_pieces(self, seconds: float, report: Callable[[float], None]) -> Work[None]:
        """Let the other side respond to each of a few pieces of the groups, ever fewer."""
        levels = len(self._rows)
        for pieces in sorted({-(-levels // size) for size in range(1, levels)}, reverse=True):
            total, cuts = 0.0, [levels * k // pieces for k in range(pieces + 1)]
            for first, end in itertools.pairwise(cuts):
                search = self._search_of(slice(first, end), self._root * (first == 0))
                while not search.finished:
                    if (seconds := seconds - self.slice_seconds) < 0:
                        return
                    yield self.slice_seconds
                    search.advance(self._nodes, -math.inf)
                total += search.value
            report(total)

    def _search_of(self, levels: slice, root: Floats) -> LimitedDollSearch:
        sizes = None if self._own.groups else (self._own.least, self._own.most)
        rows, gains = self._rows[levels], self._gains[levels]
        return LimitedDollSearch(rows, gains, root, sizes, self._replying, self._step)

    def _padded(self, sums: Floats) -> Floats:
        """With groups of zeros added, which change no value."""
        if not (groups := self._other.groups) or not groups % _LANES:
            return np.ascontiguousarray(sums)
        grouped = sums.reshape(*sums.shape[:-1], -1, groups)
        padding = [(0, 0)] * sums.ndim + [(0, -groups % _LANES)]
        return np.pad(grouped, padding).reshape(*sums.shape[:-1], -1)
