"""The order in which a sheet's layout is decided.

A flag wins, then what the file says of itself, then clear evidence. Where two readings fit, the
usual one is taken and the doubt is noted, or the file is refused; either names the flag.
"""

from contextlib import suppress
from dataclasses import replace

from bbqp._io.layout import edges, first_line, matrix
from bbqp._io.layout.comments import with_marked_lines
from bbqp._io.layout.corner import with_corner
from bbqp._io.layout.evidence import Evidence
from bbqp._io.layout.headings import below_headings
from bbqp._io.layout.layout import Layout
from bbqp._io.layout.lists import lists_layout
from bbqp._io.layout.sizes import size_line
from bbqp._io.layout.weights import weight_column
from bbqp._io.source import FileFormatError
from bbqp._io.text.dialects import Declared
from bbqp._io.text.sheet import Sheet


def decide(sheet: Sheet, declared: Declared) -> Layout:
    if declared.format is None:
        sheet = with_marked_lines(sheet)
    if not sheet:
        raise sheet.source.error("holds no data")
    # Files that were joined repeat their header. If it turns out to be none, every line counts.
    if (joined := sheet.without_repeated_top()) is not sheet:
        noted, above = len(sheet.source.doubts), 0
        with suppress(FileFormatError):
            if (layout := _layout(joined, declared)).header:
                above = int(sheet.numbers.searchsorted(layout.body.line_number(0)))
        del sheet.source.doubts[noted:]
        sheet = sheet.without_repeated_top(above)
    return _layout(sheet, declared)


def _layout(sheet: Sheet, declared: Declared) -> Layout:
    source = sheet.source
    format = source.format or ("dense" if source.marginals else declared.format)
    sheet = matrix.as_characters(sheet) or with_corner(sheet)
    if source.names_columns_of(sheet.cells(0)):
        sheet = replace(sheet, source=source.assuming(header=True))
    seen = Evidence.of(sheet)
    if layout := lists_layout(seen, format):
        return layout

    seen, announced, vertices = below_headings(seen), declared.edges, None
    titled = len(seen.sheet) < len(sheet)
    if sizes := size_line(seen, format):
        announced, vertices = (sizes.lines, seen.sheet.line_number(0)), sizes.vertices
        source.check_size(vertices or 0, line=announced[1])
        format, titled = source.format or sizes.format, False
        seen = Evidence.of(replace(seen.sheet.below(1), source=replace(source, header=False)))
    elif not seen.header:
        seen = first_line.below_unworded_header(seen, titled=titled)
    if format == "qubo":  # its terms, or its square matrix
        listed = declared.format == "graph" or vertices or seen.width == 3 < len(seen.sheet)
        format = "graph" if listed else "dense"

    layout = _table_layout(seen, format, titled=titled)
    if announced:
        what = "rows" if layout.format == "dense" else "edges"
        source.check_count(announced[0], len(layout.body), what, announced[1])
    return replace(layout, vertices=vertices)


def _table_layout(seen: Evidence, format: str | None, *, titled: bool) -> Layout:
    """Every line has the same columns: those of a matrix, or of an edge."""
    header, source = seen.header, seen.source
    width, told = max(seen.width, len(header)), format not in (None, "array", "dense")
    if 0 < len(header) < width:
        raise seen.sheet.error(f"has {width} cells, but the header above it has {len(header)}")
    with source.naming():
        groups, ranged = source.chosen_columns(header, width)
    chosen, ends = [column for group in groups for column in group], None
    if format != "dense" and not chosen:
        ends = edges.find_ends(seen, format)
    elif format != "dense":
        if len(groups) >= 2 and sum(map(len, groups[2:])) < 2 and (told or not ranged):
            ends = seen[groups[0][-1]], seen[groups[1][-1]]
        elif told or len(chosen) > len(groups):
            raise source.error("--columns must name an edge's two ends, and perhaps its weight")

    if ends is None:
        first_line.doubt_first_row(seen, titled=titled)
        values = chosen or range(matrix.label_columns(seen), width)
        labels = [0] * (0 not in values and source.row_labels is not False)
        words = matrix.meanings(seen, values)
        return Layout("dense", seen.sheet, header, width, labels, values, words)

    first_line.doubt_first_edge(seen, ends)
    parts = groups[:2] or [[end.index] for end in ends]
    labels = [*parts[0], *parts[1]]
    weights = chosen[len(labels) :] if chosen else weight_column(seen, ends, told=told)
    if format not in ("bipartite", "graph"):
        format = edges.evident_sides(seen, ends, couplings=bool(weights) and not told)
    words = seen[weights[0]].marks if weights else {}
    return Layout(format, seen.sheet, header, width, labels, weights, words, parts)
