"""The files that a command names: reading its input, and checking its outputs before it works."""

import errno
import os
from argparse import Namespace
from collections.abc import Collection
from pathlib import Path

from bbqp._io.source import OPTIONS, FileSource
from bbqp._types import Purpose


def source_of(path: Path, options: Namespace, purpose: Purpose = "matrix") -> FileSource:
    given = {name: getattr(options, name) for name in OPTIONS if name in options}
    return FileSource(path, purpose=purpose, **given)


def check_output(
    option: str, path: Path | None, endings: Collection[str] = (), inputs: Collection[Path] = ()
) -> None:
    """Raise now what writing to `path` would raise after the search."""
    if path is None:
        return
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "is a folder", str(path))
    if endings and path.suffix.lower() not in endings:
        raise ValueError(f"{option}: expected the ending {' or '.join(endings)}, got {str(path)!r}")
    if any(path.resolve() == other.resolve() for other in inputs):
        raise ValueError(f"{option}: would overwrite the input {str(path)!r}")
    if path.exists() and not path.is_file():
        return  # a device or a pipe
    probe = path.resolve().with_name(f".bbqp.{os.urandom(4).hex()}.tmp")
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise OSError(error.errno, f"cannot be written: {error.strerror}", str(path)) from None
