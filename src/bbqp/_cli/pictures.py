"""The pictures of ``--plot``. No window opens, so they need no display."""

import functools
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bbqp._applications.biclusters.result import Biclusters
from bbqp._applications.covers.result import Cover
from bbqp._applications.results import Cut, Factorization
from bbqp._cli.paths import check_output
from bbqp._config.config import Config
from bbqp._input.labels import Labelled
from bbqp._io.contents import Contents
from bbqp._search.result import Result
from bbqp._system.atomic import atomic_write
from bbqp._system.extras import require


def check_plot(path: Path | None, inputs: Collection[Path]) -> None:
    if path is not None:
        check_output("--plot", path, (".png", ".svg", ".pdf"), inputs)
        require("matplotlib", "plot", "--plot")


def draw_search(path: Path, matrix: Contents, result: Any) -> None:
    """The value against time and, if the result chooses rows and columns, their blocks."""
    from bbqp.plot import block, blocks, trace

    drawable, history = all(matrix.values.shape), functools.partial(trace, result)
    if drawable and isinstance(result, Biclusters):
        with _panels(path, [10], height=8.5) as axes:
            blocks(matrix.bare("A"), result, ax=axes[0])
    elif drawable and isinstance(result, Cover | Factorization):
        with _panels(path, [4, 10], height=8.5) as axes:
            history(ax=axes[0]).set_box_aspect(1)
            blocks(matrix.bare("table"), result, ax=axes[1])
    elif drawable and isinstance(result, Result) and not isinstance(result, Cut):
        with _panels(path, [6, 6]) as axes:
            history(ax=axes[0])
            table = Labelled(matrix.values, *matrix.labels)
            block(matrix.as_problem() if matrix.fill else table, result, ax=axes[1])
    else:
        with _panels(path, [6]) as axes:
            history(ax=axes[0])


def draw_config(path: Path, config: Config) -> None:
    from bbqp.plot import automaton

    with _panels(path, [6]) as axes:
        automaton(config, ax=axes[0])


@contextmanager
def _panels(path: Path, widths: list[float], height: float = 5) -> Iterator[Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(sum(widths), height), layout="constrained")
    yield figure.subplots(1, len(widths), squeeze=False, width_ratios=widths)[0]
    with atomic_write(path) as file, warnings.catch_warnings():
        # There would be one for each letter of a label, and the picture shows the gaps anyway.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)
