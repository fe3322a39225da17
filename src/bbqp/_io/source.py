"""The file being read: what the user said about it, its errors, its doubts and its limits."""

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from bbqp._input.checks import as_choice, as_count, mismatch
from bbqp._input.options import Remedy, TableOptions
from bbqp._system.machine import available_memory
from bbqp._system.memory import require_memory
from bbqp._types import FilePath

# A header that claims more is refused before anything is allocated for it.
MOST_VERTICES = 20_000_000  # rows, columns or vertices
MOST_BYTES = 2**33  # after decompression
_PER_VERTEX = 200  # bytes, for its label and for finding its side

LIST_FORMATS = ("fimi", "baskets", "adjacency", "counted", "gmt")
TEXT_FORMATS = ("dense", "bipartite", "graph", "qubo", *LIST_FORMATS)
BLANKS = ("missing", "zero")
# A space stands for any white space, and with no separator each character is a cell.
SEPARATORS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";", "bar": "|", "none": ""}


class FileFormatError(ValueError):
    """A file's content is damaged, ambiguous or not understood."""


class FileTooLargeError(FileFormatError, MemoryError):
    """A file needs more memory than there is, or than any file is allowed."""


@dataclass(frozen=True)
class FileSource(TableOptions):
    """A path and the options of `bbqp.read`; None leaves an option to the file's content."""

    path: FilePath
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    variable: str | None = None
    separator: str | None = None
    marginals: bool = False
    skip: int | None = None
    comments: bool | None = None
    blank: str | None = None
    terms_add: bool = False  # whether the file says that the terms "i j" and "j i" are two

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.path, str | os.PathLike):
            raise TypeError(mismatch("path", "a str or a Path", self.path))
        for name, choices in {"format": TEXT_FORMATS, "decimal": ".,", "blank": BLANKS}.items():
            if getattr(self, name) is not None:
                as_choice(name, getattr(self, name), tuple(choices))
        for name in ("header", "marginals", "comments"):
            if getattr(self, name) not in (None, True, False):
                raise TypeError(mismatch(name, "True, False or None", getattr(self, name)))
        if self.skip is not None:
            object.__setattr__(self, "skip", as_count("skip", self.skip))
        if (given := self.separator) is not None:
            if not isinstance(given, str) or {*given} & {*'"\r\n'}:
                expected = f"a text without quotes or line ends, or one of {', '.join(SEPARATORS)}"
                raise ValueError(mismatch("separator", expected, given))
            object.__setattr__(self, "separator", SEPARATORS.get(given, given.replace(r"\t", "\t")))

    def assuming(self, **options: Any) -> Self:
        """Add what the file says of itself, where the user has said nothing."""
        unsaid = {name: value for name, value in options.items() if getattr(self, name) is None}
        return replace(self, **unsaid)

    def names_columns_of(self, line: list[str]) -> bool:
        """Whether `columns` names a cell of this line, which must then be the header."""
        given = self.columns.split(",") if isinstance(self.columns, str) else self.columns or ()
        names = {name.strip() for part in given for name in (str(part), *str(part).split("+"))}
        return any(name.strip("0123456789-") for name in names.intersection(line))

    @property
    def keeps_last_row(self) -> bool:
        return bool(self.row_labels)

    def advice(self, *remedies: Remedy) -> str:
        def flag(name: str, value: Any) -> str:
            name = name.replace("_", "-")
            if isinstance(value, bool):
                return f"--{name}" if value else f"--no-{name}"
            return f"--{name} {shlex.quote(str(value))}"

        spelled = (" ".join(flag(*option) for option in each.items()) for each in remedies)
        return f"say {' or '.join(spelled)}"

    def error(self, cause: str, line: int | None = None) -> FileFormatError:
        place = "" if line is None else f", line {line}"
        return FileFormatError(f"{os.fspath(self.path)}{place}: {cause}")

    def doubt(self, cause: str, line: int | None = None) -> None:
        """Note that another reading fits too. The cause names the flag that settles it."""
        self.doubts.append(cause if line is None else f"line {line}: {cause}")

    @contextmanager
    def reporting_damage(self, kind: str) -> Iterator[None]:
        """Report the many errors that another library's reader raises as damage to the file."""
        try:
            yield
        except (FileFormatError, MemoryError):
            raise
        except Exception as cause:
            raise self.error(f"is a damaged or incomplete {kind} file ({cause})") from cause

    @contextmanager
    def naming(self) -> Iterator[None]:
        """Put the file's name before a complaint about what came from it."""
        try:
            yield
        except FileFormatError:
            raise
        except (TypeError, ValueError, OverflowError) as cause:
            raise self.error(str(cause)) from None

    @contextmanager
    def within_memory(self) -> Iterator[None]:
        """Name the file and the limit wherever the memory runs out."""
        try:
            yield
        except FileFormatError:
            raise
        except MemoryError as cause:
            needs = str(cause)
            if " is available" not in needs:
                needs = f"the memory ran out, with {available_memory() / 1e6:,.0f} MB available"
            raise self.too_large(f"is beyond the limit of the memory: {needs}") from None

    def too_large(self, cause: str, line: int | None = None) -> FileTooLargeError:
        return FileTooLargeError(str(self.error(cause, line)))

    def check_size(self, *sizes: int, line: int | None = None) -> None:
        claim = "×".join(map(str, sizes))
        if not all(0 <= size <= MOST_VERTICES for size in sizes):
            raise self.too_large(f"claims a size of {claim}; the limit is {MOST_VERTICES:,}", line)
        require_memory(_PER_VERTEX * sum(sizes), f"its size of {claim}")

    def check_count(self, promised: int, found: int, what: str, line: int | None) -> None:
        if found != promised:
            verdict = "; it is cut short" if found < promised else ""
            raise self.error(f"announces {promised} {what} but holds {found}{verdict}", line)

    def check_version(self, version: int, newest: int) -> None:
        if not 1 <= version <= newest:
            raise self.error(
                f"has format version {version}, but this bbqp reads up to version {newest}; "
                "a newer bbqp may read it"
            )


_NO_OPTIONS = ("path", "purpose", "call", "doubts", "zero_edges", "terms_add")
OPTIONS = tuple(each.name for each in fields(FileSource) if each.name not in _NO_OPTIONS)
