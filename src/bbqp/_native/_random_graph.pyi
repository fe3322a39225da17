import numpy as np
from numpy.typing import NDArray

def random_edges(
    m: int, n: int, row_degrees: tuple[int, int], col_degrees: tuple[int, int], seed: int
) -> NDArray[np.bool_]: ...
