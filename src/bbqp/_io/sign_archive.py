"""The .npz file of a sign factorization, whose layout is in docs/factorizations.md."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

import numpy as np

from bbqp._system.memory import require_memory
from bbqp._types import Array, Floats

SIGNS_VERSION = 1
SIGNS_KEY = "bbqp_signs_version"


class SignArchive(NamedTuple):
    U_bits: Array  # a row of bytes for each term, the lowest bit first; 1 stands for +1
    V_bits: Array
    scales: Floats
    shape: tuple[int, int]
    details: dict[str, Any]  # the labels, the error and how the search went

    @classmethod
    def of_arrays(cls, arrays: dict[str, Array]) -> SignArchive:
        """Raises a `ValueError` or a `KeyError` if they do not fit each other."""
        (m, n), scales = map(int, arrays["shape"]), arrays["scales"].astype(np.float64)
        for name, size in (("U_bits", m), ("V_bits", n)):
            fits = scales.ndim == 1 and arrays[name].shape == (len(scales), -(-size // 8))
            if not fits or arrays[name].dtype != np.uint8 or size < 0:
                raise ValueError(f"its {name} do not fit its shape and scales")
        if not np.isfinite(scales).all():
            raise ValueError("its scales are not finite")
        details = json.loads(arrays["details"].item())
        return cls(arrays["U_bits"], arrays["V_bits"], scales, (m, n), details)

    def matrix(self) -> Floats:
        m, n = self.shape
        require_memory(8 * (m * n + 2 * len(self.scales) * (m + n)), "the dense matrix")
        U, V = (
            2.0 * np.unpackbits(bits, axis=1, count=size, bitorder="little") - 1
            for bits, size in ((self.U_bits, m), (self.V_bits, n))
        )
        product: Floats = (U.T * self.scales) @ V
        return product
