"""The progress bar. tqdm is imported only once a bar is shown."""

from __future__ import annotations

import sys
import warnings
from typing import Any

import numpy as np

from bbqp._input.checks import mismatch
from bbqp._types import Number

_QUIET_SECONDS = 2


class ProgressBar:
    """Always shown, never, or (None) in a terminal or notebook once a run has lasted a while."""

    def __init__(self, wanted: bool | None) -> None:
        if wanted is not None and not isinstance(wanted, bool | np.bool_):
            raise TypeError(mismatch("progress", "True, False or None", wanted))
        self.wanted = wanted
        self._bar: Any = None

    def show(self, elapsed: float, share: float | None, best: Number | None) -> None:
        """`share` is how much of the run is done, if its end is known."""
        if self.wanted is None and elapsed >= _QUIET_SECONDS:
            self.wanted = _is_watched()
        if not self.wanted:
            return
        if self._bar is None:
            self._bar = _open_bar(has_end=share is not None)
        value = f", best {best:.10g}" if isinstance(best, float) else f", best {best}"
        self._bar.set_description_str(f"{elapsed:.1f} s{'' if best is None else value}", False)
        self._bar.update((elapsed if share is None else min(share, 1)) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _open_bar(*, has_end: bool) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a notebook without widgets falls back to text
        from tqdm.auto import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        monitor_interval = 0  # its monitor thread would outlive the call

        def __del__(self) -> None:
            """The run closes it. tqdm's own would fail on a bar that Ctrl-C left half built."""

    layout = "{percentage:3.0f}%|{bar}| {desc}" if has_end else "{desc}"
    return Bar(total=1 if has_end else None, bar_format=layout, leave=False, miniters=0)
