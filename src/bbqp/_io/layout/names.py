"""What the names in a header say about their columns."""

import re
from collections.abc import Sequence

from bbqp._input.labels import ONE_SET, THINGS, name_two_sets, names_an_end, stem
from bbqp._input.table_check.names import (
    is_series,
    names_a_time,
    names_an_identifier,
    names_an_index,
    names_the_rows,
)

_BUYERS = "transaction order invoice basket receipt ticket bill cart session employee member"
_WEIGHTS = (
    r"(edge[ _.]?)?weights?",
    r"(.*[ _.-])?ratings?|stars|score|values?|val|w|j|coupling|coef(ficient)?",
    r"counts?|n|freq(uency)?|amount|quantity|qty|plays|strength",
)
_DESCRIPTION = re.compile(r"(?i).*(name|title|description|comments?|notes?|text|review|url)|tags?")
_LOOSE_END = re.compile(r"(?i)id|[uvij]|(.+?)[ _]?[12ab]")


def names_a_description(name: str) -> bool:
    """Such as a title, a date or an id, which weighs nothing."""
    index = names_an_index(name) and name.lower() != "label"  # which may be "positive"
    known = index or names_an_identifier(name) or names_a_time(name, or_period=True)
    return known or bool(_DESCRIPTION.fullmatch(name))


def names_only_a_weight(name: str) -> bool:
    """Unlike "value" or "count", which any table may have."""
    return bool(re.search(r"weight|rating|stars", name.lower()))


def is_stacked(header: Sequence[str]) -> bool:
    """As pandas saves a stacked frame, whose two levels have no names."""
    return [*map(bool, header)] == [False, False, True]


def weight_among(header: Sequence[str], columns: Sequence[int]) -> int | None:
    """The column whose name is most like that of a weight."""
    letters = [k for k in columns if k < len(header) and len(header[k]) == 1]
    if len(letters) > 2:  # N is then one of C, N and P
        columns = [k for k in columns if k not in letters]
    for pattern in _WEIGHTS:
        for column in columns:
            if column < len(header) and re.fullmatch(pattern, header[column].lower()):
                return column
    return None


def could_name_ends(names: Sequence[str]) -> bool:
    """Whether a line above pairs of names is their header. Even "u,v" is no likely edge."""

    def could(name: str) -> bool:
        loose = _LOOSE_END.fullmatch(name)
        known = names_an_end(name) or stem(name) in _BUYERS.split()
        return known or bool(loose and (not loose[1] or names_an_end(loose[1])))

    if len(names) > 2 and is_series(names):
        return False
    return sum(could(name) or names_an_identifier(name) for name in names) >= 2


def candidate_ends(header: Sequence[str]) -> list[int]:
    """The columns that are named as ends. A source and a target go before all others."""
    stems = [*map(stem, header)]
    for pair in ONE_SET:
        if all(name in stems for name in pair):
            return sorted(map(stems.index, pair))
    twins = [k for k, name in enumerate(stems) if re.fullmatch(r"(node|vertex|id)_?\w", name)]
    if len(twins) == 2:
        return twins
    named = (k for k, name in enumerate(header) if names_an_end(name) or names_an_identifier(name))
    ends = [k for k in named if stems.index(stems[k]) == k]  # not user_name beside user_id
    buyers = [k for k, name in enumerate(stems) if name in _BUYERS.split() and k not in ends]
    return [*buyers[:1], *ends] if len(ends) == 1 and stems[ends[0]] in THINGS else ends


def name_an_edge(header: Sequence[str]) -> bool:
    """Whether two columns are plainly the ends of an edge, unlike any two ids."""
    pair = [header[k] for k in candidate_ends(header[:99])[:2]]
    return len(pair) == 2 and (name_two_sets(*pair) or not any(map(names_an_identifier, pair)))


def name_lists(header: Sequence[str]) -> bool:
    """Such as "items", or "TID,Items"."""
    last = header[-1].lower()
    plural = last in ("itemset", "basket") or (last.endswith("s") and last[:-1] in THINGS)
    return plural or (len(header) > 1 and names_the_rows(header[0]))
