"""Checks of user input. Every message names the argument, what was expected and what came."""

from __future__ import annotations

import math
import numbers
import os
import reprlib
import sys
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np

from bbqp._system.memory import NEGLIGIBLE, PER_SPARSE_ENTRY, PER_VARIABLE, require_memory
from bbqp._types import Array, Bits, Number, Seed, Weights

MOST_VARIABLES = 2**31 - 64  # the engine's indices are int32
_INTEGER = (int, np.integer)
_REAL = (int, float, numbers.Real)


def mismatch(name: str, expected: str, found: object) -> str:
    return f"{name}: expected {expected}, got {reprlib.repr(found)}"


def is_sparse(matrix: object) -> bool:
    # Whoever holds a sparse matrix has imported SciPy already.
    sparse = None if type(matrix) is np.ndarray else sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(matrix))


def warn(message: str) -> None:
    """Issue a warning that points at the user's own line."""
    package, frame, level = __name__.partition(".")[0], sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def as_array(name: str, data: Any, *, gaps: bool = False) -> Array:
    """`data` as an array of real numbers, not copied if it is one already.

    With `gaps`, a cell that is masked or None becomes NaN.
    """
    if type(data) is np.ndarray and data.dtype.kind in "biuf":
        return data
    if hasattr(data, "_mask") and np.ma.is_masked(data):
        if not gaps:
            raise ValueError(f"{name}: expected a number in every cell, got masked cells")
        data = np.where(np.ma.getmaskarray(data), np.nan, np.ma.getdata(data))
    try:
        array = np.asarray(data.toarray() if is_sparse(data) else data)
        if array.dtype == object:
            array = np.array(array.tolist())
    except ValueError:
        raise ValueError(f"{name}: expected rows of equal length, got ragged ones") from None
    if array.dtype.kind in "OU" and array.ndim:
        array = _from_objects(name, np.array(data, object), gaps)
    if array.dtype.kind not in "biuf":
        found = f"{array.dtype} values" if array.ndim else reprlib.repr(data)
        raise TypeError(f"{name}: expected real numbers of at most 64 bits, got {found}")
    if array.dtype.kind == "f" and isinstance(data, list | tuple) and _exceeds_int64(array):
        # NumPy turns integers into floats where no integer type holds them all.
        cells = np.array(data, object).ravel()
        if all(isinstance(cell, numbers.Integral) for cell in cells):
            raise OverflowError(mismatch(name, "integers that fit int64", cells.max()))
    return array


def _from_objects(name: str, cells: Array, gaps: bool) -> Array:
    """Name the first cell that is no number. Fractions and decimals become floats."""
    for place, cell in np.ndenumerate(cells):
        if not isinstance(cell, numbers.Number | np.bool_):
            missing = cell is None or repr(cell) == "<NA>"
            if not (missing and gaps):
                error = ValueError if missing else TypeError
                raise error(f"{mismatch(name, 'real numbers', cell)} at {list(place)}")
            cells[place] = math.nan
        elif not isinstance(cell, numbers.Integral | np.bool_ | complex):
            cells[place] = float(cell)  # type: ignore[arg-type]
    return np.array(cells.tolist())


def _exceeds_int64(array: Array) -> bool:
    return float(array.max(initial=0)) >= 2**63


def as_matrix(name: str, data: Any) -> Weights:
    """`data` as a 2-D array, or as canonical CSR if it is sparse. NaN is not looked for."""
    matrix = data if is_sparse(data) else as_array(name, data)
    if matrix.ndim != 2:
        raise ValueError(f"{name}: expected a 2-D matrix, got shape {matrix.shape}")
    if max(matrix.shape) > MOST_VARIABLES:
        expected = f"at most {MOST_VARIABLES} rows and columns"
        raise ValueError(mismatch(name, expected, matrix.shape))
    m, n = matrix.shape
    if (size := PER_VARIABLE * (m + n) + _least_bytes(matrix)) > NEGLIGIBLE:
        require_memory(size, f"{name}: a {m}×{n} problem")
    return matrix if isinstance(matrix, np.ndarray) else _canonical_csr(name, matrix)


def _least_bytes(matrix: Any) -> int:
    """What the entries will take, as far as that shows without reading them all."""
    if not isinstance(matrix, np.ndarray):
        return int(matrix.nnz) * PER_SPARSE_ENTRY
    if 2 * matrix.size <= NEGLIGIBLE:
        return 0
    sample = matrix[:: matrix.shape[0] // 61 + 1, :: matrix.shape[1] // 67 + 1]
    return 2 * matrix.size if np.count_nonzero(sample) > sample.size / 2 else 0


def _canonical_csr(name: str, matrix: Any) -> Weights:
    """A copy with sorted columns and no repeated entry, in int64 or float64."""
    from scipy.sparse import coo_array, csr_array

    if matrix.format not in ("csr", "coo"):
        matrix = matrix.tocoo()
    data = as_array(name, matrix.data)
    wide = data.astype(np.float64 if data.dtype.kind == "f" else np.int64)
    try:
        # Built from the parts, as SciPy's own conversions add repeated entries in the narrow type.
        if matrix.format == "csr":
            canonical = csr_array((wide, matrix.indices.copy(), matrix.indptr.copy()), matrix.shape)
            canonical.check_format()
            canonical.sum_duplicates()
        else:
            canonical = coo_array((wide, (matrix.row, matrix.col)), matrix.shape).tocsr()
    except ValueError as error:
        raise ValueError(f"{name}: expected a well-formed sparse matrix, got: {error}") from None
    if data.dtype.kind != "f" and data.size:
        low, high = int(data.min()), int(data.max())
        most_repeats = data.size - canonical.nnz + 1
        if low * most_repeats < -(2**63) or high * most_repeats >= 2**63:
            raise OverflowError(mismatch(name, "entries whose sums fit int64", max(-low, high)))
    result: Weights = canonical
    return result


def as_vector(name: str, data: Any, length: int, per: str) -> Array:
    """`data` as a new, finite, flat array with one number `per` row or column. None is zeros."""
    if data is None:
        return np.zeros(length, np.int64)
    array = as_array(name, data)
    if array.shape not in ((length,), (length, 1), (1, length)):
        raise ValueError(
            f"{name}: expected {length} numbers, one per {per}, got shape {array.shape}"
        )
    if array.dtype.kind == "f":
        check_finite(name, array)
        return array.astype(np.float64).ravel()
    if array.dtype.kind == "u" and length and int(array.max()) >= 2**63:
        raise OverflowError(mismatch(name, "numbers that fit int64", int(array.max())))
    return array.astype(np.int64).ravel()


def check_finite(name: str, array: Weights) -> None:
    entries = array if isinstance(array, np.ndarray) else array.data
    finite = np.isfinite(entries)
    if np.count_nonzero(finite) < finite.size:
        place = np.unravel_index(finite.argmin(), entries.shape)
        found = entries[place]
        if not isinstance(array, np.ndarray):
            place = np.searchsorted(array.indptr, place[0], "right") - 1, array.indices[place[0]]
        index = ", ".join(str(int(axis)) for axis in place)
        raise ValueError(f"{name}: expected finite numbers, got {found} at [{index}]")


def as_bits(name: str, data: Any, length: int, per: str, off: int = 0) -> Bits:
    """A vector that holds only `off` and 1, as zeros and ones."""
    if data is None:
        raise TypeError(mismatch(name, f"{length} numbers, one per {per}", None))
    vector = as_vector(name, data, length, per)
    wrong = (vector != off) & (vector != 1)
    if wrong.any():
        raise ValueError(mismatch(name, f"only {off} and 1", vector[wrong][0].item()))
    bits: Bits = (vector == 1).astype(np.int64)
    return bits


def as_start(initial: Any, shape: tuple[int, int], off: int = 0) -> tuple[Bits, Bits] | None:
    """The `initial` argument, which is None, a pair or an earlier result, as zeros and ones."""
    if initial is None:
        return None
    try:
        x, y = (initial.x, initial.y) if hasattr(initial, "x") else initial
    except (TypeError, ValueError):
        raise TypeError(mismatch("initial", "a pair (x, y) or a result", initial)) from None
    m, n = shape
    return as_bits("initial x", x, m, "row", off), as_bits("initial y", y, n, "column", off)


def as_number(name: str, value: Any, least: float = -math.inf, *, finite: bool = True) -> Number:
    """A Python int or float that is not NaN and not below `least`."""
    if not isinstance(value, _REAL) or isinstance(value, bool):
        raise TypeError(mismatch(name, "a number", value))
    number = int(value) if isinstance(value, _INTEGER) else float(value)
    if not number >= least or (finite and abs(number) > sys.float_info.max):
        expected = "a finite number" if finite else "a number"
        bound = f" of at least {least:g}" if least > -math.inf else ""
        raise ValueError(mismatch(name, expected + bound, number))
    return number


def as_count(name: str, value: Any, least: int = 0) -> int:
    """A Python int not below `least`. Whole floats pass, so that `steps=1e6` works."""
    if type(value) is int and least <= value < 2**63:
        return value
    number = as_number(name, value)
    if number != int(number) or number < least:
        raise ValueError(mismatch(name, f"a whole number of at least {least}", number))
    return int(number)


def as_choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(mismatch(name, f"one of {', '.join(map(repr, choices))}", value))
    return value


def as_seed(seed: Seed) -> int:
    """An int that repeats the run. NumPy's global state is never touched."""
    if seed is None:
        return int.from_bytes(os.urandom(4))
    if isinstance(seed, _INTEGER):
        return as_count("seed", seed)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63))
    raise TypeError(mismatch("seed", "an int, a numpy.random.Generator or None", seed))
