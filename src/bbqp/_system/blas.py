"""Keeping the threads of NumPy's matrix products within a call's workers."""

from __future__ import annotations

import functools
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Most libraries have one setting for the whole process, so overlapping calls share it, and the last
# restores it. The others have one for each thread, which only that thread can restore.
_lock = threading.Lock()
_caps: list[tuple[int, int]] = []  # a thread, and the cap of a call in it
_before: dict[tuple[str, int | None], int] = {}  # by the library's path, and the thread if any


@contextmanager
def blas_threads(most: int) -> Iterator[None]:
    """BLAS uses no more than `most` threads in the block, nor more than it did before."""
    if most >= _machine_cores():
        yield
        return
    cap = threading.get_ident(), most
    try:
        with _lock:
            _caps.append(cap)
            _apply()
        yield
    finally:
        with _lock:
            _caps.remove(cap)
            _apply()


def _apply() -> None:
    for library in _libraries("scipy.linalg" in sys.modules):
        owner = threading.get_ident() if _is_per_thread(library) else None
        caps = [most for thread, most in _caps if owner in (None, thread)]
        current, key = library.get_num_threads(), (library.filepath, owner)
        wanted = min([_before.setdefault(key, current), *caps])
        if wanted != current:
            _set_threads(library, wanted)
        if not caps:
            del _before[key]


def _is_per_thread(library: Any) -> bool:
    if library.internal_api == "mkl":  # which of its two settings depends on threadpoolctl's age
        return "MKL_Set_Num_Threads_Local" in library.check_symbols
    return bool(library.internal_api == "openblas" and library.threading_layer == "openmp")


def _set_threads(library: Any, count: int) -> None:
    """Recent versions of threadpoolctl ignore every thread but the first that set a limit."""
    release = getattr(library, "clear_controlling_thread", lambda force: None)
    release(force=True)
    library.set_num_threads(count)
    release(force=True)


@functools.cache
def _machine_cores() -> int:
    return os.cpu_count() or 1


@functools.cache
def _libraries(with_scipy: bool) -> list[Any]:
    """Finding them takes milliseconds, so it is done again only once SciPy has brought its own."""
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)
