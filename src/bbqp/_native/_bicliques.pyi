from collections.abc import Callable
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

@final
class BicliqueGraph:
    def __init__(
        self,
        lists: tuple[NDArray[Any], ...],
        bounds: NDArray[np.float64],
        height: int,
        sizes: tuple[int, int, bool],
        whole: bool,
        both_sides: bool,
    ) -> None: ...

@final
class BicliqueTree:
    def __init__(self, graph: BicliqueGraph) -> None: ...
    @property
    def idle(self) -> bool: ...
    @property
    def roots_left(self) -> int: ...
    @property
    def bound(self) -> float: ...
    @property
    def best_value(self) -> float: ...
    def assign(self, queue: NDArray[np.int32], first: int, patience: float) -> None: ...
    def advance(self, work: int, to_beat: float) -> int: ...
    def steal_from(self, other: BicliqueTree) -> bool: ...
    def best_side(self) -> NDArray[np.int32]: ...

@final
class BicliqueLister:
    def __init__(
        self,
        graph: BicliqueGraph,
        names: NDArray[np.int64],
        on_columns: bool,
        require_memory: Callable[[int], None],
    ) -> None: ...
    @property
    def finished(self) -> bool: ...
    @property
    def steps(self) -> int: ...
    def advance(
        self, work: int, last_step: int
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]: ...

@final
class BicliqueWalk:
    def __init__(
        self,
        by_row: tuple[NDArray[np.int8], NDArray[np.int32] | None],
        by_column: tuple[NDArray[np.int8], NDArray[np.int32] | None],
        sizes: tuple[int, int, bool],
        seed: int,
    ) -> None: ...
    @property
    def best_value(self) -> float: ...
    @property
    def best_on_columns(self) -> bool: ...
    def start_from(self, side: NDArray[np.int32], on_columns: bool) -> None: ...
    def advance(self, work: int) -> int: ...
    def best_side(self) -> NDArray[np.int32]: ...

def count_among(
    starts: NDArray[np.int64],
    columns: NDArray[np.int32],
    column_kept: NDArray[np.uint8],
    row_degrees: NDArray[np.int32],
    least: int,
) -> NDArray[np.int32]: ...
def deal_edges(
    source: tuple[NDArray[Any], ...],
    order: NDArray[np.int64],
    first: int,
    names: NDArray[np.int32],
    target: tuple[NDArray[Any], ...],
) -> None: ...
