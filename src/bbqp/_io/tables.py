"""Workbooks and Parquet files, turned into CSV so that their layout is decided like any other."""

import io
import re
import zipfile
from typing import Any

from bbqp._io.source import FileSource
from bbqp._io.text.decoding import tidied
from bbqp._io.unpacking import check_unpacked
from bbqp._system.extras import require
from bbqp._system.memory import require_memory

_PER_CELL = 40  # bytes, in a library's table and as text


def workbook_text(source: FileSource, data: bytes) -> tuple[FileSource, str]:
    """The sheet that was asked for, or else the first that holds a table."""
    calamine = require("python_calamine", "tables", f"{source.path}: an Excel workbook")
    with source.reporting_damage("Excel workbook"):
        has_errors = _inspected(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if source.variable is not None and source.variable not in names:
            held = ", ".join(map(repr, names))
            raise source.error(f"has no sheet {source.variable!r}. It holds {held}")
        wanted = (name for name in names if source.variable in (None, name))
        sheets = (sheet for sheet in map(book.get_sheet_by_name, wanted) if _is_table(sheet))
        first, second = next(sheets, None), next(sheets, None)
        if first is None:
            raise source.error("holds no data")
        if second is not None:
            source.doubt(
                f"the sheet {first.name!r} is read, but {second.name!r} holds data too; "
                "name one with --variable"
            )
        rows = first.to_python(skip_empty_area=False)
    text = "\n".join(",".join(map(_spelled, row)) for row in rows)
    # The library gives a blank for a cell such as #DIV/0!, which must not pass for a zero.
    source = source.assuming(blank="missing") if has_errors else source
    return source.assuming(separator=",", comments=False), tidied(text.replace("\0", ""))


def _is_table(sheet: Any) -> bool:
    """Unlike an empty sheet, or one of notes."""
    return sheet.width > 1 or any(isinstance(row[0], float) for row in sheet.to_python())


def _inspected(data: bytes) -> bool:
    """Refuse a sheet that is too large, and return whether some cell holds an error.

    One stray cell far from the others has the library allocate all that lie between.
    """
    if not data.startswith(b"PK"):
        return False
    has_errors = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in filter(re.compile(r"xl/worksheets/[^/]+\.xml").fullmatch, archive.namelist()):
            xml = archive.read(name)
            has_errors = has_errors or b' t="e"' in xml
            if found := re.search(rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', xml[:4096]):
                width = sum((code - ord("@")) * 26**k for k, code in enumerate(found[1][::-1]))
                cells = width * int(found[2])
                require_memory(_PER_CELL * cells, f"a sheet of {cells:,} cells")
    return has_errors


def _spelled(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, int) or cell == "":
        return str(cell)
    return '"' + " ".join(str(cell).splitlines()).replace('"', '""') + '"'


def parquet_text(source: FileSource, data: bytes) -> tuple[FileSource, str]:
    """An index that pandas stored comes first, as it does in CSV."""
    parquet = require("pyarrow.parquet", "tables", f"{source.path}: a Parquet file")
    import pyarrow
    import pyarrow.csv

    with source.reporting_damage("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        cells = about.num_rows * about.num_columns
        require_memory(_PER_CELL * cells, f"a table of {cells:,} cells")
        groups = map(about.row_group, range(about.num_row_groups))
        check_unpacked(source, sum(group.total_byte_size for group in groups))
        table = file.read(use_threads=False)
        columns = {}
        for level in (table.schema.pandas_metadata or {}).get("index_columns", ()):
            if isinstance(level, str):
                columns[level] = table[level]
            elif (level["start"], level["step"], level["name"]) != (0, 1, None):
                numbers = range(level["start"], level["stop"], level["step"])[: len(table)]
                columns[level["name"] or ""] = pyarrow.array(numbers)
        labelled = bool(columns) or None
        columns |= zip(table.column_names, table.columns, strict=True)
        names = [re.sub(r"^__index_level_\d+__$", "", name) for name in columns]
        written = io.BytesIO()
        pyarrow.csv.write_csv(pyarrow.table([*map(_writable, columns.values())], names), written)
        text = written.getvalue().decode().replace("\0", "")
    known = {"separator": ",", "decimal": ".", "comments": False, "skip": 0, "header": True}
    return source.assuming(row_labels=labelled, **known), text


def _writable(column: Any) -> Any:
    import pyarrow
    import pyarrow.compute

    if pyarrow.types.is_list(column.type) or pyarrow.types.is_large_list(column.type):
        return pyarrow.compute.binary_join(column.cast(pyarrow.list_(pyarrow.string())), "|")
    # The shortest spelling of a narrow float is not its value.
    return column.cast("double") if pyarrow.types.is_floating(column.type) else column
