"""What the pictures share."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes

from bbqp._input.checks import mismatch

FAILURE_COLOUR, SUCCESS_COLOUR = "#d1495b", "#1f6fb2"  # red and blue, as in the paper


def as_axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    if ax is None:
        from matplotlib import pyplot  # only here: a program with its own figures may not want it

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(mismatch("ax", "matplotlib axes or None", ax))
    return ax


def literal(label: str) -> str:
    """A user's label as Matplotlib shows it unchanged, instead of typesetting "$x$"."""
    return label.replace("$", r"\$")


def legend(ax: Axes, drawn: list[Any]) -> None:
    """Everything that has a label, and all that was just `drawn`: Matplotlib leaves out "_x"."""
    earlier = [each for each in ax.get_legend_handles_labels()[0] if each not in drawn]
    handles = [*earlier, *drawn]
    box = ax.legend(handles, [""] * len(handles), frameon=False)
    for text, handle in zip(box.get_texts(), handles, strict=True):
        text.set_text(str(handle.get_label()))
