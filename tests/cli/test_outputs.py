import csv
import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from processes import SLACK

import bbqp
from bbqp._cli.answer import Answer

TABLE = "name,a,b,c,d\n=1+1,5,-1,2,0\n@x,3,-2,4,0\n\x1b[2J;-y,1,-1,1,-9\n"


def test_json_file_is_what_is_printed(shell):
    record = shell.json("solve table -o out.json", table=TABLE)
    assert json.loads(Path("out.json").read_text()) == record
    assert (record["value"], record["col_labels"]) == (16, ["a", "c"])


def test_labels_become_neither_formulas_nor_terminal_codes(shell):
    summary = shell.text("solve table --steps 99 -o out.csv", table=TABLE)
    assert "3 of 3: =1+1, @x, \\x1b[2J;-y" in summary
    assert list(csv.reader(Path("out.csv").read_text().splitlines()))[:5] == [
        ["side", "label", "value"],
        ["row", "'=1+1", "1"],
        ["row", "'@x", "1"],
        ["row", "\x1b[2J;'-y", "1"],
        ["column", "a", "1"],
    ]


def test_progress_goes_to_standard_error(shell):
    shell.text("generate random 80 80 -o problem.npz")
    _, out, err = shell.run(f"solve problem.npz --seconds {0.2 + SLACK / 5} --progress --json")
    assert "value" in json.loads(out)
    assert "%|" in err


def test_plot(shell):
    pytest.importorskip("matplotlib")
    shell.text("solve table --steps 99 --plot out.svg", table=TABLE)
    assert "the 3 chosen first" in Path("out.svg").read_text()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "required: COMMAND"),
        ("solve absent", "absent: "),  # the system words the rest
        ("solve ragged", "ragged, line 2: expected 4 cells"),
        ("solve huge", "huge: Q: expected integers whose sums"),
        ("solve table --timeout 1", "unrecognized arguments: --timeout"),
        ("solve absent --seconds -1", "seconds: expected"),
        ("solve absent --config best", "config: expected"),
        ("solve table --config table", "cannot load this configuration"),
        ("solve absent -o nowhere/out.json", "out.json: cannot be written"),
        ("solve absent -o out.xls", "--output: expected the ending .json or .csv"),
        ("solve absent -o .", "is a folder"),
        ("solve in.csv -o ./in.csv", "would overwrite the input"),
        ("solve absent --plot out.doc", "--plot: expected the ending"),
        ("generate random -1 2", "m: expected"),
        ("generate random 2 2 -o out.csv", "expected the ending .npz"),
        ("tune table --seconds 1 --components MutX4", "components"),
        ("tune table --seconds 1 --checkpoint state -o state", "would overwrite"),
    ],
)
def test_bad_input_gives_one_line_and_leaves_no_file(shell, command, message):
    files = {"table": TABLE, "ragged": "1 2 3 4\n1\n1 2 3 4", "huge": f"{2**52 + 1} " * 4}
    assert message in shell.error(command, **files)
    assert {path.name for path in shell.folder.iterdir()} == files.keys()


def test_a_full_disk_does_not_lose_the_answer(shell, monkeypatch):
    def fail(answer, path):
        raise OSError(errno.ENOSPC, "No space left", str(path))

    monkeypatch.setattr(Answer, "save", fail)
    status, out, err = shell.run("solve table --steps 99 -o out.csv", table=TABLE)
    assert (status, out.split()[:2], err) == (
        1,
        ["value", "16"],
        "bbqp: error: out.csv: No space left\n",
    )


def started(command, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen([sys.executable, "-m", "bbqp", *command.split()], **streams)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_prints_and_saves_the_best_so_far(shell):
    shell.text("generate random 150 150 -o problem.npz")
    with started(
        "solve problem.npz --minimize --seconds 100 --progress --json -o out.json",
        # A background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stderr.read(1)  # the bar shows that the search has begun
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    record = json.loads(out)
    assert (process.returncode, record["stop_reason"]) == (130, "interrupted")
    assert record["value"] == bbqp.read("problem.npz").value(record["x"], record["y"]) < 0
    assert json.loads(Path("out.json").read_text()) == record
    assert b"Traceback" not in err


def test_a_closed_pipe_is_quiet_and_the_output_is_saved(shell):
    Path("table").write_text(TABLE)
    with started("solve table --steps 99 -o out.json") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
    assert json.loads(Path("out.json").read_text())["value"] == 16


def test_a_pipe_takes_labels_in_any_script(shell, monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")  # which means nothing to Windows
    Path("table").write_text("who,what\nΩ,東京\nΩ,Łódź\nя,東京\nя,Łódź\n", encoding="utf-8")
    with started("biclique table") as process:
        assert "2 of 2: 東京, Łódź" in process.communicate()[0].decode()
    with started("solve 東京") as process:
        assert "東京" in process.communicate()[1].decode()


def test_a_chosen_encoding_is_kept_and_loses_no_label(shell, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    Path("table").write_text("who,what\nu,東\nu,é\nv,東\nv,é\n", encoding="utf-8")
    with started("biclique table") as process:
        assert r"2 of 2: \u6771, é" in process.communicate()[0].decode("cp1252")


def test_a_bad_file_name_is_not_taken_for_a_closed_pipe(shell):
    with started("solve what?.csv") as process:  # an invalid argument to Windows, too
        assert b"what?.csv" in process.communicate()[1]
    assert process.returncode == 1
