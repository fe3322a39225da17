from typing import Any, final

import numpy as np
from numpy.typing import NDArray

GAP_BITS: int
TYPICAL_BITS: int
VAST: int

def accuracy(m: float, n: float) -> float: ...
def both_sides(m: int, n: int, itemsize: int) -> tuple[Rows, Rows]: ...
def dense_value(
    Q: NDArray[Any], c: NDArray[Any], d: NDArray[Any], x: NDArray[Any], y: NDArray[Any]
) -> tuple[float, float]: ...
def measure_array(array: NDArray[Any]) -> tuple[float, float, float, bool]: ...
def sum_lines(matrix: NDArray[Any]) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
def picked_sums(
    array: NDArray[Any], x: NDArray[Any] | None, y: NDArray[Any]
) -> tuple[list[float], float]: ...

@final
class ExponentHistogram:
    def __init__(self, *arrays: NDArray[Any]) -> None: ...
    def lower_quartile(self) -> float: ...
    def may_have_gap(self, largest: float) -> bool: ...
    def widest_gap(self, ignoring: int) -> int: ...

@final
class Rows:
    def fill_bands(
        self, other: Rows, matrix: Any, floor: float, unit: int, first: int, end: int
    ) -> None: ...
    def measure_bands(self, first: int, end: int) -> None: ...
    def adopt_transpose(self, other: Rows) -> None: ...
    def adopt_sparse(
        self,
        starts: NDArray[np.int64],
        columns: NDArray[np.int32],
        weights: NDArray[np.float64],
        fill: float,
    ) -> None: ...

@final
class Matrix:
    def __init__(self, x: Rows, y: Rows) -> None: ...
    @property
    def sparse(self) -> bool: ...

@final
class Model:
    matrix: Matrix
    limited: bool
    def __init__(
        self, matrix: Matrix, c: NDArray[Any], d: NDArray[Any], grid: Any, domains: Any = None
    ) -> None: ...

@final
class QuantizedMatrices:
    def __init__(self, exact: Matrix, compact: bool, x_int16: bool, y_int16: bool) -> None: ...
    def round_rows(self, parts: int, first: int, end: int) -> None: ...
    def total_rows(self, first: int, end: int) -> None: ...

@final
class Scales:
    low: float
    high: float
    whole_entries: bool
    whole_linear: bool
    coarse: bool
    reach: float
    floor: float
    unit: int
    grain: int
    itemsize: int
    def __init__(
        self, entries: NDArray[Any], survey: Any, linear: NDArray[Any], m: int, n: int, fill: float
    ) -> None: ...
    def choose(self, stored_unit: int | None, hasty: bool) -> None: ...
