"""Run one command, and turn whatever goes wrong into one line and an exit status."""

import errno
import io
import os
import stat
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext

from bbqp._cli.arguments import build_parser
from bbqp._cli.status import BROKEN_PIPE, FAILED, INTERRUPTED, printable
from bbqp._cli.terminal import one_screen


def main(argv: Sequence[str] | None = None) -> int:
    """Return the exit status. As usual, ``--help`` and wrong usage raise `SystemExit`."""
    _allow_any_label()
    try:
        arguments = build_parser().parse_args(argv)
        whole, has_json = getattr(arguments, "json", False), "json" in arguments
        screen = nullcontext() if whole else one_screen(saves_answer=has_json)
        with screen, warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = _show_warning
            status: int = arguments.run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("bbqp: interrupted", file=sys.stderr)
        return INTERRUPTED
    except (OSError, ValueError, TypeError, OverflowError, MemoryError, ImportError) as error:
        if _is_closed_pipe(error):
            # Python flushes standard output once more as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return BROKEN_PIPE
        print(f"bbqp: error: {printable(_cause(error))}", file=sys.stderr)
        return FAILED
    return status


def _allow_any_label() -> None:
    """Labels come in any script, and Windows gives files and pipes a code page such as cp1252."""
    code_page = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if code_page else None, errors="backslashreplace")


def _is_closed_pipe(error: Exception) -> bool:
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        # Windows reports a write to a closed pipe as an invalid argument.
        return error.filename is None and stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"bbqp: warning: {printable(message)}", file=sys.stderr)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error) or type(error).__name__
