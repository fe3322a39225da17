import csv
import json
from pathlib import Path

import numpy as np
import pytest

EXPRESSION = (Path(__file__).parents[2] / "examples" / "expression.csv").read_text()
GENES, SAMPLES = ["g2", "g5", "g9", "g14", "g18", "g23", "g27"], ["s1", "s4", "s8", "s10", "s13"]


def first(shell, flags, text=EXPRESSION):
    return shell.json(f"biclusters a.csv --count 2 {flags}", **{"a.csv": text})["biclusters"][0]


def test_blocks_come_in_the_labels_of_a_file_with_gaps(shell):
    *lines, last = EXPRESSION.splitlines()
    block = first(shell, "--standardize rows", "\n".join([*lines, last.rpartition(",")[0] + ",NA"]))
    assert (block["row_labels"], block["col_labels"]) == (GENES, SAMPLES)


def test_low_blocks_have_negative_means(shell):
    header, *lines = EXPRESSION.splitlines()
    negated = "\n".join([header, *(line.replace(",", ",-") for line in lines)])
    high, low = (
        first(shell, "--standardize rows"),
        first(shell, "--standardize rows --low", negated),
    )
    assert low == high | {"mean": -high["mean"]}


def test_sizes_and_no_standardising(shell):
    block = first(shell, "--standardize none --shape 3, --max-cols 2")
    assert (len(block["rows"]), len(block["cols"])) == (3, 2)
    assert block["mean"] > 9
    assert "count: expected" in shell.error("biclusters a.csv --count 0")


def test_csv_has_a_line_for_each_member(shell):
    command = "biclusters a.csv --count 1 --standardize rows --seed 0 -o out.csv --json"
    (block,) = json.loads(shell.text(command, **{"a.csv": EXPRESSION}))["biclusters"]
    lines = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [line["label"] for line in lines] == GENES + SAMPLES
    assert {float(line["score"]) for line in lines} == {block["score"]}


def test_a_table_without_a_block_says_so(shell):
    out = shell.text("biclusters a", a="1 1 1 1\n" * 5)
    assert "0 biclusters\n" in out
    assert "stopped as no other block has a positive score" in out


@pytest.mark.parametrize(
    "command",
    ["biclusters --standardize none", "cover", "factorize --rank 2", "factorize --signs --rank 2"],
)
def test_plot_draws_the_blocks_with_their_labels(shell, command):
    matplotlib = pytest.importorskip("matplotlib")
    table = ",tea,jam,ham,egg\nann,1,1,0,0\nbob,1,1,0,0\ncy,0,0,1,1\ndee,0,0,1,1\n"
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        shell.text(f"{command} a.csv --steps 99 --seed 0 --plot out.svg", **{"a.csv": table})
    picture = Path("out.svg").read_text(encoding="utf-8")
    assert all(f">{text}</text>" in picture for text in ("ann", "egg"))
    assert " blocks</text>" in picture


def test_a_block_that_noise_could_give_is_not_passed_off_as_significant(shell):
    A = np.random.default_rng(0).normal(size=(200, 50))
    A[:20, :10] += 2
    np.save("a.npy", A)
    found = shell.text("biclusters a.npy --count 2 --steps 2000 --seed 0").splitlines()[0]
    assert found.endswith("2 biclusters; 1 could be noise, with a score under 7")
