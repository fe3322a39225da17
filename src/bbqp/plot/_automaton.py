"""A configuration as the paper draws it."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path

from bbqp._config.config import Config
from bbqp._config.presets import as_config
from bbqp._search.result import Result, Statistics
from bbqp._types import FilePath, Floats
from bbqp.plot._canvas import FAILURE_COLOUR, SUCCESS_COLOUR, as_axes, literal

_WIDEST = 3.6  # points
_OUTCOMES = (("failure", FAILURE_COLOUR, 0.3), ("success", SUCCESS_COLOUR, 0.11))  # and the bend


def automaton(source: Config | FilePath | Result | Statistics, *, ax: Axes | None = None) -> Axes:
    """Draw components as circles, with blue arcs after a success and red ones after a failure.

    Parameters
    ----------
    source : Config, preset's name, path or Result
        For a configuration, an arc's width is its probability. For a result, it is the square
        root of how often the arc was taken, as in the paper.
    ax : matplotlib.axes.Axes, optional
    """
    names, weights = _arcs(source)
    ax = as_axes(ax, (6, 6))
    # Points of the plane are complex numbers here; the first component is at the top.
    places = 1j * np.exp(-2j * np.pi * np.arange(len(names)) / len(names))
    radius = min(0.18, 1.7 / len(names))
    for place, name in zip(places, names, strict=True):
        ax.add_patch(Circle(_xy(place), radius, facecolor="white", edgecolor="0.2", zorder=3))
        size = min(10, 330 * radius / max(len(name), 1))
        ax.text(*_xy(place), literal(name), ha="center", va="center", fontsize=size, zorder=4)

    for outcome, start, end in np.argwhere(weights > 0):
        _, colour, bend = _OUTCOMES[outcome]
        width = max(_WIDEST * weights[outcome, start, end], 0.4)
        curve = (
            _loop(places[start], radius, bend)
            if start == end
            else _bow(places[start], places[end], radius, bend)
        )
        _arrow(ax, curve, width, colour)

    keys = [Line2D([], [], color=colour, lw=2.5, label=label) for label, colour, _ in _OUTCOMES]
    ax.legend(handles=keys[::-1], loc="lower right", frameon=False, borderaxespad=0)
    reach = 1.05 + 2.4 * radius
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()
    return ax


def _arcs(source: Any) -> tuple[tuple[str, ...], Floats]:
    """The names, and weights up to 1 by outcome, source and target."""
    statistics = getattr(source, "statistics", source)
    if isinstance(statistics, Statistics):
        counts = statistics.transitions
        return statistics.components, np.sqrt(counts / counts.max(initial=1))
    config = as_config(getattr(source, "config", source))
    return config.names, np.stack([config.failure, config.success])


def _bow(start: complex, end: complex, radius: float, bend: float) -> list[complex]:
    """The control points of an arc from rim to rim. It keeps to the left, clear of its reverse."""
    chord = end - start
    heading, turn = chord / abs(chord), np.exp(1.5j * bend / max(abs(chord), 1))
    out, back = heading * turn, -heading / turn
    pull = radius + (abs(chord) - 2 * radius) / 3
    return [start + radius * out, start + pull * out, end + pull * back, end + radius * back]


def _loop(place: complex, radius: float, bend: float) -> list[complex]:
    """The control points of a loop, which points away from the middle of the picture."""
    turn, pull = np.exp(1j * (0.2 + 1.3 * bend)), 1.7 + 5.5 * bend
    return [place + place * radius * step for step in (turn, pull * turn, pull / turn, 1 / turn)]


def _arrow(ax: Axes, curve: list[complex], width: float, colour: str) -> None:
    path = Path([_xy(point) for point in curve], [Path.MOVETO, *[Path.CURVE4] * 3])
    style = f"-|>,head_length={4 + 0.6 * width},head_width={2 + 0.35 * width}"
    ax.add_patch(
        FancyArrowPatch(
            path=path, arrowstyle=style, lw=width, color=colour, joinstyle="miter", capstyle="butt"
        )
    )


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
