"""A few columns of whole numbers may be a matrix or a list of edges."""

from collections import Counter
from itertools import groupby

from bbqp._input.table_check.columns import MANY
from bbqp._input.table_check.names import could_name_ends, is_series
from bbqp._io.layout.evidence import Evidence, distinct, indices
from bbqp._io.layout.weights import Pair, named_weight, pairs_of
from bbqp._io.text.spelling import is_word

_SAY_FORMAT = (
    "say --format dense, --format bipartite (the two ends come from two sets) "
    "or --format graph (from one)"
)
_GRAPHS = ("graph", "bipartite")  # the purposes that expect edges
_WIDEST_LIST = 8


def lists_pairs(seen: Evidence, ends: Pair, *, array: bool) -> bool:
    """Decide by the purpose. An `array`, such as a frame with its index, is presumed a matrix."""
    purpose, pairs, after = seen.source.purpose, pairs_of(ends), ends[1].index + 1
    indexed, weights, titles = ends[0].index > 0, seen.numbers(after), seen.header[after - 2 :]
    weighted, labelled = seen.width > after, indexed and seen[0].holds_names
    beyond_binary = any(indices([end]) > [1] for end in {*ends[0].cells, *ends[1].cells})
    named = named_weight(seen.columns(after)) or could_name_ends(titles)
    meet = beyond_binary and _meet(ends)
    could = meet and len(pairs) > 2 + weighted and not labelled
    if could and indexed and purpose in (*_GRAPHS, "binary"):  # after an index that only counts
        counts = min(seen[0].indices, default=0) < len(seen.sheet)
        array = not named and (bool(weights) or not counts or (seen.complete and not _recur(ends)))
    if beyond_binary and purpose == "binary":
        if max(weights, default=0) <= 1 and not labelled:
            return True
        purpose = "bipartite"  # as these are counts, whether of a table or of edges
    if array:
        if could and (purpose in _GRAPHS or (indexed and titles and (named or _shows_edges(ends)))):
            doubt_matrix(seen)
        return False
    if purpose == "graph" and _is_adjacency(seen):
        return False
    if purpose in _GRAPHS and beyond_binary:
        if not named and _could_be_matrix(seen, ends, weights):
            seen.sheet.doubt(f"is read as edges, but could be a matrix; {_SAY_FORMAT}")
        return True
    if purpose == "spins" and meet and weighted and _is_ising_list(seen):
        return True
    # Between two or four vertices, edges neither repeat nor weigh nothing, and are named as such.
    own_labels = seen[0].holds_names and seen[0].distinct
    tiny = weights not in ({0}, {0, 1}) and distinct(pairs) and not own_labels
    if meet or (purpose in _GRAPHS and tiny and (not seen.header or could_name_ends(seen.header))):
        cause = f"these {seen.width} columns could be a matrix or an edge list"
        raise seen.sheet.error(f"{cause}; {_SAY_FORMAT}")
    return False


def doubt_matrix(seen: Evidence, kind: str = "", edges: str = "edges") -> None:
    seen.sheet.doubt(f"is read as a matrix{kind}, but could be {edges}; {_SAY_FORMAT}")


def doubt_wide_matrix(seen: Evidence, ends: Pair) -> None:
    """Edges with further columns show only if they come in groups, by their first end."""
    runs, height = [first for first, _ in groupby(ends[0].cells)], len(seen.rows)
    grouped = distinct(runs) and len(runs) <= 0.75 * height and distinct(pairs_of(ends))
    narrow = seen.width <= min(_WIDEST_LIST, height + 1) and not {*ends[1].cells} <= {"0", "1"}
    if grouped and narrow and seen.source.purpose in (*_GRAPHS, "binary"):
        doubt_matrix(seen, edges="edges with further columns")


def _shows_edges(ends: Pair) -> bool:
    """Whether a frame with its index looks like edges, even to those who expect a matrix."""
    # Small numbers repeat by chance, so under a,b,c or 0,1,2 they need some order too.
    titles, pairs = [end.name for end in ends], pairs_of(ends)
    worded = not is_series(titles) and max(map(len, titles)) > 1
    return distinct(pairs) and _recur(ends) and (worded or (len(pairs) >= MANY and _in_order(ends)))


def _recur(ends: Pair) -> bool:
    """Whether the ends on both sides come again, as vertices do, while the pairs seldom do."""
    pairs, most = pairs_of(ends), max(len({*end.cells}) for end in ends)
    return most <= 0.75 * len(pairs) and len({*pairs}) > 0.9 * len(pairs)


def _in_order(ends: Pair) -> bool:
    """Whether the lines are sorted by an end, or the numbers of the two ends lie apart."""
    low, high = sorted(end.indices for end in ends)
    return sorted(low) == low or sorted(high) == high or max(low) < min(high)


def _meet(ends: Pair) -> bool:
    """Edges meet in vertices, whereas a matrix's row labels all differ."""
    mentions = Counter(ends[0].cells + ends[1].cells)
    labelled = all(is_word(first) and mentions[first] == 1 for first in ends[0].cells)
    return len(ends[0].cells) > 2 and max(mentions.values()) > 1 and not labelled


def _is_adjacency(seen: Evidence) -> bool:
    diagonal = [row[k] for k, row in enumerate(seen.filled)] if seen.is_symmetric() else []
    return {*indices(diagonal)} == {0}


def _could_be_matrix(seen: Evidence, ends: Pair, weights: set[float]) -> bool:
    """Whether nothing shows that the lines are edges: no order, and no vertices to meet in."""
    (first, second), pairs = ends, pairs_of(ends)
    if len(pairs) < 2 or not (seen.complete or first.counts_up):
        return False
    one_graph = seen.source.purpose == "graph" and not distinct(first.cells + second.cells)
    if first.distinct and (weights or second.distinct) and not one_graph:
        return True
    if not weights or not first.indices or not second.indices:
        return False
    vertices, repeated = first.indices + second.indices, len({*pairs}) < 0.8 * len(pairs)
    orderly = _in_order(ends) or _gapless(first.indices) or _gapless(vertices)
    alike = max(weights) / 3 < max(vertices) < 3 * max(weights)
    return (repeated and len(pairs) >= MANY) or (alike and not orderly)


def _gapless(numbers: list[int]) -> bool:
    return min(numbers, default=2) <= 1 and max(numbers) - min(numbers) + 1 == len({*numbers})


def _is_ising_list(seen: Evidence) -> bool:
    """Many pairs, none twice, that use every number from 0 or 1 up, do not arise by chance."""
    pairs = [tuple(seen.sheet.split(line)[:2]) for line in seen.sheet.lines]
    spins = indices([*{end for pair in pairs for end in pair}])
    return len(pairs) >= MANY and distinct(pairs) and _gapless(spins)
