"""Formats that say what they are. Each becomes a plain sheet, or is refused by its name."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice

from bbqp._io.source import FileSource
from bbqp._io.text.brackets import bracketed_sheet
from bbqp._io.text.latex import latex_sheet
from bbqp._io.text.sheet import Sheet
from bbqp._io.text.spelling import whole_numbers

_START = 2**14  # characters in which a format shows itself

# These would pass for a table or a list. Each pattern is matched where the text begins.
_FOREIGN = {
    "DIMACS": r"(?:c.*\n|\s*\n)*+p[ \t]+(?:w?cnf\b|\w+[ \t]+\d+[ \t]+\d+\s(?:.*\n)*?[aen][ \t]+\d)",
    "Pajek": r"(?i)(?:%.*\n|\s*\n)*+\*(?:network|vertices)\b",
    "GCT": r"#1\.[23]\s+\d+\s+\d+",
    "Burmeister (.cxt)": r"B[ \t]*\n(?:.*\n)?\s*\d+[ \t]*\n\s*\d+[ \t]*\n",
    "Octave text": r"(?:#.*\n)*?# name: .*\n# type: ",
    "ARFF": r"(?i)(?:%.*\n|\s*\n)*+@relation\b",
    "GML": r"(?:(?:Creator|Version) .*\n)*+graph\s*\[",
    "XML or HTML, such as GraphML or GEXF,": r"(?i)<(?:\?xml|!doctype|html|table|graphml|gexf)\b",
    "Graphviz": r"(?:strict )?(?:di)?graph\b[^\n{]*\{",
    "Harwell-Boeing": r"(?i).*\n[ \d]+\n[rcpi][suhzr][ae](?: +\d+){3}",
    "LIBSVM": r"[-+\d.,]*(?: \d+:[-+\d.eE]+){2,}+ *\n[-+\d.,]* \d+:[-+\d.eE]+(?!\S)",
    "LP": r"(?i)(?:\\.*\n)*+(?:maxim|minim)i[sz]e\s*\n.*:",
    "NetworkX multiline adjacency list": r"(?:#.*\n)+?# GMT .*\n(?:.*\n)+?\S+ \{",
    "JSON object": r'\[?\s*\{\s*"[^"\n]*"\s*:',
}
# Their plainest forms are a table under some lines of no importance, which these patterns match.
_PREAMBLES = {
    "Pajek": (r"(?i)\s*\*vertices.*\n\s*\*(?:(?P<dense>matrix)|edges|arcs)[ \t]*\n", "*"),
    "ARFF": (r"(?i)(?:[ \t]*+(?:[%@].*)?\n)+?(?P<dense>@data)\b.*\n", "{"),
    "Octave text": (
        r"(?:#.*\n)*?# type: (?:sparse (?:bool )?|(?P<dense>bool |))matrix\n(?:#.*\n)+",
        "#",
    ),
}
_QUBO_LINE = re.compile(
    r"(?:c.*\n|\s*\n)*+p[ \t]+qubo[ \t]+\S+[ \t]+\d+[ \t]+(\d{1,18})[ \t]+(\d{1,18})"
)
_ATTRIBUTES = re.compile(r"[ \t,;|]\{(?:'.*)?\}[ \t]*$")
_VARTYPE = re.compile(r"#\s*vartype=(BINARY|SPIN)")
_KEY = re.compile(r"'[^']{0,30}'")
_WEIGHT = re.compile(r"'weight': (?:np\.(?:\w+\()?)?([^,})_]+)")


@dataclass(frozen=True)
class Declared:
    """What a file says of its own lines."""

    format: str | None = None  # one of `TEXT_FORMATS`; "edges" or "array" leave some of it open
    edges: tuple[int, int] | None = None  # how many there are, and the line that says so


def as_sheet(source: FileSource, text: str) -> tuple[Sheet, Declared]:
    start = text[:_START].lstrip()
    for name, signature in _FOREIGN.items():
        if not source.skip and re.match(signature, start):
            return _below_preamble(source, text, name)
    if _QUBO_LINE.match(start):
        return _qbsolv(source, text)
    if source.separator is None and not source.skip and (sheet := bracketed_sheet(source, text)):
        return sheet, Declared("array")
    if sheet := latex_sheet(source, text):
        return sheet, Declared("array")
    sheet = Sheet.parse(source, text)
    if sheet.lines and _ATTRIBUTES.search(sheet.lines[-1][-_START:]):
        return _networkx(sheet)
    if _is_metis(sheet):
        raise sheet.error("is in the METIS format, which bbqp does not read")
    if any(_VARTYPE.match(line) for line in islice(sheet.comments.values(), 9)):
        sheet.source = replace(sheet.source, terms_add=True)
    return sheet, _from_comments(sheet)


def _is_metis(sheet: Sheet) -> bool:
    """Its first line counts the vertices and the edges, and each further line is a vertex."""
    first = whole_numbers(sheet.lines[0].split()) if sheet and not sheet.source.format else None
    if not first or len(first) != 2 or first[0] != len(sheet) - 1 or first[0] < 2:
        return False
    lengths = Counter(len(line.split()) for line in sheet.below(1).lines)
    ragged = len(lengths) > 1
    return ragged and sum(length * count for length, count in lengths.items()) == 2 * first[1]


def _below_preamble(source: FileSource, text: str, name: str) -> tuple[Sheet, Declared]:
    pattern, further = _PREAMBLES.get(name, ("(?!)", ""))
    found = re.match(pattern, text)
    if not found or further in text[found.end() :] or found[0].count("# name:") > 1:
        raise source.error(
            f"is in the {name} format, which bbqp does not read; save its matrix or edges as CSV"
        )
    sheet = Sheet.parse(replace(source, skip=found[0].count("\n")).assuming(header=False), text)
    return sheet, Declared("edges" if found["dense"] is None else "dense")


def _qbsolv(source: FileSource, text: str) -> tuple[Sheet, Declared]:
    """Lines "i j w" of a model over 0 and 1, in which "i i w" is a linear term."""
    found = _QUBO_LINE.match(text.lstrip(" \t"))
    assert found is not None
    _check_variables(source, "qbsolv", "BINARY")
    text = re.sub(r"(?m)^[ \t]*+[cp].*", "", text)
    sheet = Sheet.parse(replace(source, terms_add=True).assuming(header=False), text)
    return sheet, Declared("graph", (int(found[1]) + int(found[2]), found[0].count("\n") + 1))


def _check_variables(source: FileSource, name: str, vartype: str) -> None:
    """The same terms are another model over other variables."""
    fitting = "spins" if vartype == "SPIN" else "matrix"
    if source.purpose in {"spins", "matrix"} - {fitting} and source.format is None:
        command = "bbqp spins" if vartype == "SPIN" else "bbqp solve"
        raise source.error(
            f"is a {name} file of {vartype} variables; use {command}, "
            "or say --format qubo to take its terms as they are"
        )


def _networkx(sheet: Sheet) -> tuple[Sheet, Declared]:
    """Each line ends on a dictionary. As in NetworkX, an edge without a weight weighs 1."""
    lines, separator, unread = [], " ", None
    weighted = any("'weight'" in line for line in sheet.lines)
    for row, line in enumerate(sheet.lines):
        ends, brace, attributes = line.partition("{")
        if not brace or not ends.endswith((*" \t,;|",)):
            raise sheet.error("expected an edge and its NetworkX attributes", row)
        separator, weight = ends[-1], _WEIGHT.search(attributes)
        lines.append(ends + (weight[1] if weight else "1") if weighted else ends[:-1])
        unread = unread or _KEY.match(attributes)
    if unread and not weighted and sheet.source.columns is None:
        sheet.source.doubt(
            f"the attribute {unread[0]} is left out, but could be the weight; "
            "name it 'weight', or say --columns 1,2"
        )
    source = sheet.source.assuming(header=False, row_labels=False, separator=separator, skip=0)
    source = replace(source, zero_edges=not any(line.endswith("False") for line in lines))
    plain = sheet.rewritten(lines, source=source, separator=source.separator or separator)
    if len(plain.cells(-1)) != 2 + weighted:
        raise sheet.error(f"a node's name holds the separator {separator!r}; use another", -1)
    return plain, Declared("edges")


def _from_comments(sheet: Sheet) -> Declared:
    """KONECT, SNAP, dimod and NetworkX describe a file in the comments above it."""
    first = sheet.line_number(0) if sheet.lines else 0
    above = {line: text.strip(' \t"') for line, text in sheet.comments.items() if line < first}
    konect = re.match(r"%\s*(bip|a?sym)\b", next(iter(above.values()), ""))
    counting = (
        r"%\s*(\d{1,99})\s+\d+\s+\d+\s*$" if konect else r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,99})"
    )
    counts = ((re.match(counting, text), line) for line, text in above.items())
    edges = next(((int(found[1]), line) for found, line in counts if found), None)
    if konect:
        kind = {"bip": "bipartite", "sym": "graph"}.get(konect[1], "edges")
        return Declared(kind, edges)
    if edges:
        return Declared("edges", edges)
    for text in above.values():
        if found := _VARTYPE.match(text):
            _check_variables(sheet.source, "dimod COO", found[1])
            return Declared("graph")
        if re.fullmatch(r"# GMT \w{3} \w{3} [ \d:]+", text):
            return Declared("adjacency")
    return Declared()
