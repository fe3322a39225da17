"""How a call is to be answered: by which search, and with how much proof."""

from __future__ import annotations

import math
from typing import Literal, TypeAlias, TypeVar

from bbqp._config.config import Config
from bbqp._config.presets import as_config
from bbqp._input.checks import mismatch
from bbqp._problem.problem import Problem, prepared
from bbqp._proofs.costs import budget_seconds, may_try_a_proof, proof_may_be_cheap, spare_seconds
from bbqp._search.at_once import hand_over, optimum_at_once
from bbqp._search.brief import is_brief, run_briefly
from bbqp._search.heuristic import run_heuristic
from bbqp._search.restricting import without_dominant_terms
from bbqp._search.result import Others
from bbqp._search.run import Run
from bbqp._search.view import View
from bbqp._types import Bits, FilePath, Weights

R = TypeVar("R")
ProofKind: TypeAlias = Literal["bound", "exact"] | None

_SURELY_AT_ONCE = 20  # lines on each side


class Method:
    """The checked `config` and `proof` arguments of a front end."""

    def __init__(self, config: Config | FilePath, proof: ProofKind = None) -> None:
        if not (proof is None or (isinstance(proof, str) and proof in ("bound", "exact"))):
            raise ValueError(mismatch("proof", "None, 'bound' or 'exact'", proof))
        self.automatic = isinstance(config, str) and config == "auto"
        self.config, self.proof = as_config(config), proof

    def seconds_for(self, run: Run) -> float:
        """The time to prepare a problem for. A proof or a target needs full precision."""
        return run.seconds if self.automatic and not self.proof and run.target is None else math.inf

    def may_prove(self, run: Run, Q: Weights) -> bool:
        """Whether the prover may come to a dense matrix."""
        if max(Q.shape) <= _SURELY_AT_ONCE and run.steps is None:
            return False
        return bool(self.proof) or (self.automatic and may_try_a_proof(budget_seconds(run, Q), Q))

    def solve(
        self, problem: Problem, run: Run, initial: tuple[Bits, Bits] | None, view: View[R]
    ) -> R:
        """Spend what is left of a run on a problem."""
        problem, view = without_dominant_terms(problem, view, run.workers)
        if self.automatic or self.proof:
            seconds = math.inf if self.proof else spare_seconds(run, problem.Q)
            others: Others = ()
            if view.keep == 1 and not prepared(problem).model.limited:
                optimum = optimum_at_once(problem, run, view, seconds)
            else:
                from bbqp._proofs.equilibria import optimum_by_enumeration

                optimum, others = optimum_by_enumeration(problem, run, view, seconds)
            if optimum is not None:
                return hand_over(optimum, run, self.config, view, others)
        if initial is not None:
            initial = view.enter(initial)
        if self.proof is None and not (self.automatic and proof_may_be_cheap(run, problem)):
            brief = initial is None and is_brief(run, self.config, budget_seconds(run, problem.Q))
            if brief and (answer := run_briefly(problem, run, self.config, view)):
                return view.present(answer)
            return run_heuristic(problem, run, self.config, initial, view)

        # Here, to keep the first call quick.
        from bbqp._proofs.enumeration import is_tiny
        from bbqp._proofs.prover import Prover

        prover = Prover(problem, run, self.config, initial, view)
        loops = {None: prover.try_if_cheap, "bound": prover.try_bound, "exact": prover.try_exact}
        return run.conduct(loops[self.proof], prover.report, blas=not is_tiny(problem.shape))
