"""What holds for every command, those to come too: an example, and one screen of output."""

import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from bbqp._cli.arguments import build_parser

COMMANDS = build_parser()._subparsers._group_actions[0].choices
EXAMPLES = Path(__file__).parents[2] / "examples"
ADVICE = "For the whole answer, add --json or -o PATH."


@pytest.fixture
def terminal(shell, monkeypatch):
    def run(command):
        with monkeypatch.context() as patch:
            patch.setenv("COLUMNS", "80")
            patch.setattr(sys.stdout, "isatty", lambda: True)
            return shell.text(command).splitlines()

    return run


def screen_rows(lines):
    return sum(max(-(-len(line) // 80), 1) for line in lines)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_an_example_that_works(shell, terminal, name):
    *_, heading, example = shell.text(f"{name} --help").splitlines()
    assert heading == "example:"
    assert example.startswith(f"  bbqp {name}")
    shutil.copytree(EXAMPLES, shell.folder, dirs_exist_ok=True)
    command = re.sub(r"--seconds \S+", "--seconds 0.2", example.removeprefix("  bbqp "))
    lines = terminal(command)
    assert screen_rows(lines) <= 50
    assert "--json" not in COMMANDS[name].format_help() or lines[-1] == ADVICE


@pytest.mark.parametrize("name", COMMANDS)
def test_whatever_a_command_prints_fits_a_screen(shell, terminal, monkeypatch, name):
    def flood(options):
        print(*(f"line {k}: " + "word, " * k for k in range(300)), sep="\n")
        return 0

    parser = build_parser()
    parser._subparsers._group_actions[0].choices[name].set_defaults(run=flood)
    monkeypatch.setattr("bbqp._cli.main.build_parser", lambda: parser)
    command = COMMANDS[name].epilog.partition("bbqp ")[2]
    lines = terminal(command)
    assert 45 <= screen_rows(lines) <= 50
    assert lines[-4] == f"... {300 - (len(lines) - 2)} more lines"
    assert lines[-2].startswith("line 299: word")
    assert lines[-1].startswith("For the whole")
    assert len(shell.text(command).splitlines()) == 300


def test_a_large_cover_is_whole_everywhere_but_on_the_screen(shell, terminal):
    np.save("table.npy", np.kron(np.eye(70, dtype=bool), np.ones((60, 2), bool)))
    lines = terminal("cover table.npy -o saved.json")
    assert screen_rows(lines) <= 50
    assert re.search(r"block 1 +\d+, \d+, .*, \.\.\. × \d+, \d+$", "\n".join(lines), re.M)
    assert [line.split()[0] for line in lines[-3:]] == ["search", "read", "For"]
    assert len(json.loads(Path("saved.json").read_text())["blocks"]) == 70
    assert len(json.loads(*terminal("cover table.npy --json"))["blocks"]) == 70
    piped = shell.text("cover table.npy")
    assert (piped.count("\nblock "), "..." in piped, ADVICE in piped) == (70, False, False)


def test_a_failure_gets_no_advice(shell, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "absent.csv" in shell.error("cover absent.csv")
