"""Fuzz the file readers: any bytes must give a problem or an error that names the file.

pip install atheris
python tests/fuzz/readers.py -max_total_time=600 CORPUS_FOLDER
"""

import contextlib
import io
import runpy
import sys
import tempfile
import typing
import warnings
import zipfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["bbqp._io"], enable_loader_override=False):
    from bbqp._io import reading, source
    from bbqp._types import Purpose

TESTS = Path(__file__).parents[1]
PURPOSES = typing.get_args(Purpose)
FLAGS = [
    *({"format": format} for format in source.TEXT_FORMATS),
    *({name: said} for name in ("header", "row_labels", "comments") for said in (True, False)),
    *({"separator": separator} for separator in ("", " ", ",", "::")),
    *({"columns": columns} for columns in ("2,1", "1,2,3", "2-")),
    *({"marginals": True}, {"skip": 1}, {"blank": "zero"}),
]
# What the readers look for with regular expressions, which the fuzzer cannot see into.
TOKENS = [
    *(
        b'"',
        b'""',
        b"\t",
        b";",
        b"|",
        b",",
        b"\n",
        b"\n\n",
        b" # ",
        b"sep=;\n",
        b"% sym\n",
        b"\x1c",
    ),
    *(b"nan", b"true", b"1e308", b"1,500", b"1.500", b"9007199254740991", b"9" * 30, b"Total"),
    *(b"::", b"1/2", b"#tag", b"user,item,", b"964982703", b"[[", b"]]", b" {}", b"x", b"007"),
    *(b"id,", b"source,target\n", b"# Nodes: 2 Edges: 1\n", "\xa0".encode(), "\u0663".encode()),
]
source.MOST_VERTICES = 10_000  # larger claims are only slower


def seeds():
    """The files that the tests read."""
    matrices, edges, arrays, cases = (
        runpy.run_path(TESTS / "io" / f"test_{name}.py")
        for name in ("text_matrices", "edge_lists", "array_files", "layouts")
    )
    yield from (path.read_bytes() for path in (TESTS / "samples").iterdir())
    yield from (case[0] for name in ("READ", "DOUBTED", "REFUSED") for case in cases[name].values())
    yield from (path.read_bytes() for path in (TESTS / "io" / "files").iterdir())
    yield from matrices["SAVED_AS"].values()
    yield from ("4 4\n" + edges["SQUARE"], "% bip\n% 4 5 2\n" + edges["PAIRS"], edges["NAMES"])
    yield from (*arrays["FORMS"].values(), *arrays["REFUSED"].values(), "3 9\n9\n1 3 9\n")


def with_checksums_mended(data):
    """Let changes inside an archive's members reach the code behind the checksum."""
    mended = io.BytesIO()
    with contextlib.suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
        with zipfile.ZipFile(mended, "w") as copy:
            for member in archive.infolist():
                del member.CRC
                copy.writestr(member.filename, archive.read(member))
        return mended.getvalue()
    return data


def read_one(path, data):
    """The first two bytes choose the purpose and a flag, and the rest is the file."""
    (choice, flag), content = data[:2].ljust(2, b"\xff"), data[2:]
    path.write_bytes(with_checksums_mended(content) if choice & 1 else content)
    options = FLAGS[flag] if flag < len(FLAGS) else {}
    file = source.FileSource(path, purpose=PURPOSES[choice // 2 % len(PURPOSES)], **options)
    with contextlib.suppress(source.FileFormatError):
        matrix = reading.load(file)
        for labels, size in zip((matrix.rows, matrix.cols), matrix.values.shape, strict=True):
            assert labels is None or len(labels) == size
        with file.naming():
            matrix.as_problem()


def main():
    warnings.simplefilter("ignore", UserWarning)
    corpus = Path(sys.argv[-1])
    corpus.mkdir(exist_ok=True)
    for number, seed in enumerate(seeds()):
        content = seed.encode() if isinstance(seed, str) else seed
        (corpus / f"seed-{number}").write_bytes(bytes([number % 6 * 2 + 1, 255]) + content)
    with tempfile.TemporaryDirectory() as folder:
        words = Path(folder, "tokens")
        words.write_text(
            "".join('"\\x' + token.hex("_").replace("_", "\\x") + '"\n' for token in TOKENS)
        )
        atheris.Setup(
            [*sys.argv, f"-dict={words}"], lambda data: read_one(Path(folder, "instance"), data)
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
