from typing import final

import numpy as np
from numpy.typing import NDArray

from bbqp._native._matrix import Model

def solve_tiny(
    model: Model, nodes: int
) -> tuple[NDArray[np.int64], NDArray[np.int64], float] | None: ...

@final
class SearchTree:
    def __init__(
        self,
        rises: NDArray[np.int32],
        gains: NDArray[np.int32],
        tours: NDArray[np.int32],
        allowed: NDArray[np.uint32],
    ) -> None: ...
    def estimate(self, needs: NDArray[np.int32], sample: int) -> NDArray[np.float64]: ...

@final
class TreeWalk:
    def __init__(self, tree: SearchTree, split: int, share: int, shares: int) -> None: ...
    @property
    def finished(self) -> bool: ...
    def advance(
        self, needs: NDArray[np.int32], nodes: int, most_leaves: int
    ) -> NDArray[np.uint8]: ...

@final
class LimitedDollSearch:
    value: float
    best: NDArray[np.int64]
    finished: bool
    def __init__(
        self,
        rows: NDArray[np.float64],
        gains: NDArray[np.float64],
        root: NDArray[np.float64],
        sizes: tuple[int, int] | None,
        replying: tuple[int, int, int],
        step: float,
    ) -> None: ...
    def advance(self, nodes: int, known: float) -> None: ...
