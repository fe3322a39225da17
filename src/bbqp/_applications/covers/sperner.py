"""Covers of a table with few zeros, from a code in which no word holds another (Sperner 1928).

The zeros tie rows and columns into groups, and between two groups there is no zero. Give each group
its own half of k blocks. Its rows join those, and its columns join the others. Any two groups then
meet in some block, so the least k with C(k, k // 2) codes covers all that lies between groups. One
zero of each group spans a crown, which needs as many (de Caen, Gregory and Pullman 1981).
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from bbqp._applications.boolean.blocks import Blocks
from bbqp._applications.words import packed
from bbqp._input.components import component_labels
from bbqp._types import Array


def coded_cover(worths: Array, to_beat: int) -> tuple[Blocks | None, int]:
    """A cover if it has fewer blocks than `to_beat`, and a lower bound."""
    m, n = worths.shape
    rows, columns = (worths < 0).nonzero()
    labels = component_labels(m + n, rows, m + columns)
    names, first_zeros = np.unique(labels[rows], return_index=True)
    if len(names) < 2:
        return None, 0
    length = next(k for k in itertools.count(2) if math.comb(k, k // 2) >= len(names))
    crown = worths[np.ix_(rows[first_zeros], columns[first_zeros])]
    bound = length if crown.all() else 0

    # Within the groups, the t-th rows of all of them share a block.
    grouped = np.unique(rows)
    inside = ((worths[grouped] > 0) & (labels[grouped, None] == labels[m:])).any(axis=1)
    unfinished = grouped[inside][np.argsort(labels[grouped[inside]], kind="stable")]
    turns = np.arange(len(unfinished)) - np.searchsorted(labels[unfinished], labels[unfinished])
    count = length + turns.max(initial=-1) + 1
    if count >= to_beat:
        return None, bound

    halves = itertools.combinations(range(length), length // 2)
    codes = np.array([*itertools.islice(halves, len(names))])
    U = np.zeros((m, count), bool)
    U[:, :length] = True  # for the rows without a zero
    U[grouped] = False
    U[grouped[:, None], codes[np.searchsorted(names, labels[grouped])]] = True
    U[unfinished, length + turns] = True
    V = np.array([(worths[members] >= 0).all(axis=0) for members in U.T])
    return Blocks.of_bits(packed(U.T), packed(V)), bound
