import csv
from pathlib import Path

import numpy as np
import pytest

import bbqp

PAIRS = {("ann", "read"), ("ann", "write"), ("bob", "read"), ("bob", "write"), ("bob", "run, now")}
LIST = "user,permission\n" + "".join(f'{user},"{right}"\n' for user, right in sorted(PAIRS))


def lines_of(path):
    return list(csv.reader(Path(path).read_text(encoding="utf-8").splitlines()))


def test_the_two_tables_of_a_cover_join_into_the_list(shell):
    flags = "--max-cols 1 --link-cost 0.5 --row-links users.csv --col-links rights.csv"
    record = shell.json(f"cover list {flags}", list=LIST)
    (top, *users), (head, *rights) = lines_of("users.csv"), lines_of("rights.csv")
    assert (top, head) == (["row", "block"], ["block", "column"])
    assert {(user, right) for user, a in users for b, right in rights if a == b} == PAIRS
    assert (record["rank"], record["links"]) == (3, len(users) + len(rights)) == (3, 8)
    assert "\nlinks    8\n" in shell.text("cover list --max-cols 1")
    assert "links" not in shell.text("cover list")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("cover list --link-cost -1", "--link-cost: expected a finite number of at least 0"),
        ("cover list --link-cost nan", "--link-cost: expected a finite number"),
        ("cover list --max-rows 0", "--max-rows: expected a whole number of at least 1"),
        ("factorize list --false-positive-cost inf", "--false-positive-cost: expected a finite"),
        ("factorize list --false-positive-cost 2 --signs", "not allowed with"),
        ("factorize list -o a.npz", "--output: expected the ending .json or .csv"),
        ("cover list --row-links a.txt", "--row-links: expected the ending .csv"),
        ("cover list -o a.csv --col-links ./a.csv", "--col-links: expected a file of its own"),
    ],
)
def test_a_wrong_flag_is_named(shell, command, message):
    assert message in shell.error(command, list=LIST)


def test_the_cost_of_a_wrong_grant(shell):
    cheap, dear = (
        shell.json(f"factorize list --false-positive-cost {c}", list=LIST) for c in (0.25, 3)
    )
    assert (cheap["cost"], cheap["error"], dear["cost"], dear["error"]) == (0.25, 1, 1, 1)
    assert shell.text("factorize list --false-positive-cost 0.25").startswith("cost     0.25 (opt")


def test_signs_are_saved_compactly_and_opened_again(shell):
    table = "name,a,b,c\nx,1.5,-2,3\ny,4,0.5,-1\n"
    record = shell.json("factorize table --signs --rank 2 -o signs.npz", table=table)
    saved = bbqp.SignFactorization.load("signs.npz")
    assert (saved.U.tolist(), saved.V.tolist()) == (record["U"], record["V"])
    assert (saved.error, saved.row_labels) == (record["error"], ["x", "y"])
    assert np.allclose(bbqp.read("signs.npz").Q, saved.reconstruct())
    assert shell.json("cutnorm signs.npz")["read_as"] == "sign factorization"
