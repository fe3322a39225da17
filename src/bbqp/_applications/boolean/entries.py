"""The cells of a table that are not zeros, as the search for covers reads them."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from bbqp._applications.boolean.blocks import Blocks, Members
from bbqp._native._boolean import TableLines, find_covering_blocks
from bbqp._types import Array, Bits


class Entries:
    """In the order of the rows. A cover gives each one a *class*, and each missing cell -1."""

    def __init__(self, rows: Bits, columns: Bits, worths: Array, shape: tuple[int, int]) -> None:
        self.rows, self.columns, self.worths, self.shape = rows, columns, worths, shape

    @cached_property
    def by_columns(self) -> Bits:
        narrow = self.columns.astype(np.min_scalar_type(self.shape[1]))  # sorts by radix
        return np.argsort(narrow, kind="stable")

    @cached_property
    def lengths(self) -> tuple[Bits, Bits]:
        m, n = self.shape
        return np.bincount(self.rows, minlength=m), np.bincount(self.columns, minlength=n)

    @cached_property
    def lines(self) -> tuple[TableLines, TableLines]:
        return self.weighted_lines(*(np.ones(size, np.int32) for size in self.shape))

    def weighted_lines(self, *weights: Array) -> tuple[TableLines, TableLines]:
        def lines(side: int, indices: Bits, worths: Array) -> TableLines:
            starts = np.concatenate([[0], np.cumsum(self.lengths[side])])
            return TableLines(weights[side].astype("i4"), (starts, indices.astype("i4"), worths))

        order = self.by_columns
        return lines(0, self.columns, self.worths), lines(1, self.rows[order], self.worths[order])

    def transposed(self) -> Entries:
        order = self.by_columns
        return Entries(self.columns[order], self.rows[order], self.worths[order], self.shape[::-1])

    def narrowed(self, wanted: Array) -> tuple[Entries, Bits]:
        """The table in which only the `wanted` ones need covering, and where its entries were."""
        m, n = self.shape
        rows = np.bincount(self.rows[wanted], minlength=m) > 0
        columns = np.bincount(self.columns[wanted], minlength=n) > 0
        kept = np.flatnonzero(rows[self.rows] & columns[self.columns])
        places = (
            (np.cumsum(rows) - 1)[self.rows[kept]],
            (np.cumsum(columns) - 1)[self.columns[kept]],
        )
        shape = int(rows.sum()), int(columns.sum())
        return Entries(*places, wanted[kept].astype(np.int8), shape), kept

    def by_lines(self, chosen_rows: Array) -> Bits:
        """A class for each chosen row, and one for each column that has other ones."""
        classes = np.where(chosen_rows[self.rows], self.rows, self.shape[0] + self.columns)
        return numbered(np.where(self.worths > 0, classes, -1))

    def blocks(self, classes: Bits) -> Blocks:
        ones = classes >= 0
        return Blocks.of_members(
            Members(classes[ones], self.rows[ones]), Members(classes[ones], self.columns[ones])
        )

    def classes(self, cover: Blocks) -> Bits:
        return numbered(
            find_covering_blocks(*self.lines, *cover.rows.stored(), *cover.columns.stored())
        )


def numbered(classes: Bits) -> Bits:
    """The same classes, numbered from 0 on without gaps."""
    used = np.zeros(classes.max(initial=0) + 2, bool)
    used[classes] = True
    return np.where(classes < 0, -1, np.cumsum(used)[classes] - 1)


def count_of(classes: Bits) -> int:
    return int(classes.max(initial=-1)) + 1
