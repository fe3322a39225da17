"""The order in which a sheet's layout is decided.

A flag wins, then what the file says of itself, then clear evidence. Where two readings fit, the
usual one is taken and the doubt is noted, or the file is refused; either names the flag.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from bbqp._io.layout import edges, first_line, headings, matrix
from bbqp._io.layout.comments import with_marked_lines
from bbqp._io.layout.corner import with_corner
from bbqp._io.layout.evidence import Evidence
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
    seen = Evidence.of(matrix.as_characters(sheet) or with_corner(sheet))
    if source.names_columns_of(seen.rows[0]):
        seen = replace(seen, sheet=replace(seen.sheet, source=source.assuming(header=True)))
    if layout := lists_layout(seen, format):
        return layout

    header, seen = headings.worded_headings(seen)
    announced, vertices = declared.edges, None
    if sizes := size_line(header, seen, format):
        announced, vertices = (sizes.lines, seen.sheet.line_number(0)), sizes.vertices
        source.check_size(vertices or 0, line=announced[1])
        header, format = [], source.format or sizes.format
        seen = Evidence.of(replace(seen.sheet.below(1), source=replace(source, header=False)))
    elif not header:
        header, seen = headings.unworded_header(seen)
    if format == "qubo":  # its terms, or its square matrix
        listed = declared.format == "graph" or vertices or seen.width == 3 < len(seen.sheet)
        format = "graph" if listed else "dense"

    layout = _table_layout(header, seen, format)
    if announced:
        what = "rows" if layout.format == "dense" else "edges"
        source.check_count(announced[0], len(layout.body), what, announced[1])
    return replace(layout, vertices=vertices)


def _table_layout(header: Sequence[str], seen: Evidence, format: str | None) -> Layout:
    """Every line has the same columns: those of a matrix, or of an edge."""
    width, told = max(seen.width, len(header)), format not in (None, "array", "dense")
    if 0 < len(header) < width:
        raise seen.sheet.error(f"has {width} cells, but the header above it has {len(header)}")
    with seen.source.naming():
        groups, ranged = seen.source.chosen_columns(header, width)
    chosen = [column for group in groups for column in group]
    if format == "dense":
        ends = None
    elif not chosen:
        ends = edges.find_ends(header, seen, format)
        edges.refuse_punctuation(seen, ends or ())
    elif len(groups) in (2, 3) and len(groups[2:] and groups[2]) < 2 and (told or not ranged):
        ends = groups[0][-1], groups[1][-1]
    elif told or len(chosen) > len(groups):
        raise seen.source.error("--columns must name an edge's two ends, and perhaps its weight")
    else:
        ends = None

    if ends is None:
        if not header:
            first_line.doubt_first_row(seen)
        values = chosen or range(matrix.label_columns(header, seen), width)
        labels = [0] * (0 not in values and seen.source.row_labels is not False)
        words = matrix.meanings(seen, values)
        return Layout("dense", seen.sheet, header, width, labels, values, words)

    first_line.doubt_first_edge(header, seen, ends)
    parts = groups[:2] or [[end] for end in ends]
    labels = [*parts[0], *parts[1]]
    weights = chosen[len(labels) :] if chosen else weight_column(header, seen, ends, told=told)
    if format not in ("bipartite", "graph"):
        format = edges.evident_sides(header, seen, ends, couplings=bool(weights) and not told)
    words = seen.marks_in(weights[0]) if weights else {}
    return Layout(format, seen.sheet, header, width, labels, weights, words, parts)
