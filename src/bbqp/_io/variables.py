"""From the named arrays of a .npz or MATLAB file to one checked matrix."""

import inspect
import io
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bbqp._io.contents import Contents
from bbqp._io.source import FileSource
from bbqp._io.text.spelling import as_integers_if_whole


def read_with_scipy(reader: Callable[..., Any], data: bytes) -> Any:
    """Ask for sparse arrays where SciPy knows the option, whose default is changing."""
    options = {"spmatrix": False} if "spmatrix" in inspect.signature(reader).parameters else {}
    return reader(io.BytesIO(data), **options)


def matrix_from_variables(source: FileSource, variables: Mapping[str, Any], kind: str) -> Contents:
    """Take Q with c, d, offset and fill; or the variable asked for; or the only matrix."""
    matrices = [name for name, array in variables.items() if array.ndim == _axes(source)]
    matrices = [name for name in matrices if min(variables[name].shape) > 1] or matrices
    usual = "G" if source.purpose == "game" else "Q"
    name = source.variable or (usual if usual in variables or len(matrices) != 1 else matrices[0])
    if name not in variables:
        held = ", ".join(map(repr, variables)) or "no numeric array"
        raise source.error(f"has no matrix {name!r}; name one with --variable. It holds {held}")
    matrix = Contents(checked_matrix(source, variables[name]), kind)
    if name == usual == "Q":
        sizes = dict(zip(["c", "d", "offset", "fill"], [*matrix.values.shape, 1, 1], strict=True))
        for part in sizes.keys() & variables.keys():
            array, size = variables[part], sizes[part]
            if array.shape not in [(size,), (size, 1), (1, size)] + [()] * (size == 1):
                raise source.error(
                    f"{part} must hold {size} number(s), but has shape {array.shape}"
                )
            array = array if isinstance(array, np.ndarray) else array.toarray()
            vector = as_integers_if_whole(array.ravel())
            setattr(matrix, part, vector if part in "cd" else vector.item())
    return matrix


def _axes(source: FileSource) -> int:
    return 4 if source.purpose == "game" else 2


def checked_matrix(source: FileSource, values: Any) -> Any:
    if values.ndim != _axes(source) or values.dtype.kind not in "biuf":
        found = f"{values.dtype} of shape {values.shape}"
        expected = "a 4-D array, indexed [a, b, x, y]," if source.purpose == "game" else "a matrix"
        raise source.error(f"expected {expected} of real numbers, found {found}")
    source.check_size(*values.shape)
    if isinstance(values, np.ndarray):
        return as_integers_if_whole(values)
    import scipy.sparse

    if values.format != "coo":
        _check_indices(source, values)
    values = scipy.sparse.csr_array(values)
    values.data = as_integers_if_whole(values.data)
    return values


def _check_indices(source: FileSource, matrix: Any) -> None:
    """SciPy trusts the indices of a compressed matrix, and would write wherever they point."""
    try:
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("indptr must not decrease")
        matrix.check_format(full_check=True)
    except ValueError as cause:
        raise source.error(f"holds a damaged sparse matrix ({cause})") from None
