import io
from types import SimpleNamespace

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import sparse

import bbqp
from bbqp import plot


@pytest.fixture
def ax():
    return Figure(figsize=(8, 7)).subplots()


def block(rows, cols):
    return SimpleNamespace(rows=rows, cols=cols)


def framed(ax):
    """The cells within each frame, a pixel from its edges if there are many."""
    image = ax.images[0]
    cells, (_, width, height, _) = image.get_array(), image.get_extent()
    down, across = (
        (np.arange(count) + 0.5) * length / count
        for count, length in zip(cells.shape, (height, width), strict=True)
    )
    boxes = [patch.get_bbox() for patch in ax.patches if not patch.get_fill()]
    return [
        cells[np.ix_((box.y0 < down) & (down < box.y1), (box.x0 < across) & (across < box.x1))]
        for box in reversed(boxes)
    ]


def ticks(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


def test_two_overlapping_blocks_are_two_rectangles(ax):
    A = np.random.default_rng(0).permutation(30 * 20).reshape(30, 20)
    blocks = [block([3, 9, 20, 28], [1, 5, 19]), block([0, 9, 11], [5, 7])]
    plot.blocks(A, blocks, ax=ax)
    for each, cells in zip(blocks, framed(ax), strict=True):
        assert sorted(cells.ravel()) == sorted(A[np.ix_(each.rows, each.cols)].ravel())
    rows, columns = (list(map(int, ticks(axis))) for axis in (ax.yaxis, ax.xaxis))
    assert (ax.images[0].get_array() == A[np.ix_(rows, columns)]).all()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["1: 4×3", "2: 3×2"]


@pytest.mark.parametrize("low", [0, -1])
def test_red_is_high_and_there_is_a_colour_bar(ax, low):
    image = plot.blocks([[1, low]], [block([0], [0])], ax=ax).images[0]
    (red, _, blue, _), (low_red, _, low_blue, _) = image.to_rgba(np.array([1.0, low]))
    assert red > blue + 0.3
    assert low_red < low_blue + 0.05
    assert image.colorbar is not None


@pytest.mark.parametrize("draw", [plot.block, plot.blocks])
def test_a_small_block_in_a_huge_table_is_large_and_labelled(ax, draw):
    rows, columns = [7, 50_000, 99_999], [123, 456]
    cells = np.repeat(rows, 2), np.tile(columns, 3)
    draw(sparse.coo_array((np.ones(6), cells), (10**5, 10**5)), block(rows, columns), ax=ax)
    (inside,) = framed(ax)
    assert (inside == 1).all()
    assert inside.size > 0.005 * ax.images[0].get_array().size
    assert (ticks(ax.yaxis), ticks(ax.xaxis)) == (["7", "50000", "99999"], ["123", "456"])
    assert "not to scale" in ax.get_xlabel()


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_biclusters_are_shown_as_the_search_saw_them(ax, form):
    A = np.random.default_rng(0).normal(size=(40, 30)) * np.arange(1, 41)[:, None]
    A[abs(A) < 3] = 0
    A[:12, :8] += 100
    A[0, 0] = A[30, 20] = np.nan
    found = bbqp.biclusters(A, 1, standardize="rows", steps=200, seed=0)
    cells = plot.blocks(form(A), found, ax=ax).images[0].get_array()
    assert framed(ax)[0].mean() == pytest.approx(found[0].mean)
    assert np.ma.count_masked(cells) == 2
    assert np.allclose(cells.std(axis=1), 1)


def test_averages_leave_missing_cells_out(ax):
    A = np.full((2000, 3), 5.0)
    A[::2] = np.nan
    assert (plot.blocks(A, [], ax=ax).images[0].get_array() == 5).all()


def test_covers_factors_and_listed_bicliques_frame_only_ones():
    H = np.random.default_rng(0).random((14, 12)) < 0.5
    for result in (
        bbqp.biclique_cover(H, steps=50, seed=0),
        bbqp.factorize(H, 4, from_below=True, steps=50, seed=0),
        bbqp.maximal_bicliques(H, min_rows=3, min_cols=3),
    ):
        ax = plot.blocks(H, result, ax=Figure().subplots())
        assert len(framed(ax)) >= 4
        assert all(cells.size and cells.all() for cells in framed(ax))


def test_the_margins_mark_a_block_that_is_too_scattered_to_frame(ax):
    bits = np.arange(32)[:, None] >> np.arange(5) & 1
    blocks = [block(np.flatnonzero(column), np.flatnonzero(column)) for column in bits.T]
    plot.blocks(np.eye(32), blocks, ax=ax)
    marks = [patch.get_bbox() for patch in ax.patches if patch.get_fill()]
    assert sum(mark.height for mark in marks if mark.x0 > 32) == 5 * 16
    assert sum(mark.width for mark in marks if mark.y0 < 0) == 5 * 16


def test_labels_stay_text(ax):
    problem = bbqp.from_edges(["$5 #1 vs $6", "_old"], ["$x^2$", "a" * 99])
    plot.blocks(problem, bbqp.biclique_cover(problem), ax=ax)
    picture = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture, format="svg")
    for label in "$5 #1 vs $6", "_old", "$x^2$", "a" * 23 + "…":
        assert f">{label}</text>" in picture.getvalue()


def test_bad_input(ax):
    H = np.eye(4, 3)
    for result in bbqp.biclique_cover(H), bbqp.factorize(H, steps=5), bbqp.biclusters(H, 1):
        with pytest.raises(ValueError, match=r"result: expected .* for shape \(3, 4\)"):
            plot.blocks(H.T, result, ax=ax)
    with pytest.raises(ValueError, match=r"result\.cols: expected indices below 3"):
        plot.blocks(H, [block([0], [3])], ax=ax)
    with pytest.raises(TypeError, match="result: expected"):
        plot.blocks(H, 5, ax=ax)
    crown = 1 - np.eye(40)
    with pytest.raises(ValueError, match="result: expected an iterator over at most 1000"):
        plot.blocks(crown, bbqp.maximal_bicliques(crown), ax=ax)
