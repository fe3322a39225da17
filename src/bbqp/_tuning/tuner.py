"""The configurator's entry point."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bbqp._cluster.dispatch import AnyExecutor, check_executor, dispatch, handing_back
from bbqp._config.config import Config
from bbqp._config.presets import as_config
from bbqp._config.state import Component
from bbqp._input.checks import as_number, as_vector, is_sparse, mismatch
from bbqp._io.coercion import as_problem
from bbqp._problem.problem import Problem
from bbqp._search.run import Run
from bbqp._tuning.checkpoint import Checkpoint
from bbqp._tuning.pool import as_pool
from bbqp._tuning.result import Tuning
from bbqp._tuning.schemas import as_schema
from bbqp._tuning.session import Session
from bbqp._tuning.study import Study
from bbqp._types import FilePath, Number, Seed


def tune(
    problems: Iterable[Any],
    *,
    seconds: float,
    run_seconds: float | None = None,
    schema: str = "cmcs-2row",
    components: Iterable[Component] | None = None,
    initial: Config | FilePath | Iterable[Config | FilePath] | None = None,
    best_known: ArrayLike | None = None,
    checkpoint: FilePath | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: AnyExecutor | None = None,
    callback: Callable[[Tuning], object] | None = None,
    progress: bool | None = None,
) -> Tuning:
    """Find the configuration with the least mean percentage gap in short runs on sample problems.

    Parameters
    ----------
    problems : list of Problem or matrix
        Samples of the problems that the configuration is for.
    seconds : float
        The whole wall-clock budget. What a resumed `checkpoint` has spent counts towards it.
    run_seconds : float, optional
        The CPU time of one run, on one thread. By default it grows with the problems, and is 10 ms
        for 200×500. Runs so long that all candidates find the best value teach nothing.
    schema : str
        ``"cmcs-2row"`` (or any other number of arcs a row), ``"cmcs"`` or ``"mchh"``, which are
        evolved; ``"vns"`` or ``"op-prob"``, which are enumerated.
    components : list of str or callable, optional
        The pool: built-in names, or functions that change a `State`. By default all built-in ones.
    initial : str, Config or path, or a list of them, optional
        Configurations to start from. They compete as they are, even outside the schema or the
        pool, and always reach the final. By default the starts are random.
    best_known : array_like, optional
        A value for each problem. Gaps are to this, or to the best that any run finds.
    checkpoint : path, optional
        Written atomically every second. If it exists, the call resumes from it.
    seed : int or numpy.random.Generator, optional
        Runs are timed, so the same seed need not give the same winner.
    workers : int, optional
        How many runs go at once. By default every core, or every thread of a Dask cluster.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where the runs go, instead of to threads of this process.
    callback : callable, optional
        Gets the result so far when the leader changes. Raising `StopIteration` ends the tuning.
    progress : bool, optional
        By default a bar appears in a terminal or notebook after two seconds.

    Returns
    -------
    Tuning
        Its ``config`` goes into `solve`.

    Raises
    ------
    Interrupted
        On Ctrl-C. Its ``result`` is the best so far, and the checkpoint is up to date. Any other
        exception that ends the tuning has such a ``result`` too.
    """
    budget = as_number("seconds", seconds, 0, finite=False)
    run = Run(
        {
            "seconds": budget,
            "seed": seed,
            "workers": workers,
            "callback": callback,
            "progress": progress,
        }
    )
    if executor is not None:
        check_executor(executor)
    pool, starts, samples = as_pool(components), _as_starts(initial), _as_problems(problems)
    length = _run_length(run_seconds, budget, samples)
    known = _known_values(best_known, samples)

    study, store = Study(run.seed, length, known), None
    if checkpoint is not None:
        if not isinstance(checkpoint, str | os.PathLike):
            raise TypeError(mismatch("checkpoint", "a path or None", checkpoint))
        store = Checkpoint(checkpoint, samples, schema, pool)
        in_use = [*pool, *(component for start in starts for component in start.components)]
        settings = {"run_seconds": run_seconds, "seed": None if seed is None else run.seed}
        if components is None:  # the default pool grows from release to release
            settings["components"] = None
        study, pool = store.load(in_use, settings) or study, store.pool
        study.best_known = list(map(max, study.best_known, known))
        run.started -= study.seconds
    for start in starts:
        study.enter(start)
    session = Session(study, as_schema(schema, pool, study.seed), run, store)

    def loop() -> None:
        session.save()  # a path that cannot be written should fail now
        try:
            with dispatch(executor, samples, run, workers) as dispatcher:
                session.work(dispatcher)
        finally:
            session.save()

    def report() -> Tuning:
        return study.result(run.stop_reason, run.elapsed)

    with handing_back(report):
        return run.conduct(loop, report, blas=False)


def _as_problems(problems: Any) -> list[Problem]:
    one_matrix = is_sparse(problems) or getattr(problems, "ndim", 3) < 3
    if one_matrix or isinstance(problems, str | Mapping) or not isinstance(problems, Iterable):
        raise TypeError(mismatch("problems", "a list of problems or matrices", problems))
    samples = []
    for place, problem in enumerate(problems):
        try:
            samples.append(as_problem(problem, None, None))
        except (TypeError, ValueError, OverflowError) as error:
            raise type(error)(f"problems[{place}]: {error}") from None
    if not samples:
        raise ValueError(mismatch("problems", "at least one", samples))
    return samples


def _as_starts(initial: Any) -> list[Config]:
    if initial is None:
        return []
    several = isinstance(initial, Iterable) and not isinstance(initial, str)
    try:
        return [as_config(start) for start in (initial if several else [initial])]
    except (TypeError, ValueError) as error:
        raise type(error)(f"initial: {str(error).removeprefix('config: ')}") from None


def _run_length(given: float | None, budget: float, problems: Sequence[Problem]) -> float:
    if given is None:
        entries = np.mean([problem.Q.size for problem in problems])  # stored ones, if sparse
        return float(f"{max(min(1e-7 * entries, budget / 2000), 0.002):.2g}")
    if not 0 < as_number("run_seconds", given) <= budget:
        raise ValueError(mismatch("run_seconds", f"above 0 and at most seconds={budget}", given))
    return float(given)


def _known_values(given: ArrayLike | None, problems: Sequence[Problem]) -> list[Number]:
    at_zero = [problem.offset for problem in problems]
    if given is None:
        return at_zero
    return list(
        map(max, as_vector("best_known", given, len(problems), "problem").tolist(), at_zero)
    )
