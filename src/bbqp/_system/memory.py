"""Refusing at once what cannot fit.

Linux and macOS grant nearly any allocation, and kill the process later, when it uses the pages.
Windows refuses in time, but perhaps only after minutes of work.
"""

from collections.abc import Callable
from typing import TypeVar

from bbqp._system.machine import available_memory

T = TypeVar("T")

NEGLIGIBLE = 2**25  # bytes; for less, asking the system would slow a small call down

# What a problem takes at the least, in bytes.
PER_VARIABLE = 48
PER_SPARSE_ENTRY = 24  # a weight and an index, by rows and by columns
PER_WORKER_AND_VARIABLE = 20


def has_memory(size: float) -> bool:
    """Whether an optional piece of work can have `size` more bytes, and leave as much."""
    return size <= NEGLIGIBLE or 2 * size <= available_memory()


def require_memory(size: float, purpose: str) -> None:
    """Raise a `MemoryError` if `purpose`, which needs `size` more bytes, cannot have them."""
    if size > NEGLIGIBLE and size > (available := available_memory()):
        raise MemoryError(f"{_needs(size, purpose)}, but only {_amount(available)} is available")


def with_memory(size: float, purpose: str, allocate: Callable[[], T]) -> T:
    """`require_memory`, then `allocate()`; if that fails after all, say what was needed too."""
    require_memory(size, purpose)
    try:
        return allocate()
    except MemoryError as error:
        raise MemoryError(f"{_needs(size, purpose)}, and the system ran out") from error


def _needs(size: float, purpose: str) -> str:
    return f"{purpose} needs at least {_amount(size)} of memory"


def _amount(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"
