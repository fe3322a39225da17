"""Translates the Cython modules that have changed into C. CMake calls this.

One process serves all modules, because starting Cython takes longer than translating most of them.

Usage: python transpile.py OUTPUT_FOLDER DIRECTIVES MODULE.pyx...
"""

import gc
import re
import sys
from pathlib import Path

from Cython import __version__ as cython_version
from Cython.Build.Dependencies import create_dependency_tree
from Cython.Compiler.Main import main

# Cython's own support for memoryviews is compiled once, and not into every module.
SHARED = "bbqp._native._cyutility"
# Cython's helpers for Python objects. No hot loop calls them, and they are slow to inline.
INLINED_HELPERS = re.compile(
    rb"\bstatic CYTHON_INLINE(?=[\w\s*]+"
    rb"\b__Pyx_(?:\w+_MEMVIEW|PyObject_\w+|PyLong_\w+|PyIndex_\w+|[GS]etItemInt\w*|ParseKeywords)\()"
)


def cython(c_file: Path, *arguments: object) -> None:
    sys.argv = ["cython", *map(str, arguments), str(c_file)]
    main(command_line=1)
    c_file.write_bytes(INLINED_HELPERS.sub(b"static Py_NO_INLINE", c_file.read_bytes()))


def is_stale(c_file: Path, source: str) -> bool:
    sources = create_dependency_tree().all_dependencies(source)
    newest = max(Path(name).stat().st_mtime for name in sources)
    return not c_file.exists() or c_file.stat().st_mtime < newest


def transpile(folder: Path, directives: str, sources: list[str]) -> None:
    record, settings = folder / "settings.txt", f"{cython_version} {directives}"
    afresh = not record.exists() or record.read_text() != settings
    for source in sources:
        c_file = folder / Path(source).with_suffix(".c").name
        if afresh or is_stale(c_file, source):
            cython(c_file, "-X", directives, "--shared", SHARED, source, "-o")
    if afresh:
        cython(folder / "_cyutility.c", "-X", directives, "--generate-shared")
        record.write_text(settings)


if __name__ == "__main__":
    gc.disable()  # Cython makes many objects and little garbage
    transpile(Path(sys.argv[1]), sys.argv[2], sys.argv[3:])
