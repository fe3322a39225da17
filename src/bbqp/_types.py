"""Type names that the modules share."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Number: TypeAlias = int | float
Array: TypeAlias = NDArray[Any]
Bits: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Weights: TypeAlias = "Array | csr_array[Any, tuple[int, int]]"
FilePath: TypeAlias = str | os.PathLike[str]
# What a front end does with its input, which often settles how to read it.
Purpose: TypeAlias = Literal[
    "matrix", "spins", "norm", "bipartite", "graph", "binary", "signs", "game"
]
Seed: TypeAlias = "int | np.random.Generator | None"
