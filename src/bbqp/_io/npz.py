"""NumPy's .npy and .npz files, and SciPy's sparse .npz. Nothing is ever unpickled."""

import io
import json
import math
import zipfile
from dataclasses import replace
from typing import IO, Any

import numpy as np

from bbqp._io.contents import Contents
from bbqp._io.sign_archive import SIGNS_KEY, SIGNS_VERSION, SignArchive
from bbqp._io.source import FileSource
from bbqp._io.variables import checked_matrix, matrix_from_variables
from bbqp._problem.problem import Problem, labels_of
from bbqp._types import Array

VERSION = 1
_VERSION_KEY = "bbqp_version"
_LABELS_KEY = "bbqp_labels"


def write_npz(problem: Problem, file: IO[bytes]) -> None:
    arrays = {name: getattr(problem, name) for name in ("c", "d", "offset", "fill")}
    if isinstance(problem.Q, np.ndarray):
        arrays["Q"] = problem.Q
    else:  # as scipy.sparse.save_npz does, so that load_npz reads Q too
        Q = problem.Q.tocsr()
        arrays |= {name: getattr(Q, name) for name in ("format", "shape", "data")}
        arrays |= {"indices": Q.indices, "indptr": Q.indptr, "_is_array": True}
    if labelled := labels_of(problem):
        arrays[_LABELS_KEY] = json.dumps(labelled.description(), default=_plain).encode()
    arrays[_VERSION_KEY] = VERSION
    np.savez(file, **arrays)


def _plain(value: Any) -> Any:
    """What JSON holds in place of a value that it does not know. Labels stay out of pickles."""
    if isinstance(value, range):
        return None if value == range(len(value)) else list(value)
    return value.item() if isinstance(value, np.number | np.bool_) else str(value)


def _restored(label: Any) -> Any:
    return tuple(map(_restored, label)) if isinstance(label, list) else label


def _with_labels(matrix: Contents, saved: dict[str, Any]) -> Contents:
    rows, cols = (
        saved[key] and [*map(_restored, saved[key])] for key in ("row_labels", "col_labels")
    )
    matrix = replace(matrix, rows=rows, cols=cols)
    matrix.from_edges, matrix.counts = bool(saved["from_edges"]), bool(saved["counts"])
    if tuple(map(len, matrix.labels)) != matrix.values.shape:
        raise ValueError("its labels do not fit its shape")
    return matrix


def read_npy(source: FileSource, data: bytes) -> Contents:
    with source.reporting_damage(".npy"):
        return Contents(checked_matrix(source, _array(source, data)), ".npy array")


def write_signs(archive: SignArchive, file: IO[bytes]) -> None:
    details = json.dumps(archive.details, default=_plain).encode()
    arrays: dict[str, Any] = archive._asdict() | {"details": details, SIGNS_KEY: SIGNS_VERSION}
    np.savez(file, **arrays)


def read_signs(source: FileSource, data: bytes) -> SignArchive:
    with source.reporting_damage(".npz"):
        return _signs(source, _arrays(source, data))


def _signs(source: FileSource, arrays: dict[str, Any]) -> SignArchive:
    if SIGNS_KEY not in arrays:
        raise source.error("holds no sign factorization; bbqp.read opens a matrix")
    source.check_version(int(arrays[SIGNS_KEY]), SIGNS_VERSION)
    archive = SignArchive.of_arrays(arrays)
    for key, size in zip(("row_labels", "col_labels"), archive.shape, strict=True):
        labels = archive.details[key]
        archive.details[key] = range(size) if labels is None else [*map(_restored, labels)]
        if len(archive.details[key]) != size:
            raise ValueError("its labels do not fit its shape")
    return archive


def _arrays(source: FileSource, data: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {
            member.filename.removesuffix(".npy"): _array(source, archive.read(member))
            for member in archive.infolist()
            if member.filename.endswith(".npy")
        }


def read_npz(source: FileSource, data: bytes) -> Contents:
    with source.reporting_damage(".npz"):
        if SIGNS_KEY in (arrays := _arrays(source, data)):
            signs = _signs(source, arrays)
            source.check_size(*signs.shape)
            rows, cols = signs.details["row_labels"], signs.details["col_labels"]
            return Contents(signs.matrix(), "sign factorization", rows, cols)
        source.check_version(int(arrays.pop(_VERSION_KEY, VERSION)), VERSION)
        if {"format", "shape", "data"} <= arrays.keys():
            arrays["Q"] = _sparse(source, arrays)
        labels = arrays.pop(_LABELS_KEY, None)
        matrix = matrix_from_variables(source, arrays, ".npz archive")
        return matrix if labels is None else _with_labels(matrix, json.loads(labels.item()))


def _array(source: FileSource, data: bytes) -> Array:
    """Unlike `numpy.load`, compare the header with the data before allocating anything."""
    file, npy = io.BytesIO(data), np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, fortran, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise source.error("holds pickled objects, which are never loaded; save plain numbers")
    size = math.prod(shape) * dtype.itemsize
    source.check_count(size, len(data) - file.tell(), "bytes of data", None)
    entries = np.frombuffer(data, dtype, offset=file.tell())
    return entries.reshape(shape, order="F" if fortran else "C")


def _sparse(source: FileSource, arrays: dict[str, Any]) -> Any:
    import scipy.sparse

    layout, (m, n) = str(arrays["format"].astype(str)), map(int, arrays["shape"])
    source.check_size(m, n)
    if layout == "coo":
        rows, cols = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
        return scipy.sparse.coo_array((arrays["data"], (rows, cols)), (m, n))
    if layout not in ("csr", "csc"):
        raise source.error(f"holds a sparse matrix as {layout!r}; save it as CSR, CSC or COO")
    build = scipy.sparse.csr_array if layout == "csr" else scipy.sparse.csc_array
    return build((arrays["data"], arrays["indices"], arrays["indptr"]), (m, n), copy=True)
