"""What every searching command does: check, read, search, then print and save."""

from argparse import Namespace
from contextlib import ExitStack

from bbqp._cli import pictures, streaming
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
    check_output("--output", options.output, (".json", ".csv"), [options.file])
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
        if options.output:
            afterwards.callback(answer.save, options.output)
        answer.show(as_json=options.json)
    return status
