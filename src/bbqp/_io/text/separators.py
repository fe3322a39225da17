"""What stands between the cells of a text's lines."""

import re
from collections import Counter

from bbqp._io.text.lines import TextLines
from bbqp._io.text.spelling import is_word

_CANDIDATES = ("::", ";", "|", ",")  # in the order that breaks a tie
_QUOTED = re.compile(r'"[^"]*"')
_TAB_AS_PADDING = re.compile(r"[,;|]\t")
_SAMPLED_LINES, _SAMPLED_CELLS = 21, 40


def choose_separator(lines: TextLines, decimal: str | None) -> str:
    """A tab if there is one; else that which gives lines of one width, and most numbers."""
    # The last line comes first and breaks ties, as titles stand on top.
    spread = range(len(lines) - 1, -1, -(len(lines) // _SAMPLED_LINES + 1))
    sample = [_QUOTED.sub("q", lines[row]) for row in spread]

    def in_most(separator: str) -> bool:
        votes = [separator in line for line in sample]
        return 2 * sum(votes) + votes[0] > len(votes)

    tabbed = [line for line in sample if "\t" in line.strip()]
    if tabbed and in_most("\t") and not all(map(_TAB_AS_PADDING.search, tabbed)):
        return " " if any(map(_has_spaced_numbers, sample)) else "\t"
    usable = [each for each in _CANDIDATES if each != decimal]
    if common := [each for each in usable if in_most(each)]:
        best = max(common, key=lambda separator: _merit(sample, separator))
        return " " if _spaces_do_better(sample[0], best) else best
    return _rare_separator(sample, ["\t", *usable])


def _first_cells(line: str, separator: str | None) -> list[str]:
    return [cell.strip() for cell in line.split(separator, _SAMPLED_CELLS)[:_SAMPLED_CELLS]]


def _merit(sample: list[str], separator: str) -> tuple[int, int, bool]:
    def agreement(lines: list[str]) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(counts.values(), default=0)

    trimmed = [line.rstrip(f"{separator} ") for line in sample]
    cells = [cell for line in sample for cell in _first_cells(line, separator)]
    digits = sum(len(cell) for cell in cells if not is_word(cell))
    punctuates = f"{separator} " in sample[0]  # as in "Smith, J;tea"
    return max(agreement(sample), agreement(trimmed)), digits, not punctuates


def _spaces_do_better(line: str, separator: str) -> bool:
    """Whether the separator only occurs within a label, or as a decimal comma."""
    spaced = _first_cells(line, None)
    numbers = [not is_word(cell) and not cell.endswith(",") for cell in spaced]
    if sum(numbers) < 2 or not all(numbers[1:]):
        return False
    return numbers[0] or any(map(is_word, _first_cells(line, separator)[1:]))


def _has_spaced_numbers(line: str) -> bool:
    """Whether spaces separate numbers too, as where tabs only align them."""
    pieces = (piece.split(" ") for piece in _first_cells(line, "\t") if " " in piece)
    return any(not any(map(is_word, words)) for words in pieces)


def _rare_separator(sample: list[str], candidates: list[str]) -> str:
    """Lists may be mostly of one item, and show their separator in few lines."""
    widths = {len(line.split()) for line in sample}
    counts = {each: sum(each in line.strip() for line in sample) for each in candidates}
    best = max(counts, key=counts.__getitem__)
    names = all(map(is_word, _first_cells(sample[0], None)))
    lines = sample if sample[-1].count(best) > 1 else sample[:-1]  # the top one may be a title
    if widths == {1} and any(best in line and is_word(line.strip()) for line in lines):
        return best
    spaced = sum(len(line.split()) > 1 for line in sample)
    if (
        counts[best]
        and names
        and (widths == {1} or (len(widths) > 1 and 3 * counts[best] > spaced))
    ):
        return best
    return " "
