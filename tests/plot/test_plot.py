import io
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from scipy.sparse import coo_array

import bbqp
from bbqp import plot
from bbqp.plot._canvas import FAILURE_COLOUR, SUCCESS_COLOUR

Q = np.random.default_rng(0).integers(-100, 101, (20, 30))


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def result():
    return bbqp.solve(Q, steps=500, seed=0, config="cmcs-2row")


def widths(ax, colour):
    arcs = [patch for patch in ax.patches if isinstance(patch, FancyArrowPatch)]
    return np.array([arc.get_linewidth() for arc in arcs if to_hex(arc.get_edgecolor()) == colour])


def test_automaton_has_an_arc_for_each_probability(ax):
    config = bbqp.presets["cmcs-2row"]
    assert plot.automaton("cmcs-2row", ax=ax) is ax
    assert [text.get_text() for text in ax.texts] == list(config.names)
    drawn = widths(ax, SUCCESS_COLOUR)
    assert drawn / drawn.sum() == pytest.approx(config.success[config.success > 0] / 6)
    assert len(widths(ax, FAILURE_COLOUR)) == np.count_nonzero(config.failure)


def test_automaton_of_a_result_shows_what_was_taken(ax, result):
    plot.automaton(result, ax=ax)
    counts = result.statistics.transitions[0]
    drawn = widths(ax, FAILURE_COLOUR)
    assert len(drawn) == np.count_nonzero(counts)
    assert drawn.argmax() == counts[counts > 0].argmax()


def test_usage_splits_one_result_by_outcome(ax, result):
    successes, failures = plot.usage(result, ax=ax).containers
    statistics = result.statistics
    assert successes.datavalues == pytest.approx(statistics.successes / 500)
    assert successes.datavalues + failures.datavalues == pytest.approx(statistics.executions / 500)


def test_usage_lines_up_the_components_of_several(ax, result):
    other = bbqp.solve(Q, steps=100, seed=0, config="ils")
    _, bars = plot.usage({"a": result, "b": other}, ax=ax).containers
    names = np.array([label.get_text() for label in ax.get_yticklabels()])
    assert set(names[bars.datavalues > 0]) == {"FlpX", "MutX16"}


def test_trace_runs_to_the_end_of_each_search(ax, result):
    plot.trace({"first": result, "second": result}, ax=ax)
    assert [line.get_label() for line in ax.lines] == ["first", "second"]
    assert tuple(ax.lines[0].get_xydata()[-1]) == (result.seconds, result.value)
    assert ax.get_ylim()[0] < result.value < ax.get_ylim()[1]


@pytest.mark.parametrize("form", [np.asarray, coo_array, bbqp.Problem])
def test_block_puts_the_solution_in_the_corner(ax, result, form):
    cells = plot.block(form(Q), result, ax=ax).images[0].get_array()
    assert cells[: len(result.rows), : len(result.cols)].sum() == result.value
    assert cells.sum() == Q.sum()


def test_block_averages_a_huge_sparse_matrix_with_its_fill(ax):
    matrix = coo_array(([249.0], ([70_000], [90_000])), (100_000, 100_000))
    problem = bbqp.Problem(matrix, fill=-1)
    chosen = type("Chosen", (), {"rows": [70_000], "cols": [90_000]})
    cells = plot.block(problem, chosen, ax=ax).images[0].get_array()
    assert (cells[0, 0], np.unique(cells).tolist()) == (249, [-1, 249])


def test_pictures_of_a_search_that_did_nothing_render():
    zeros = np.zeros((2, 3))
    idle = bbqp.solve(zeros, steps=0)
    figure, file = Figure(), io.BytesIO()
    axes = figure.subplots(1, 5)
    for draw, ax in zip((plot.automaton, plot.usage, plot.trace), axes, strict=False):
        draw(idle, ax=ax)
    plot.block(zeros, idle, ax=axes[3])
    plot.automaton(bbqp.Config.uniform(["MutX4"]), ax=axes[4])
    figure.savefig(file, format="png")
    assert file.getvalue().startswith(b"\x89PNG")


def test_without_axes_a_figure_is_made(result):
    matplotlib.use("agg")
    from matplotlib import pyplot

    figure = plot.trace(result).figure
    assert pyplot.fignum_exists(figure.number)
    pyplot.close(figure)


def test_bad_input(ax, result):
    with pytest.raises(ValueError, match=r"result: expected a solution for shape \(30, 20\)"):
        plot.block(Q.T, result, ax=ax)
    with pytest.raises(ValueError, match="results: expected at least one"):
        plot.trace([], ax=ax)
    with pytest.raises(TypeError, match="results: expected"):
        plot.usage(Q, ax=ax)
    with pytest.raises(TypeError, match="ax: expected"):
        plot.trace(result, ax=ax.figure)


def test_a_missing_matplotlib_names_the_extra():
    code = "import sys; sys.modules['matplotlib'] = None; import bbqp; bbqp.plot"
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "bbqp[plot]" in ended.stderr


@pytest.mark.parametrize("draw", [plot.trace, plot.usage])
def test_labels_stay_text(draw, ax, result):
    labels = ["$5 #1 vs $6", "_old", "$x^2$", r"a\$b"]
    draw(dict.fromkeys(labels, result), ax=ax)
    picture = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture, format="svg")
    assert all(f">{label}</text>" in picture.getvalue() for label in labels)
