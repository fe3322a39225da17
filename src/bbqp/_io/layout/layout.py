"""How a sheet is read: one small value, which the summary shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bbqp._io.text.sheet import Sheet


@dataclass(frozen=True)
class Layout:
    """Columns count from 0 here, and from 1 wherever the user sees them."""

    format: str  # one of `TEXT_FORMATS`, or "edges" or "undirected" until the sides are settled
    body: Sheet  # the lines of data
    header: Sequence[str] = ()
    width: int = 0  # of every line, unless they are lists
    labels: Sequence[int] = ()  # the columns that name a row, or an edge's two ends
    values: Sequence[int] = ()  # the columns of numbers
    words: Mapping[str, float] = field(default_factory=dict)  # spellings that mean a number here
    ends: Sequence[Sequence[int]] = ()  # the columns of which each end of an edge is made
    first_item: int = 0  # of a list, unless it follows the label
    vertices: int | None = None  # they are 1 to this, if the file says so
