"""The top left of a Bell table, whose first row and column are marginals."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from bbqp._io.layout.evidence import Evidence, counts_from_zero, counts_up
from bbqp._io.source import FileFormatError
from bbqp._io.text.sheet import Sheet


def with_corner(sheet: Sheet) -> Sheet:
    """A Bell table may have a bar after its first column, and nothing in its corner."""
    source = sheet.source
    if not source.marginals or len(sheet) < 2:
        return sheet
    sheet = _without_bar(sheet)
    seen, spaced = Evidence.of(sheet), sheet.separator == " "
    if source.header or not _lacks_corner(seen):
        return sheet
    edges = seen.rows[0][not spaced :], seen[0].cells[1 : seen.consecutive]
    numbered = all(len(cells) > 1 and counts_from_zero(cells) for cells in edges)
    if numbered and source.header is None and source.row_labels is not False:  # by pandas
        if max(map(len, edges)) == 2:
            seen.doubt("is read as a header, but could be marginals", "header")
        return replace(sheet, source=source.assuming(header=True))
    return sheet.rewritten([f"0{' ' * spaced}{sheet.lines[0].lstrip(' ')}", *sheet.below(1).lines])


def doubt_numbering(seen: Evidence, cells: Sequence[str], what: str, flag: str) -> None:
    """Marginals seldom count up, from the corner or from the cell after it."""
    from_corner = len(cells) > 2 and counts_up(cells) and (cells[0] == "0" or len(cells) > 3)
    if from_corner or (len(cells) > 3 and counts_up(cells[1:])):
        seen.doubt(f"the first {what} is read as marginals, but could be a numbering", flag)


@contextmanager
def suggesting_marginals(sheet: Sheet) -> Iterator[None]:
    """A complaint about the first line may only mean that the flag was forgotten."""
    try:
        yield
    except FileFormatError as error:
        first = len(sheet) > 1 and str(error).startswith(str(sheet.error("")))
        if not first or sheet.source.marginals:
            raise
        table = _without_bar(sheet)
        if not _lacks_corner(Evidence.of(table)):
            raise
        cause = error if table is sheet else sheet.error("the table has no top left cell")
        hint = "if the first row and column are a Bell table's marginals, say --marginals"
        raise FileFormatError(f"{cause}; {hint}") from None


def _without_bar(sheet: Sheet) -> Sheet:
    if sheet.separator == "|" and len(sheet.cells(-1)[-1].split()) > 1:
        return sheet.rewritten((line.replace("|", " ") for line in sheet.lines), separator=" ")
    return sheet


def _lacks_corner(seen: Evidence) -> bool:
    first = seen.rows[0]
    lacks = len(first) == seen.width - 1 if seen.sheet.separator == " " else not first[0]
    return lacks and not any(map(seen.is_name, first)) and not seen[0].holds_names
