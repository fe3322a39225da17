"""What the name of a row or a column says about it."""

import re
from collections.abc import Callable, Sequence

from bbqp._input.labels import ONE_SET, THINGS, name_two_sets, names_an_end, stem


def _matching(*patterns: str) -> Callable[[str], bool]:
    """A test of whether a whole name, in any case, matches one of the patterns."""
    pattern = re.compile("|".join(patterns), re.IGNORECASE)
    return lambda name: bool(pattern.fullmatch(name))


_SUBJECT = (
    "genes?|probes?|clones?|otus?|asv|entrez|protein|disease|drug|compound|taxon|species|site"
    "|patient|subject|sample|participant|respondent|employee|student|country|year|transaction"
    "|region|district|county|category"
)
_BUYER = "transaction|order|invoice|basket|receipt|ticket|bill|cart|session|employee|member"
_INDEX = r"|id|idx|index|key|code|sku|name|(?-i:no|No)|no\.|nr|row(.?names?)?|sample|tid|#"
_UNNAMED = r"unnamed: ?0(\.\d)?"  # pandas' index, read and saved again
_IDENTIFIER = rf".*[ _.-](id|no|nr|code|key)|id[ _.-].*|({_SUBJECT})id|(?-i:.*[a-z](I[dD]|No|Code))"
_TIME = r"(.*[ _.])?(unix)?(time(stamp|set)?|date(time)?|ts|when|at)"
_PERIOD = r"(.*[ _.])?(year|yr|month|week|day|hour|released|born)|(?-i:.*[a-z]Year)"
_TEXT = ".*(name|title|description|comments?|notes?|text|review|url)|tags?"
_TOTAL = "all|(grand |sub-?)?totals?|sum"
_FIRST_LABELS = 200

names_an_index = _matching(_INDEX, _UNNAMED, "label")
names_an_identifier = _matching(_IDENTIFIER)  # such as "GeneID" or "patient_id"
names_a_time = _matching(_TIME)
names_a_time_or_period = _matching(_TIME, _PERIOD)
names_a_description = _matching(_INDEX, _UNNAMED, _IDENTIFIER, _TIME, _PERIOD, _TEXT)
names_a_negation = _matching("(is.?)?(denied|revoked|disabled|deleted|expired|blocked|cancell?ed)")
names_a_total = _matching(_TOTAL)
names_a_summary = _matching(f"(.*[^a-z])?({_TOTAL}|mean|average|avg)([^a-z].*)?")  # "North total"
names_a_list = _matching("itemset|basket", *(f"{thing}s" for thing in THINGS))
names_only_a_weight = _matching(".*(weight|rating|stars).*")  # any table may have a "count"
NAMES_OF_WEIGHTS = (  # the likeliest first
    _matching(r"(edge[ _.]?)?weights?"),
    _matching(r"(.*[ _.-])?ratings?|stars|score|values?|val|w|j|coupling|coef(ficient)?"),
    _matching(r"counts?|n|freq(uency)?|amount|quantity|qty|plays|strength"),
)
_names_a_subject, _names_a_buyer = _matching(_SUBJECT), _matching(_BUYER)
_names_a_loose_end = _matching(_IDENTIFIER, "id|[uvij]")
_is_figure = _matching(r"[-+]?[0.,]*(e[-+]?0)?")


def names_the_rows(name: str) -> bool:
    """Whether the name is usual above a column of labels."""
    tests = names_an_index, names_an_identifier, names_an_end, _names_a_subject
    return any(test(name) for test in tests)


def could_name_ends(names: Sequence[str]) -> bool:
    """Whether a line above pairs of names is their header. Even "u,v" is no likely edge."""

    def could(name: str) -> bool:
        bare = re.sub("(?i)[ _]?[12ab]$", "", name)  # as in "user 1" or "item_b"
        return _names_a_buyer(stem(name)) or any(map(names_an_end, (name, bare)))

    count = sum(could(name) or _names_a_loose_end(name) for name in names)
    return count >= 2 and not (len(names) > 2 and is_series(names))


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
    buyers = [k for k, name in enumerate(stems) if _names_a_buyer(name) and k not in ends]
    return [*buyers[:1], *ends] if len(ends) == 1 and stems[ends[0]] in THINGS else ends


def name_an_edge(header: Sequence[str]) -> bool:
    """Whether two columns are plainly the ends of an edge, unlike any two ids."""
    pair = [header[k] for k in candidate_ends(header[:99])[:2]]
    return len(pair) == 2 and (name_two_sets(*pair) or not any(map(names_an_identifier, pair)))


def is_series(names: Sequence[str]) -> bool:
    """Whether names differ only in their digits, as V1, V2 and V3 do."""
    stems = {re.sub(r"\d+", "0", name) for name in names}
    return len(stems) == 1 < len(set(names)) and not _is_figure(stems.pop())


def first_is_unlike(labels: Sequence[object]) -> bool:
    """Whether the first label differs from all the next in its use of capitals and digits."""
    names = map(str, labels[:_FIRST_LABELS])
    styles = [(name.islower(), name.isupper(), any(map(str.isdigit, name))) for name in names]
    return len(styles) > 2 and styles[0] not in styles[1:] and not styles[0][2]
