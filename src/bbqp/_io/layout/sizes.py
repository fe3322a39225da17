"""A first line that gives the size of what follows, as "m n" or Gset's "vertices edges" do."""

from typing import NamedTuple

from bbqp._io.layout.evidence import Evidence, counts_from_zero, indices
from bbqp._io.text.spelling import whole_numbers


class SizeLine(NamedTuple):
    format: str
    lines: int  # that follow
    vertices: int | None = None


def size_line(seen: Evidence, format: str | None) -> SizeLine | None:
    """`format` is what the user or the file has said, if anything."""
    source, count, sizes = seen.source, len(seen.sheet) - 1, whole_numbers(seen.filled[0])
    headed = seen.header and seen.sheet.separator != " "  # between spaces, it may have been a title
    is_other = headed or source.header is False or counts_from_zero(seen.filled[0])
    if not sizes or not count or is_other:
        return None
    rest = seen.below(1)
    is_shape = len(sizes) < min(rest.width, 3) and sizes[-1] == rest.width
    shape = SizeLine("dense", sizes[0]) if is_shape and format in (None, "dense") else None
    if format == "dense" or rest.width not in (2, 3) or len(sizes) not in (2, 3):
        return shape
    ends = indices([end for row in rest.rows for end in row[:2]]) or [0]
    if len(sizes) == 3:  # Matrix Market without its banner
        fits = sizes[2] == count > 2 and all(1 <= end <= sizes[k % 2] for k, end in enumerate(ends))
        return SizeLine("bipartite", count) if fits else None
    graph = SizeLine("graph", sizes[1], sizes[0])
    fits = graph.lines == count and 1 <= min(ends) <= max(ends) <= sizes[0]
    if rest.width == 3:
        # "m 3" above m lines of three is a shape, unless it fits as a graph of three edges too.
        return shape if shape and shape.lines == count and not fits else graph
    if source.header:
        return graph if fits or source.purpose == "graph" else None
    is_graph = source.purpose == "graph"
    tight = fits and max(ends) == sizes[0] and source.purpose != "matrix"
    if graph.lines == count > 2 and (is_graph or tight):
        seen.doubt("could count vertices and edges or be an edge", "header", refuse=is_graph)
    return None
