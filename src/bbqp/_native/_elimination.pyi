from typing import final

import numpy as np
from numpy.typing import NDArray

@final
class FlipGraph:
    def __init__(
        self,
        starts: NDArray[np.int64],
        columns: NDArray[np.int32],
        weights: NDArray[np.float64],
        gains: NDArray[np.float64],
    ) -> None: ...

class GraphJob:
    def go_on(self, work: int) -> bool: ...

@final
class BreadthFirstSearch(GraphJob):
    order: memoryview
    def __init__(self, graph: FlipGraph, seeds: NDArray[np.int32]) -> None: ...

@final
class EliminationOrder(GraphJob):
    order: memoryview
    count: int
    fixed: int
    peak: int
    words: int
    table_work: int
    def __init__(
        self,
        graph: FlipGraph,
        visits: NDArray[np.int32],
        widest: int,
        most_live: int,
        narrowest_first: bool,
    ) -> None: ...

@final
class EliminationTables(GraphJob):
    gain: float
    def __init__(self, ordering: EliminationOrder, most_live: int, words: int) -> None: ...
    def solution(self) -> NDArray[np.int64]: ...
