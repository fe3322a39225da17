"""A sign factorization, which holds each sign as a bit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bbqp._applications.results import Factorization
from bbqp._applications.signs.product import SignProduct
from bbqp._applications.signs.strips import as_signs
from bbqp._applications.words import packed, unpacked
from bbqp._input.checks import as_array, is_sparse
from bbqp._input.labels import Labels, in_order
from bbqp._pickles import public
from bbqp._types import Array, Bits, FilePath, Floats

if TYPE_CHECKING:
    from bbqp._io.sign_archive import SignArchive

_DETAILS = "error", "optimal", "stop_reason", "seconds", "steps", "seed"
_BUILT_ON_DEMAND = "U", "V", "row_labels", "col_labels", "_product", "_transposed_product"


@public
@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SignFactorization(Factorization):
    """A `Factorization` into ±1, which stands for ``(U * scales) @ V``. Scales descend.

    It holds and pickles its signs as bits, and builds `U` and `V` only when they are first used.
    ``result @ x`` and ``x @ result`` multiply a vector or a matrix without them, in float64.
    """

    scales: Floats

    __array_ufunc__ = None  # so that an array leaves `x @ result` to this class

    def __post_init__(self) -> None:
        signs = packed(self.U.T > 0), packed(self.V > 0), (len(self.U), self.V.shape[1])
        vars(self)["_signs"] = signs

    @property
    def _bits(self) -> tuple[Array, Array, tuple[int, int]]:
        """For each term, the words of its rows' and of its columns' signs; and the shape."""
        signs: tuple[Array, Array, tuple[int, int]] = vars(self)["_signs"]
        return signs

    @property
    def _sizes(self) -> tuple[int, int, int]:
        m, n = self._bits[2]
        return m, len(self.scales), n

    @cached_property  # type: ignore[misc]
    def U(self) -> Bits:
        return as_signs(self._bits[0], self._sizes[0]).T

    @cached_property  # type: ignore[misc]
    def V(self) -> Bits:
        return as_signs(self._bits[1], self._sizes[2])

    def reconstruct(self) -> Array:
        return self._archive().matrix()

    @cached_property
    def _product(self) -> SignProduct:
        rows, columns, shape = self._bits
        return SignProduct(rows, self.scales, columns, shape)

    @cached_property
    def _transposed_product(self) -> SignProduct:
        rows, columns, shape = self._bits
        return SignProduct(columns, self.scales, rows, shape[::-1])

    def __matmul__(self, x: Any) -> Floats:
        x = self._operand(x, side=1)
        return self._product(x[None])[0] if x.ndim == 1 else self._product(x.T).T

    def __rmatmul__(self, x: Any) -> Floats:
        x = self._operand(x, side=0)
        return self._transposed_product(x[None])[0] if x.ndim == 1 else self._transposed_product(x)

    def _operand(self, x: Any, side: int) -> Array:
        """What meets our rows or our columns. A Series or a frame is matched by label."""
        if side and self._labels and hasattr(x, "reindex"):  # on the left, pandas never asks us
            x = _aligned(x, self._labels[1])
        array, size = as_array("x", x.toarray() if is_sparse(x) else x), self._bits[2][side]
        if array.ndim not in (1, 2) or array.shape[side - 1] != size:
            expected = f"({size},) or " + (f"({size}, k)" if side else f"(k, {size})")
            raise ValueError(f"x: expected the shape {expected}, got {array.shape}")
        return array

    def save(self, path: FilePath) -> None:
        """Write a compact ``.npz``, with the labels but not the trace."""
        from bbqp._io.npz import write_signs  # here, to keep a first call quick
        from bbqp._system.atomic import atomic_write

        with atomic_write(path) as file:
            write_signs(self._archive(), file)

    @classmethod
    def load(cls, path: FilePath) -> SignFactorization:
        """Read what `save` wrote, or ``bbqp factorize --signs -o FILE.npz``."""
        from pathlib import Path

        from bbqp._io.npz import read_signs
        from bbqp._io.source import FileSource
        from bbqp._io.unpacking import content

        source = FileSource(Path(path))
        *octets, scales, shape, details = read_signs(source, content(source))
        with source.reporting_damage(".npz"):
            rows, columns = (packed(unpacked(*side)) for side in zip(octets, shape, strict=True))
            return of_bits(
                (rows, columns, shape),
                scales=scales,
                trace=((details["seconds"], details["error"]),),
                _labels=(details["row_labels"], details["col_labels"]),
                **{name: details[name] for name in _DETAILS},
            )

    def _archive(self) -> SignArchive:
        from bbqp._io.sign_archive import SignArchive

        rows, columns, (m, n) = self._bits
        details = {name: getattr(self, name) for name in _DETAILS}
        details["row_labels"], details["col_labels"] = (
            labels if isinstance(labels, range) else list(labels)
            for labels in self._labels or (range(m), range(n))
        )
        U, V = (side.view(np.uint8)[:, : -(-size // 8)] for side, size in ((rows, m), (columns, n)))
        return SignArchive(U, V, self.scales, (m, n), details)

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name not in _BUILT_ON_DEMAND}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_signs" not in state:  # an earlier version stored U and V
            self.__post_init__()


def _aligned(x: Any, labels: Labels) -> Any:
    """A default index goes by position. Any other must hold just the labels, if there are some."""
    x = in_order(x, labels)
    keys = list(x.index)
    if not isinstance(labels, range) and keys != list(range(len(keys))):
        for key, label in zip(keys, labels, strict=False):
            if key is not label and key != label:
                raise ValueError(
                    f"x: expected the matrix's own labels, got {key!r} where it has {label!r}; "
                    "pass x.to_numpy() to go by position"
                )
    return x


def of_bits(signs: tuple[Array, Array, tuple[int, int]], **fields: Any) -> SignFactorization:
    """A result with these `_bits`, and the fields other than U and V."""
    result = object.__new__(SignFactorization)
    vars(result).update(fields, _signs=signs)
    return result
