"""What a side may be, in NumPy. The engine's form of it is in `_native/domain.pxd`."""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from bbqp._types import Array, Bits


class Domain(NamedTuple):
    """Between `least` and `most` variables are on.

    With `groups`, it is one of each group, and variable i belongs to group ``i % groups``.
    """

    least: int
    most: int
    groups: int = 0

    def holds(self, bits: Array) -> Array:
        """Whether a setting is feasible. There may be one in each row of a matrix."""
        counts = bits.sum(axis=-1)
        within: Array = (self.least <= counts) & (counts <= self.most)
        return within & (self._grouped(bits).sum(axis=-2) == 1).all(-1) if self.groups else within

    def best_response(self, sums: Array) -> Bits:
        """The feasible setting with the greatest total. Of equal sums, the first is chosen."""
        if self.groups:
            grouped = self._grouped(sums)
            options = np.arange(grouped.shape[-2])[:, None]
            best = options == grouped.argmax(axis=-2)[..., None, :]
            return np.asarray(best, np.int64).reshape(sums.shape)
        if self.least == 0 and self.most >= sums.shape[-1]:
            return (sums > 0).astype(np.int64)
        ranks = np.argsort(np.argsort(-sums, kind="stable"))
        return ((ranks < self.least) | ((ranks < self.most) & (sums > 0))).astype(np.int64)

    def best_total(self, sums: Array) -> Array:
        """What the best response is worth."""
        if self.groups:
            return np.asarray(self._grouped(sums).max(axis=-2).sum(axis=-1))
        best = np.sort(sums)[..., ::-1]
        optional = np.maximum(best[..., self.least : self.most], 0)
        return np.asarray(best[..., : self.least].sum(axis=-1) + optional.sum(axis=-1))

    def log_settings(self, size: int) -> float:
        """About the binary logarithm of the number of feasible settings."""
        if self.groups:
            return self.groups * math.log2(size // self.groups)
        k = min(max(size // 2, self.least), self.most)
        return (math.lgamma(size + 1) - math.lgamma(k + 1) - math.lgamma(size - k + 1)) / math.log(
            2
        )

    def _grouped(self, numbers: Array) -> Array:
        return numbers.reshape(*numbers.shape[:-1], numbers.shape[-1] // self.groups, self.groups)


Domains: TypeAlias = tuple[Domain, Domain]  # of x and of y


def free_domains(shape: tuple[int, int]) -> Domains:
    return Domain(0, shape[0]), Domain(0, shape[1])
