"""A file's bytes, out of whatever they were packed in, and only as many as the memory can take."""

import importlib
import io
import re
import tarfile
import zipfile
from pathlib import Path, PurePosixPath
from typing import IO

from bbqp._io import source as limits
from bbqp._io.source import FileSource
from bbqp._system.machine import available_memory
from bbqp._system.memory import NEGLIGIBLE, require_memory

_COPIES = 4  # of its bytes that a file takes at the least, on its way to a problem
_MOST_LAYERS = 3
_STREAMS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY&SY": "bz2", rb"\xfd7zXZ\x00": "lzma"}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# What archives hold beside the data.
_COMPANION = re.compile(r"(?i)(^|/)(\.[^./]|__MACOSX/|readme|licen[cs]e|(meta|ent|rel)\.)")


def content(source: FileSource) -> bytes:
    """Return the bytes of the file, or of the one file that it packs."""
    path = Path(source.path)
    size = path.stat().st_size
    require_memory(2 * size, f"a file of {size:,} bytes")
    data = path.read_bytes()
    for _ in range(_MOST_LAYERS):
        if (inner := _unpacked(source, data)) is None:
            break
        data = inner
    return data


def check_unpacked(source: FileSource, size: int) -> None:
    """Refuse a file that takes `size` bytes once unpacked, if that is too many."""
    if size > NEGLIGIBLE and size > (most := _most_bytes()):
        raise _refusal(source, most)


def _most_bytes() -> int:
    return int(min(limits.MOST_BYTES, available_memory() / _COPIES))


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):  # Excel's older form
        return True
    return data.startswith(b"PK\x03\x04") and any(n.encode() in data for n in _WORKBOOK_PARTS)


def _refusal(source: FileSource, most: int) -> Exception:
    cause = "" if most == limits.MOST_BYTES else ", which the available memory sets"
    return source.too_large(f"unpacks to more than the limit of {most / 1e6:,.0f} MB{cause}")


def _unpacked(source: FileSource, data: bytes) -> bytes | None:
    for signature, module in _STREAMS.items():
        if re.match(signature, data):
            library = importlib.import_module(module)  # some builds of Python lack bz2 or lzma
            with (
                source.reporting_damage(module.replace("lzma", "xz")),
                library.open(io.BytesIO(data)) as file,
            ):
                return _drained(source, file)
    if data.startswith(b"PK\x03\x04"):
        with source.reporting_damage("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [member.filename for member in archive.infolist() if not member.is_dir()]
            if _WORKBOOK_PARTS & {*names} or any(name.endswith(".npy") for name in names):
                check_unpacked(source, sum(member.file_size for member in archive.infolist()))
                return None
            chosen = _chosen(source, names)
            check_unpacked(source, archive.getinfo(chosen).file_size)
            with archive.open(chosen) as file:
                return _drained(source, file)
    if data[257:263] in (b"ustar\0", b"ustar "):
        with (
            source.reporting_damage("tar"),
            tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar,
        ):
            members = {member.name: member for member in tar if member.isfile()}
            stream = tar.extractfile(members[_chosen(source, list(members))])
            return None if stream is None else _drained(source, stream)
    return None


def _drained(source: FileSource, stream: IO[bytes]) -> bytes:
    unpacked, most = io.BytesIO(), _most_bytes()
    while unpacked.write(stream.read(1 << 22)):
        if unpacked.tell() > most:
            raise _refusal(source, most)
    return unpacked.getvalue()


def _chosen(source: FileSource, names: list[str]) -> str:
    """The member that was asked for, or the only one, or SuiteSparse's name/name.mtx."""
    paths = {name: PurePosixPath(name) for name in names}
    asked = [name for name in names if source.variable in (name, paths[name].name)]
    data = [name for name in names if not _COMPANION.search(name)] or names
    main = [name for name in data if paths[name].name == f"{paths[name].parent.name}.mtx"]
    for candidates in (asked, data, main):
        if len(candidates) == 1:
            return candidates[0]
    held = ", ".join(map(repr, data[:12])) or "nothing"
    raise source.error(f"is an archive; name one file with --variable. It holds {held}")
