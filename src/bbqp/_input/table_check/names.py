"""What the name of a row or a column says about it."""

import re
from collections.abc import Sequence

from bbqp._input.labels import names_an_end

_FIRST_LABELS = 200
_SUBJECTS = (
    "genes?|probes?|clones?|otus?|asv|entrez|protein|disease|drug|compound|taxon|species|site"
    "|patient|subject|sample|participant|respondent|employee|student|country|year|transaction"
    "|region|district|county|category"
)
_INDEX = r"|id|idx|index|key|code|sku|label|name|no\.?|nr|row(.?names?)?|sample|tid|#"
_IDENTIFIER = re.compile(
    rf"(?i:.*[ _.-](id|no|nr|code|key)|id[ _.-].*|({_SUBJECTS})id)|.*[a-z](I[dD]|No|Code)"
)
_TIME = re.compile(r"(?i)(.*[ _.])?(unix)?(time(stamp|set)?|date(time)?|ts|when|at)")
_PERIOD = re.compile(r"(?i:(.*[ _.])?(year|yr|month|week|day|hour|released|born))|.*[a-z]Year")
_FIGURE = re.compile(r"[-+]?[0.,]*([eE][-+]?0)?")
_NEGATION = re.compile(r"(?i)(is.?)?(denied|revoked|disabled|deleted|expired|blocked|cancell?ed)")
_TOTAL = r"all|(grand |sub-?)?totals?|sum"
_SUMMARY = re.compile(rf"(?i)(?<![a-z])({_TOTAL}|mean|average|avg)(?![a-z])")


def names_an_index(name: str) -> bool:
    return name != "NO" and bool(re.fullmatch(rf"(?i){_INDEX}|unnamed: ?0(\.\d)?", name))


def names_an_identifier(name: str) -> bool:
    """Such as "GeneID" or "patient_id"."""
    return bool(_IDENTIFIER.fullmatch(name))


def names_the_rows(name: str) -> bool:
    """Whether the name is usual above a column of labels."""
    known = names_an_index(name) or names_an_identifier(name) or names_an_end(name)
    return known or bool(re.fullmatch(_SUBJECTS, name.lower()))


def names_a_time(name: str, *, or_period: bool = False) -> bool:
    return bool(_TIME.fullmatch(name) or (or_period and _PERIOD.fullmatch(name)))


def names_a_total(name: str, *, loosely: bool = False) -> bool:
    """Loosely, so do "North total" and "Mean"."""
    return bool(_SUMMARY.search(name) if loosely else re.fullmatch(_TOTAL, name.lower()))


def names_a_negation(name: str) -> bool:
    return bool(_NEGATION.fullmatch(name))


def is_series(names: Sequence[str]) -> bool:
    """Whether names differ only in their digits, as V1, V2 and V3 do."""
    stems = {re.sub(r"\d+", "0", name) for name in names}
    return len(stems) == 1 < len(set(names)) and not _FIGURE.fullmatch(stems.pop())


def first_is_unlike(labels: Sequence[object]) -> bool:
    """Whether the first label differs from all the next in its use of capitals and digits."""
    names = map(str, labels[:_FIRST_LABELS])
    styles = [(name.islower(), name.isupper(), any(map(str.isdigit, name))) for name in names]
    return len(styles) > 2 and styles[0] not in styles[1:] and not styles[0][2]
