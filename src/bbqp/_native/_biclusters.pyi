from typing import final

import numpy as np
from numpy.typing import NDArray

from bbqp._native._matrix import Matrix

_Floats = NDArray[np.float64]

NOISE_PERIOD: int

@final
class BiclusterScore:
    def __init__(self, row_ways: _Floats, column_ways: _Floats) -> None: ...
    def of(self, total: float, rows: int, columns: int) -> float: ...
    def rating(self, total: float, rows: int, columns: int) -> float: ...

@final
class BiclusterPool: ...

@final
class BiclusterAnnealer:
    def __init__(
        self,
        matrix: Matrix,
        step: float,
        shift: tuple[_Floats, _Floats] | None,
        domains: tuple[tuple[int, int, int], tuple[int, int, int]],
        score: BiclusterScore,
        noise: NDArray[np.float32],
        seed: int,
        inherited: BiclusterPool | None,
    ) -> None: ...
    @property
    def pool(self) -> BiclusterPool: ...
    @property
    def best_rating(self) -> float: ...
    @property
    def steps(self) -> int: ...
    def advance(self, work: int, last_step: int) -> None: ...
    def best(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
