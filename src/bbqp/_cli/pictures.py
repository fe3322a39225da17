"""The pictures of ``--plot``. No window opens, so they need no display."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bbqp._applications.results import Cut
from bbqp._cli.paths import check_output
from bbqp._config.config import Config
from bbqp._io.contents import Contents
from bbqp._search.result import Result
from bbqp._system.atomic import atomic_write
from bbqp._system.extras import require


def check_plot(path: Path | None, inputs: Collection[Path]) -> None:
    if path is not None:
        check_output("--plot", path, (".png", ".svg", ".pdf"), inputs)
        require("matplotlib", "plot", "--plot")


def draw_search(path: Path, matrix: Contents, result: Any) -> None:
    """The value against time and, if the result chooses rows and columns, their block."""
    from bbqp.plot import block, trace

    has_block = (
        isinstance(result, Result) and not isinstance(result, Cut) and all(matrix.values.shape)
    )
    with _panels(path, 1 + has_block) as axes:
        trace(result, ax=axes[0])
        if has_block:
            block(matrix.as_problem() if matrix.fill else matrix.values, result, ax=axes[1])


def draw_config(path: Path, config: Config) -> None:
    from bbqp.plot import automaton

    with _panels(path, 1) as axes:
        automaton(config, ax=axes[0])


@contextmanager
def _panels(path: Path, count: int) -> Iterator[Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6 * count, 5), layout="constrained")
    yield figure.subplots(1, count, squeeze=False)[0]
    with atomic_write(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)
