"""MATLAB 5 to 7 files, read by SciPy once their structure has been checked.

`scipy.io.loadmat` trusts a file's type codes and sizes, so a damaged one can crash the
interpreter or exhaust its memory. It is only shown numeric variables whose parts add up.
"""

import math
import struct
import zlib
from collections.abc import Iterator

from bbqp._io.contents import Contents
from bbqp._io.source import FileSource
from bbqp._io.unpacking import check_unpacked
from bbqp._io.variables import matrix_from_variables, read_with_scipy

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15  # types of element
_ITEM_SIZES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8, 16: 1}
_STRUCT, _SPARSE, _DENSE = 2, 5, range(6, 16)  # classes of variable
_COMPLEX = 0x800


def read_matlab(source: FileSource, data: bytes) -> Contents:
    import scipy.io

    if data.startswith(b"MATLAB 7.3"):
        raise source.error("is a MATLAB 7.3 (HDF5) file; save it again with -v7")
    with source.reporting_damage("MATLAB"):
        order = {b"IM": "<", b"MI": ">"}[data[_HEADER - 2 : _HEADER]]
        checked = [data[:_HEADER]]
        for kind, content in _elements(memoryview(data)[_HEADER:], order):
            if kind == _COMPRESSED:
                # An element starts with its size, so nothing larger is ever unpacked.
                _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(content, 8))
                check_unpacked(source, size + sum(map(len, checked)))
                unpacked = zlib.decompressobj().decompress(content, size + 16)
                ((kind, content),) = _elements(memoryview(unpacked), order)
            for variable in _variables(content, order) if kind == _MATRIX else ():
                if _is_real_array(source, variable, order):
                    checked += [struct.pack(f"{order}II", kind, len(variable)), bytes(variable)]
        loaded = read_with_scipy(scipy.io.loadmat, b"".join(checked))
        variables = {name: value for name, value in loaded.items() if not name.startswith("__")}
        return matrix_from_variables(source, variables, "MATLAB file")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while len(data):
        kind, size = struct.unpack_from(f"{order}II", data)
        start, stop = 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # up to four bytes share the tag's eight
            kind, size, start, stop = kind & 0xFFFF, kind >> 16, 4, 8
        if start + size > min(stop, len(data)):
            raise ValueError("it is cut short")
        yield kind, data[start : start + size]
        data = data[stop:]


def _variables(content: memoryview, order: str) -> Iterator[memoryview]:
    """The variable itself or, of SuiteSparse's structure `Problem`, its field A as a variable."""
    parts = [part for _, part in _elements(content, order)]
    is_struct = len(parts) > 5 and struct.unpack(f"{order}II", parts[0])[0] & 0xFF == _STRUCT
    if not is_struct or bytes(parts[2]) != b"Problem":
        yield content
        return
    (length,) = struct.unpack(f"{order}i", parts[3])
    for place, field in enumerate(parts[5:]):
        if bytes(parts[4][place * length :][:2]) == b"A\0":
            # A field has flags, a shape and an empty name, which take 16, 16 and 8 bytes.
            name = struct.pack(f"{order}II8s", 1, 1, b"A")
            yield memoryview(b"".join([field[:32], name, field[40:]]))


def _is_real_array(source: FileSource, content: memoryview, order: str) -> bool:
    parts = list(_elements(content, order))
    flags, _ = struct.unpack(f"{order}II", parts[0][1]) if parts else (0, 0)
    sparse = flags & 0xFF == _SPARSE
    if flags & _COMPLEX or not (sparse or flags & 0xFF in _DENSE):
        return False
    # The parts are flags, shape, name and values; sparse values come with two arrays of indices.
    if len(parts) != (6 if sparse else 4) or any(kind not in _ITEM_SIZES for kind, _ in parts):
        raise ValueError("a variable has unknown parts")
    shape = [size for (size,) in struct.iter_unpack(f"{order}i", parts[1][1])]
    source.check_size(*shape)
    kind, values = parts[-1]
    if not sparse:
        source.check_count(math.prod(shape), len(values) // _ITEM_SIZES[kind], "entries", None)
    return True
