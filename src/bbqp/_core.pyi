from typing import Any, ClassVar, final

import numpy as np
from numpy.typing import NDArray

from bbqp._native._matrix import Matrix, Model, QuantizedMatrices

COMPONENTS: dict[str, tuple[type[Component], bool]]

def copies_wanted(model: Model) -> tuple[bool, bool, bool]: ...

@final
class SearchState:
    def __init__(self, model: Model, seed: int) -> None: ...
    @property
    def value(self) -> float: ...
    def randomise(self, y_first: bool) -> None: ...
    def assign(self, x: NDArray[np.int64], y: NDArray[np.int64]) -> None: ...
    def flip_one(self, on_y: bool, index: int) -> None: ...
    def variables(self, on_y: bool) -> NDArray[np.int64]: ...
    def sums(self, on_y: bool) -> NDArray[np.float64]: ...

class Component:
    improves: ClassVar[bool]
    climbs: ClassVar[bool]
    idempotent: ClassVar[bool]
    cools: ClassVar[bool]

@final
class Incumbent:
    value: float
    def prepare_polishing(self) -> None: ...
    def solution(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...

def frontier_size(matrix: Matrix) -> tuple[int, int] | None: ...

@final
class Budget:
    step_limit: float
    def pace(self, time_share: float, per_work: float) -> None: ...

@final
class QuantizedState:
    def share_among(self, stripes: int) -> None: ...
    def assist(self, stripe: int) -> None: ...

@final
class Chain:
    place: int
    transitions: NDArray[np.int64]
    def quantized_state(self) -> QuantizedState | None: ...
    def bytes_read(self) -> int: ...
    def calls_python(self) -> bool: ...
    def receive(self, best: Incumbent) -> None: ...

@final
class Archive:
    def solutions(self) -> list[tuple[float, bytes]]: ...

@final
class Driver:
    archive: Archive | None
    chain: Chain
    best: Incumbent
    budget: Budget
    steps: int
    def __init__(
        self,
        state: SearchState,
        parts: list[tuple[type[Component] | None, bool, int]],
        thresholds: NDArray[np.float64],
        copies: QuantizedMatrices | None = None,
        keep: int = 1,
        lazy: bool = False,
    ) -> None: ...
    def wind_up(self) -> None: ...
    def advance(
        self, work: int, step_limit: int, target: float
    ) -> tuple[float, list[tuple[float, float]]]: ...
    def conclude_call(self, value_before: float) -> None: ...

@final
class BriefSearch:
    driver: Driver
    polishing: Driver
    def __init__(
        self,
        model: Model,
        stream: int,
        chain: Any,
        polishing: Any,
        copies: QuantizedMatrices | None,
        steps: float,
        end: float,
    ) -> None: ...
    def history(
        self, started: float, scale: float, shift: float, value: float
    ) -> tuple[tuple[float, float], ...]: ...

def solve_small(
    Q: NDArray[Any], c: Any, d: Any, spins: bool, plan: Any, seed: int, started: float
) -> tuple[Any, ...] | None: ...
