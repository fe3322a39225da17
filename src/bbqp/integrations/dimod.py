"""A dimod sampler for models whose graph is bipartite, such as Chimera graphs and RBMs."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Any, Literal, Unpack

import numpy as np

from bbqp._config.config import Config
from bbqp._input.checks import as_count, check_finite
from bbqp._input.colouring import second_side
from bbqp._input.entries import compact
from bbqp._input.graphs import blaming, split_sides
from bbqp._problem.problem import Problem
from bbqp._search.result import Result
from bbqp._search.run import Limits, Run
from bbqp._search.view import View, plain_view
from bbqp._solving.contraction import Spins
from bbqp._solving.method import Method
from bbqp._solving.spin_form import SpinForm
from bbqp._solving.subproblems import Subproblems
from bbqp._system.extras import require
from bbqp._types import Array, FilePath

require("dimod", "dimod", "bbqp.integrations.dimod")

import dimod  # noqa: E402

__all__ = ["BipartiteSampler"]


class BipartiteSampler(dimod.Sampler, dimod.core.Initialized):  # type: ignore[misc]
    """Seeks the lowest energy of a binary quadratic model whose interactions are bipartite.

    Examples
    --------
    >>> from bbqp.integrations.dimod import BipartiteSampler
    >>> samples = BipartiteSampler().sample_ising({"a": 1}, {("a", "b"): 2})
    >>> float(samples.first.energy)
    -3.0
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        own = "num_reads", "initial_states", "initial_states_generator", "config"
        return {name: [] for name in (*own, *Limits.__annotations__)}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self,
        bqm: Any,
        *,
        num_reads: int | None = None,
        initial_states: Any = None,
        initial_states_generator: Literal["none", "tile", "random"] = "random",
        config: Config | FilePath = "auto",
        **limits: Unpack[Limits],
    ) -> Any:
        """Search for a ground state.

        Parameters
        ----------
        bqm : dimod.BinaryQuadraticModel
            The two sides are found here; a graph without them raises a `ValueError` that shows
            an odd cycle.
        num_reads : int, optional
            The number of samples; by default that of `initial_states`, or 1. Each comes from a
            search of its own, so they are low-energy states, not Boltzmann samples.
        initial_states : samples-like, optional
            Where the reads start, in order. No sample is worse than its start.
        initial_states_generator : {"random", "tile", "none"}
            With too few initial states: draw the others, repeat them, or raise a `ValueError`.
        config, **limits
            As for `bbqp.solve`, where `target` is an energy and `callback` gets a sample set. The
            reads share `seconds` and `steps` evenly; `stall` and `target` end one read.

        Returns
        -------
        dimod.SampleSet
            Its ``info`` has ``optimal``, ``stop_reason``, ``seconds``, ``steps``, ``seed``,
            ``trace`` and ``reads_searched``. If the time runs out before that is `num_reads`, the
            other samples are their initial states. Ctrl-C or the callback leaves them out.
        """
        run = Run(self.remove_unknown_kwargs(**limits), minimise=True)
        subproblems = Subproblems(run, Method(config), independent=True)
        variables = list(bqm.variables)
        problem, view, second = _as_problem(bqm, variables)
        reads = None if num_reads is None else as_count("num_reads", num_reads, 1)
        given = initial_states, initial_states_generator, reads, run.seed % 2**32
        parsed = self.parse_initial_states(bqm, *given).initial_states
        starts = parsed.record.sample[:, [parsed.variables.index(name) for name in variables]]
        found: dict[int, Result] = {}

        def loop() -> None:
            for read, start in enumerate(starts):
                bits, left = (start == 1).astype(np.int64), len(starts) - read
                subproblems.solve(
                    problem,
                    view,
                    functools.partial(found.__setitem__, read),
                    initial=None if initial_states is None else (bits[~second], bits[second]),
                    seconds=run.seconds_left / left,
                    steps=run.steps_left / left,
                )
                if left == 1:
                    run.stop(found[read].stop_reason)
                # A read with no steps left still descends from its start.
                elif run.poll() and (run.stop_reason != "steps" or not run.seconds_left):
                    return

        def report() -> Any:
            cut_short = run.stop_reason in ("running", "interrupted", "callback")
            samples = starts[: len(found) if cut_short else None].copy()
            for sample, result in zip(samples, found.values(), strict=False):
                sample[~second], sample[second] = result.x, result.y
            info = run.history(min(result.value for result in found.values()))
            info["optimal"] = any(result.optimal for result in found.values())
            info["reads_searched"] = len(found)
            return dimod.SampleSet.from_samples_bqm((samples, variables), bqm, info=info)

        return subproblems.conduct(loop, report)


def _as_problem(bqm: Any, variables: list[Any]) -> tuple[Problem, View[Result], Array]:
    """Minus the model as a problem, a view that gives energies, and which variables are y."""
    linear, (u, v, couplings), offset = bqm.to_numpy_vectors(variables)
    linear, couplings = -linear.astype(np.float64), -couplings.astype(np.float64)
    check_finite("bqm", np.concatenate([linear, couplings, [float(offset)]]))
    u, v, couplings = (array[couplings != 0] for array in (u, v, couplings))
    second = second_side("bqm", len(variables), u, v, variables)
    Q = compact(split_sides("bqm", variables, second, u, v, couplings).weights)
    a, b = linear[~second], linear[second]
    with blaming("bqm"):
        if bqm.vartype is dimod.SPIN:
            form = SpinForm(Spins(Q, a, b))
            problem, gain = form.problem, form.spins(-float(offset)).then(_over_spins)
        else:
            problem = Problem(Q, a, b, -float(offset))
            gain = plain_view(problem)
    energy = gain._replace(
        value=lambda x, y: 0.0 - gain.value(x, y), whole=False, scale=-gain.scale, shift=-gain.shift
    )
    return problem, energy, second


def _over_spins(result: Result) -> Result:
    return replace(result, x=2 * result.x - 1, y=2 * result.y - 1)
