"""A few columns of whole numbers may be a matrix or a list of edges."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from bbqp._input.table_check.columns import MANY
from bbqp._input.table_check.names import is_series
from bbqp._io.layout import names
from bbqp._io.layout.evidence import Evidence, distinct, indices
from bbqp._io.text.spelling import is_word

SAY_FORMAT = (
    "say --format dense, --format bipartite (the two ends come from two sets) "
    "or --format graph (from one)"
)
_GRAPHS = ("graph", "bipartite")  # the purposes that expect edges
_WIDEST_LIST = 8

Pairs = list[tuple[str, str]]


def lists_pairs(header: Sequence[str], seen: Evidence, ends: tuple[int, int], array: bool) -> bool:
    """Decide by the purpose. An `array`, such as a frame with its index, is presumed a matrix."""
    purpose, pairs = seen.source.purpose, seen.pairs(ends)
    weighted = seen.width > ends[1] + 1
    beyond_binary = any(max(indices([end]) or [0]) > 1 for pair in set(pairs) for end in pair)
    titles = header[ends[0] :]
    named = names.weight_among(titles, [2]) is not None or names.could_name_ends(titles)
    labelled = ends[0] > 0 and seen.holds_names(0)
    could = beyond_binary and _meet(pairs) and len(pairs) > seen.width - ends[0] and not labelled
    if could and ends[0] and purpose in (*_GRAPHS, "binary"):  # after an index that only counts
        counts = min(indices(seen.column(0)) or [0]) < len(seen.sheet)
        array = not named and (weighted or not counts or (seen.complete and not _recur(pairs)))
    if beyond_binary and purpose == "binary":
        if not (weighted and max(seen.numbers(ends[1] + 1), default=0) > 1) and not labelled:
            return True
        purpose = "bipartite"  # as these are counts, whether of a table or of edges
    if array or (purpose == "graph" and _is_adjacency(seen)):
        shown = bool(titles) and ends[0] > 0 and (named or _shows_edges(titles, pairs))
        if could and array and (purpose in _GRAPHS or shown):
            seen.sheet.doubt(f"is read as a matrix, but could be edges; {SAY_FORMAT}")
        return False
    if purpose in _GRAPHS and beyond_binary:
        if not named and _could_be_matrix(seen, pairs, weighted):
            seen.sheet.doubt(f"is read as edges, but could be a matrix; {SAY_FORMAT}")
        return True
    if purpose in _GRAPHS:
        has_zeros = weighted and {*seen.numbers(ends[1] + 1)} in ({0}, {0, 1})
        labelled = seen.holds_names(0) and distinct(seen.column(0))
        if (
            has_zeros
            or labelled
            or not distinct(pairs)
            or (header and not names.could_name_ends(header))
        ):
            return False
    elif not beyond_binary or not _meet(pairs):
        return False
    elif purpose == "spins" and weighted and _is_ising_list(seen):
        return True
    raise seen.sheet.error(
        f"these {seen.width} columns could be a matrix or an edge list; {SAY_FORMAT}"
    )


def doubt_wide_matrix(seen: Evidence, ends: tuple[int, int]) -> None:
    """Edges with further columns show only if they come in groups, by their first end."""
    pairs = seen.pairs(ends)
    firsts, seconds = ({pair[side] for pair in pairs} for side in (0, 1))
    runs = 1 + sum(a[0] != b[0] for a, b in pairwise(pairs))
    grouped = (
        runs == len(firsts) <= 0.75 * len(pairs) and distinct(pairs) and not seconds <= {"0", "1"}
    )
    narrow = seen.width <= min(_WIDEST_LIST, len(pairs) + 1)
    if grouped and narrow and seen.source.purpose in (*_GRAPHS, "binary"):
        seen.sheet.doubt(
            f"is read as a matrix, but could be edges with further columns; {SAY_FORMAT}"
        )


def _shows_edges(titles: Sequence[str], pairs: Pairs) -> bool:
    """Whether a frame with its index looks like edges, even to those who expect a matrix."""
    # Small numbers repeat by chance, so under a,b,c or 0,1,2 they need some order too.
    worded = not is_series(titles) and max(map(len, titles)) > 1
    return (
        distinct(pairs) and _recur(pairs) and (worded or (len(pairs) >= MANY and _in_order(pairs)))
    )


def _recur(pairs: Pairs) -> bool:
    """Whether the ends on both sides come again, as vertices do, while the pairs seldom do."""
    most = max(len(set(side)) for side in zip(*pairs, strict=True))
    return most <= 0.75 * len(pairs) and len(set(pairs)) > 0.9 * len(pairs)


def _in_order(pairs: Pairs) -> bool:
    """Whether the lines are sorted by an end, or the numbers of the two ends lie apart."""
    low, high = sorted(indices(side) or [0] for side in zip(*pairs, strict=True))
    return sorted(low) == low or sorted(high) == high or max(low) < min(high)


def _meet(pairs: Pairs) -> bool:
    """Edges meet in vertices, whereas a matrix's row labels all differ."""
    ends = Counter(end for pair in pairs for end in pair)
    if len(pairs) <= 2 or max(ends.values()) == 1:
        return False
    return not all(is_word(pair[0]) and ends[pair[0]] == 1 for pair in pairs)


def _is_adjacency(seen: Evidence) -> bool:
    return seen.is_symmetric() and all(
        indices([row[k]]) == [0] for k, row in enumerate(seen.filled)
    )


def _could_be_matrix(seen: Evidence, pairs: Pairs, weighted: bool) -> bool:
    """Whether nothing shows that the lines are edges: no order, and no vertices to meet in."""
    if len(pairs) < 2 or not (seen.complete or seen.counts_up(0)):
        return False
    firsts, seconds = ([pair[side] for pair in pairs] for side in (0, 1))
    one_graph = seen.source.purpose == "graph" and not distinct([*firsts, *seconds])
    if distinct(firsts) and (weighted or distinct(seconds)) and not one_graph:
        return True
    rows, columns = indices(firsts), indices(seconds)
    if not weighted or not rows or not columns:
        return False
    if len(pairs) >= MANY and len(set(pairs)) < 0.8 * len(pairs):
        return True
    if _in_order(pairs) or _gapless(rows) or _gapless(rows + columns):
        return False
    greatest = max(seen.numbers(seen.width - 1), default=0)
    return greatest / 3 < max(rows + columns) < 3 * greatest


def _gapless(numbers: list[int]) -> bool:
    return min(numbers) <= 1 and max(numbers) - min(numbers) + 1 == len(set(numbers))


def _is_ising_list(seen: Evidence) -> bool:
    """Many pairs, none twice, that use every number from 0 or 1 up, do not arise by chance."""
    pairs = [tuple(seen.sheet.split(line)[:2]) for line in seen.sheet.lines]
    spins = indices([*{end for pair in pairs for end in pair}])
    return len(pairs) >= MANY and distinct(pairs) and _gapless(spins or [2])
