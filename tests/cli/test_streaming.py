import csv
import json
import signal
import subprocess
import sys

import numpy as np
import pytest

PAIRS = 'user,item\nann,tea\nann,"jam; ""fig"", red"\n=bob,tea\n'
JAM = 'jam; "fig", red'


def crown(size):
    return "\n".join(" ".join(map(str, row)) for row in 1 - np.eye(size, dtype=int))


def test_text_has_one_biclique_a_line(shell):
    lines = shell.text("biclique a.csv --all", **{"a.csv": PAIRS}).splitlines()
    assert sorted(lines) == [f"2\tann × tea, {JAM}", "2\tann, =bob × tea"]


def test_json_lines(shell):
    out = shell.text("biclique a.csv --all --json --min-cols 2", **{"a.csv": PAIRS})
    assert json.loads(out) == {"value": 2, "row_labels": ["ann"], "col_labels": ["tea", JAM]}


def test_csv_keeps_any_label_apart_and_runs_none(shell):
    header, *lines = csv.reader(
        shell.text("biclique a.csv --all --csv", **{"a.csv": PAIRS}).splitlines()
    )
    assert header == ["value", "rows", "columns"]
    sides = sorted(list(csv.reader(line[1:], delimiter=";")) for line in lines)
    assert sides == [[["ann"], ["tea", JAM]], [["ann", "'=bob"], ["tea"]]]


@pytest.mark.parametrize(("ending", "flag"), [("txt", ""), ("csv", "--csv"), ("jsonl", "--json")])
def test_a_file_gets_what_would_be_printed(shell, ending, flag):
    out = shell.text(f"biclique a.csv --all -o all.{ending}", **{"a.csv": PAIRS})
    assert out == "saved all 2 maximal bicliques\n"
    saved = (shell.folder / f"all.{ending}").read_text(encoding="utf-8")
    assert saved == shell.text(f"biclique a.csv --all {flag}")


def test_a_limit_that_cuts_the_list_says_so(shell):
    status, out, err = shell.run("biclique a --all --steps 50 -o b.csv --json", a=crown(40))
    count = len((shell.folder / "b.csv").read_text().splitlines()) - 1
    assert json.loads(out) == {"count": count, "complete": False, "stop_reason": "steps"}
    assert status == 0
    assert err.startswith("bbqp: warning: ")
    assert f"the list is incomplete: the limit on steps cut it short after {count} " in err


@pytest.mark.parametrize(
    "flags",
    [
        "--balanced",
        "--proof exact",
        "--config vns",
        "--plot a.png",
        "--csv --json",
        "--output a.npz",
    ],
)
def test_options_that_do_not_apply_are_named(shell, flags):
    assert flags.split()[0] in shell.error(f"biclique a --all {flags}", a=crown(3))
    assert "--all" in shell.error("biclique a --csv")


@pytest.fixture
def endless(tmp_path):
    (tmp_path / "crown.txt").write_text(crown(60))
    command = [sys.executable, "-m", "bbqp", "biclique", tmp_path / "crown.txt", "--all"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline().startswith(b"59\t")
            yield process
        finally:
            process.kill()


def test_a_closed_pipe_ends_an_endless_list_quietly(endless):
    endless.stdout.close()
    assert (endless.wait(60), endless.stderr.read()) == (141, b"")


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGINT for another process")
def test_ctrl_c_ends_an_endless_list(endless):
    endless.send_signal(signal.SIGINT)
    err = endless.communicate(timeout=60)[1]
    assert endless.returncode == 130
    assert err.startswith(b"bbqp: interrupted after ")
