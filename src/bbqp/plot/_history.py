"""How searches went."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, PercentFormatter

from bbqp._input.checks import mismatch
from bbqp._search.result import Result
from bbqp.plot._canvas import FAILURE_COLOUR, SUCCESS_COLOUR, as_axes, legend, literal

Results: TypeAlias = Result | Sequence[Result] | Mapping[str, Result]


def trace(results: Results, *, ax: Axes | None = None) -> Axes:
    """Draw the best value against time, on a logarithmic axis of time.

    Parameters
    ----------
    results : Result, list of Result, or dict from labels to Result
        Those of any front end will do.
    ax : matplotlib.axes.Axes, optional

    Notes
    -----
    The first values, from a random start, are so far off that they would flatten all the rest.
    The view leaves them out; ``ax.autoscale()`` brings them back.
    """
    labelled = _labelled(results, "trace")
    ax = as_axes(ax)
    shown, curves = [], []
    for label, result in labelled.items():
        times, values = np.array(result.trace, float).T
        end = max(result.seconds, times[-1])
        curves += ax.step([*times, end], [*values, values[-1]], where="post", label=literal(label))
        near = min(0.1 * np.ptp(values), 0.2 * abs(values[-1]) or np.inf)
        shown += [values[-1], *values[abs(values - values[-1]) <= near]]
    if spread := np.ptp(shown):
        ax.set_ylim(min(shown) - 0.05 * spread, max(shown) + 0.05 * spread)
    ax.set(xscale="log", xlabel="seconds", ylabel="best value")
    # Labels between the powers of ten would run into each other, so two powers are kept in view.
    first, last = ax.get_xlim()
    power = 10 ** np.floor(np.log10(first))
    ax.set_xlim(power if last < 100 * power else first, max(last, 10 * power), auto=None)
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(alpha=0.3)
    if any(labelled):
        legend(ax, [curve for curve, label in zip(curves, labelled, strict=True) if label])
    return ax


def usage(results: Results, *, ax: Axes | None = None) -> Axes:
    """Draw each component's share of the executions.

    Parameters
    ----------
    results : Result, list of Result, or dict from labels to Result
        One result's bars are split into successes and failures. Several stand side by side.
    ax : matplotlib.axes.Axes, optional
    """
    labelled = {label: each.statistics for label, each in _labelled(results, "statistics").items()}
    ax = as_axes(ax)
    names = list(dict.fromkeys(name for each in labelled.values() for name in each.components))
    places, height = np.arange(len(names)), 0.8 / len(labelled)
    bars = []
    for number, (label, statistics) in enumerate(labelled.items()):
        rows = [names.index(name) for name in statistics.components]
        total = max(statistics.executions.sum(), 1)
        share = np.bincount(rows, statistics.executions / total, len(names))
        if len(labelled) > 1:
            middles = places - 0.4 + (number + 0.5) * height
            bars += [ax.barh(middles, share, height, label=literal(label))]
        else:
            good = np.bincount(rows, statistics.successes / total, len(names))
            ax.barh(places, good, color=SUCCESS_COLOUR, label="success")
            ax.barh(places, share - good, left=good, color=FAILURE_COLOUR, label="failure")
    ax.set_yticks(places, [*map(literal, names)])
    ax.set(ylim=(len(names) - 0.5, -0.5), xlabel="share of executions")
    ax.set_xlim(0, 1.05 * ax.get_xlim()[1])
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    legend(ax, bars)
    return ax


def _labelled(results: Any, needed: str) -> dict[str, Any]:
    if isinstance(results, Mapping):
        labelled = {str(label): result for label, result in results.items()}
    elif isinstance(results, list | tuple):
        labelled = {f"run {number}": result for number, result in enumerate(results, 1)}
    else:
        labelled = {"": results}
    if not labelled:
        raise ValueError(mismatch("results", "at least one", results))
    for result in labelled.values():
        if not getattr(result, needed, None):
            raise TypeError(mismatch("results", f"results that have their {needed}", result))
    return labelled
