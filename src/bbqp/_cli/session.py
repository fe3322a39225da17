"""What every searching command does: check, read, search, then print and save."""

from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

from bbqp._cli import pictures, streaming
from bbqp._cli.answer import save_table
from bbqp._cli.paths import check_output, source_of
from bbqp._cli.status import DONE, INTERRUPTED
from bbqp._cli.tasks import Task
from bbqp._config.presets import as_config
from bbqp._io.reading import load
from bbqp._search.result import Interrupted
from bbqp._search.run import Limits, Run


def run_search(options: Namespace) -> int:
    task: Task = options.task
    limits = Limits(
        seconds=options.seconds,
        steps=options.steps,
        stall=options.stall,
        target=options.target,
        seed=options.seed,
        workers=options.workers,
        progress=options.progress,
    )
    # Whatever is wrong with the options comes to light before a large file is read.
    Run(limits)
    streaming.check_listing_options(options)
    if getattr(options, "all", False):
        return streaming.run_listing(options, limits)
    as_config(getattr(options, "config", "auto"))
    _check_outputs(options)
    pictures.check_plot(options.plot, [options.file])

    purpose = "signs" if getattr(options, "signs", False) else task.purpose
    source = source_of(options.file, options, purpose)
    matrix = load(source)
    method = {name: getattr(options, name) for name in ("config", "proof") if name in options}
    try:
        with source.naming(), source.within_memory():
            result = task.search(matrix, options, {**method, **limits})
        status = DONE
    except Interrupted as interruption:
        result, status = interruption.result, INTERRUPTED

    answer = task.describe(matrix, options, result)
    with ExitStack() as afterwards:  # a closed pipe or a full disk must not cost the other outputs
        if options.plot:
            afterwards.callback(pictures.draw_search, options.plot, matrix, result)
        if options.output and options.output.suffix.lower() == ".npz":
            afterwards.callback(result.save, options.output)
        elif options.output:
            afterwards.callback(answer.save, options.output)
        for name, table in answer.other_tables.items():
            if path := getattr(options, name):
                afterwards.callback(save_table, path, table)
        answer.show(as_json=options.json)
    return status


def _check_outputs(options: Namespace) -> None:
    endings = {"output": [".json", ".csv"], "row_links": [".csv"], "col_links": [".csv"]}
    endings["output"] += [".npz"] * getattr(options, "signs", False)
    taken: dict[Path, str] = {}
    for name, allowed in endings.items():
        if path := getattr(options, name, None):
            flag = f"--{name.replace('_', '-')}"
            check_output(flag, path, allowed, [options.file])
            if (first := taken.setdefault(path.resolve(), flag)) != flag:
                raise ValueError(f"{flag}: expected a file of its own, got that of {first}")
