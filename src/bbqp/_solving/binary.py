"""The main entry point."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Unpack

from numpy.typing import ArrayLike

from bbqp._config.config import Config
from bbqp._input.checks import as_start
from bbqp._io.coercion import as_problem
from bbqp._problem.problem import labels_of
from bbqp._problem.sizes import Fixed, Shape
from bbqp._search.restricting import Restrictions, restricted
from bbqp._search.result import Result, matched
from bbqp._search.run import Limits, Run
from bbqp._search.view import plain_view
from bbqp._solving.method import Method, ProofKind
from bbqp._solving.short_way import short_way
from bbqp._types import FilePath, Number, Seed


def solve(
    Q: Any,
    c: ArrayLike | None = None,
    d: ArrayLike | None = None,
    *,
    seconds: float | None = None,
    steps: int | None = None,
    stall: float | None = None,
    target: Number | None = None,
    config: Config | FilePath = "auto",
    seed: Seed = None,
    workers: int | None = None,
    initial: Result | tuple[ArrayLike, ArrayLike] | None = None,
    callback: Callable[[Result], object] | None = None,
    progress: bool | None = None,
    proof: ProofKind = None,
    min_rows: int | None = None,
    max_rows: int | None = None,
    min_cols: int | None = None,
    max_cols: int | None = None,
    shape: Shape = None,
    fixed_x: Fixed = None,
    fixed_y: Fixed = None,
    keep: int = 1,
) -> Result:
    """Maximise ``x @ Q @ y + c @ x + d @ y`` over binary x and y.

    Parameters
    ----------
    Q : array_like, data frame, SciPy sparse matrix, Problem or path
        The m×n weights. The input is never changed.
    c, d : array_like of length m and n, optional
        The linear terms; zero by default. A Series is matched by label, as in `Problem`.
        With a `Problem`, they replace its own, and the work on Q is not done again.
    seconds : float, optional
        Wall-clock time of the whole call, with checking, set-up and polishing. It is 10 if none
        of `seconds`, `steps` and `stall` is given.
    steps : int, optional
        Component executions per worker; one sweep of a long component counts as one. With `seed`
        and no limit of time, the result is the same on every run.
    stall : float, optional
        Stop after this many seconds without an improvement.
    target : number, optional
        Stop on reaching this value.
    config : str, Config or path
        A name in `presets`, a `Config`, or the path of a saved one. ``"auto"`` is the best search
        that we have, and may get better from release to release.
    seed : int or numpy.random.Generator, optional
    workers : int, optional
        Threads. By default every core that the process may use, at most ``OMP_NUM_THREADS``, or
        one where `steps` is given; -1 is every core.
    initial : (x, y) or Result, optional
        Where to start. The answer is never worse, unless the start breaks the limits and has to
        be repaired. A result for the same labels is matched by them.
    callback : callable, optional
        Gets the best result so far when it has improved, on the calling thread, about 20 times a
        second at most. Raising `StopIteration` ends the search.
    progress : bool, optional
        By default a bar appears in a terminal or notebook once a run passes two seconds.
    proof : {None, "bound", "exact"}
        ``"bound"`` spends up to half of the time on ``upper_bound``; ``"exact"`` works until the
        answer is proved optimal or a limit is met. By default, ``config="auto"`` proves what it
        can in a twentieth of the budget, and then returns at once.
    min_rows, max_rows, min_cols, max_cols : int, optional
        Limits on the number of ones in x and in y. The best value may then be negative.
    shape : (int or None, int or None), optional
        The exact numbers of ones in x and in y.
    fixed_x, fixed_y : mapping, optional
        The value, 0 or 1, that some variables must have. A key is a label where the side has
        labels, and otherwise a position. Variables fixed at 1 count towards the sizes.
    keep : int
        How many solutions to return in ``solutions``. They are the best distinct ones found in
        which each side is a best response to the other.

    Returns
    -------
    Result

    Raises
    ------
    ValueError
        If no solution satisfies the limits.
    Interrupted
        On Ctrl-C. It is a `KeyboardInterrupt` whose ``result`` is the best so far.

    Examples
    --------
    >>> import bbqp
    >>> result = bbqp.solve([[3, -4], [-1, 2]])
    >>> result.value, result.x.tolist(), result.y.tolist()
    (3, [1, 0], [1, 0])
    """
    unwatched = stall is None and target is None and callback is None
    if unwatched and initial is None and fixed_x is None and fixed_y is None:
        settings = config, proof, seconds, steps, workers
        sizes = min_rows, max_rows, min_cols, max_cols, shape
        plain = type(keep) is int and keep == 1 and (progress is None or progress is False)
        if plain and (result := short_way(Q, c, d, False, seed, *settings, *sizes)):
            return result
    run = Run(
        {
            "seconds": seconds,
            "steps": steps,
            "stall": stall,
            "target": target,
            "seed": seed,
            "workers": workers,
            "callback": callback,
            "progress": progress,
        }
    )
    method = Method(config, proof)
    problem = as_problem(Q, c, d, run.workers, method.seconds_for(run))
    start = as_start(matched(initial, labels_of(problem)), problem.shape)
    wanted = Restrictions(min_rows, max_rows, min_cols, max_cols, shape, fixed_x, fixed_y, keep)
    problem, view = restricted(
        problem, plain_view(problem), wanted, labels_of(problem), run.workers
    )
    return method.solve(problem, run, start, view)


def solve_exact(
    Q: Any,
    c: ArrayLike | None = None,
    d: ArrayLike | None = None,
    *,
    config: Config | FilePath = "auto",
    initial: Result | tuple[ArrayLike, ArrayLike] | None = None,
    min_rows: int | None = None,
    max_rows: int | None = None,
    min_cols: int | None = None,
    max_cols: int | None = None,
    shape: Shape = None,
    fixed_x: Fixed = None,
    fixed_y: Fixed = None,
    keep: int = 1,
    **limits: Unpack[Limits],
) -> Result:
    """Find an optimum and prove it: `solve` with ``proof="exact"``.

    The time grows exponentially with the smaller side; about 60 random rows take seconds.

    Parameters
    ----------
    Q, c, d, and the rest
        As for `solve`, so the call ends after 10 seconds unless it is given another limit;
        ``seconds=math.inf`` waits for the proof. `config` is the search for good solutions.

    Returns
    -------
    Result
        If a limit came first, ``optimal`` is false and ``upper_bound`` is still valid. For real
        data, ``upper_bound - value`` is the most that rounding can have cost.

    Examples
    --------
    >>> import bbqp
    >>> result = bbqp.solve_exact([[3, -4], [-1, 2]])
    >>> result.value, result.optimal, result.upper_bound
    (3, True, 3)
    """
    wanted = Restrictions(min_rows, max_rows, min_cols, max_cols, shape, fixed_x, fixed_y, keep)
    return solve(
        Q, c, d, config=config, initial=initial, proof="exact", **wanted._asdict(), **limits
    )
