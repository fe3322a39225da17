"""Translates the Cython modules that have changed into C. CMake calls this.

One process serves all modules, because starting Cython takes longer than translating most of them.

Usage: python transpile.py OUTPUT_FOLDER DIRECTIVES MODULE.pyx...
"""

import sys
from pathlib import Path

from Cython.Build.Dependencies import create_dependency_tree
from Cython.Compiler.Main import main

# Cython's own support for memoryviews is compiled once, and not into every module.
SHARED = "bbqp._native._cyutility"


def cython(*arguments: object) -> None:
    sys.argv = ["cython", *map(str, arguments)]
    main(command_line=1)


def is_stale(c_file: Path, source: str) -> bool:
    sources = create_dependency_tree().all_dependencies(source)
    newest = max(Path(name).stat().st_mtime for name in sources)
    return not c_file.exists() or c_file.stat().st_mtime < newest


def transpile(folder: Path, directives: str, sources: list[str]) -> None:
    settings = folder / "directives.txt"
    afresh = not settings.exists() or settings.read_text() != directives
    for source in sources:
        c_file = folder / Path(source).with_suffix(".c").name
        if afresh or is_stale(c_file, source):
            cython("-X", directives, "--shared", SHARED, source, "-o", c_file)
    if afresh:
        cython("-X", directives, "--generate-shared", folder / "_cyutility.c")
        settings.write_text(directives)


if __name__ == "__main__":
    transpile(Path(sys.argv[1]), sys.argv[2], sys.argv[3:])
