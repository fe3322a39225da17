"""A first line that gives the size of what follows, as "m n" or Gset's "vertices edges" do."""

from typing import NamedTuple

from bbqp._io.layout.evidence import Evidence, counts_up, indices
from bbqp._io.text.spelling import whole_numbers

_COULD_COUNT = "could count vertices and edges or be an edge"


class SizeLine(NamedTuple):
    format: str
    lines: int  # that follow
    vertices: int | None = None


def size_line(header: list[str], seen: Evidence, format: str | None) -> SizeLine | None:
    """`format` is what the user or the file has said, if anything."""
    sizes = whole_numbers(seen.filled[0])
    if not sizes or len(sizes) > 3 or len(seen.rows) < 2 or seen.source.header is False:
        return None
    if header and seen.sheet.separator != " ":  # between spaces, it may have been a title
        return None
    rest = seen.below(1)
    if sizes[0] == 0 and counts_up(seen.filled[0]):  # pandas numbers the columns so
        return None
    is_shape = len(sizes) < min(rest.width, 3) and sizes[-1] == rest.width
    shape = SizeLine("dense", sizes[0]) if is_shape and format in (None, "dense") else None
    if format == "dense" or rest.width not in (2, 3):
        return shape
    ends = indices([end for row in rest.rows for end in row[:2]]) or [0]
    if len(sizes) == 2:
        return _graph_sizes(seen, SizeLine("graph", sizes[1], sizes[0]), ends, shape)
    if len(sizes) == 3 and sizes[2] == len(rest.sheet) > 2:  # Matrix Market without its banner
        fits = all(1 <= end <= sizes[k % 2] for k, end in enumerate(ends))
        return SizeLine("bipartite", sizes[2]) if fits else None
    return shape


def _graph_sizes(
    seen: Evidence, graph: SizeLine, ends: list[int], shape: SizeLine | None
) -> SizeLine | None:
    count, source = len(seen.sheet) - 1, seen.source
    fits = graph.lines == count and 1 <= min(ends) <= max(ends) <= (graph.vertices or 0)
    if seen.below(1).width == 3:
        # "m 3" above m lines of three is a shape, unless it fits as a graph of three edges too.
        return shape if shape and shape.lines == count and not fits else graph
    if source.header:
        return graph if fits or source.purpose == "graph" else None
    if graph.lines == count > 2 and source.purpose == "graph":
        raise seen.refusal(_COULD_COUNT, "header")
    if fits and count > 2 and max(ends) == graph.vertices and source.purpose != "matrix":
        seen.doubt(_COULD_COUNT, "header")
    return None
