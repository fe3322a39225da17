"""Maximise ``x @ Q @ y + c @ x + d @ y`` over binary x and y. Start with `solve`."""

import importlib
import sys
from typing import TYPE_CHECKING

from bbqp._config.config import Config
from bbqp._config.presets import presets
from bbqp._config.state import State
from bbqp._pickles import answer_to_released_names
from bbqp._problem.problem import Problem
from bbqp._version import __version__ as __version__

__all__ = [
    "Biclique",
    "Bicluster",
    "Biclusters",
    "Config",
    "Cover",
    "Cut",
    "CutNorm",
    "Factorization",
    "Interrupted",
    "LocalBound",
    "Problem",
    "Result",
    "SignFactorization",
    "Solution",
    "State",
    "Statistics",
    "Subgraph",
    "Tuning",
    "benchmark_set",
    "biclique_cover",
    "biclusters",
    "cut_norm",
    "factorize",
    "from_edges",
    "generate",
    "local_bound",
    "max_biclique",
    "max_cut",
    "max_induced_subgraph",
    "maximal_bicliques",
    "presets",
    "random_graph",
    "read",
    "show_versions",
    "sign_factorize",
    "solve",
    "solve_distributed",
    "solve_exact",
    "solve_spins",
    "tune",
    "upper_bound",
    "write",
]

# Imported on first use. What every call needs is loaded above, or a first short call would be late.
_LAZY = {
    "Biclique": "_applications.blocks",
    "Bicluster": "_applications.blocks",
    "Biclusters": "_applications.biclusters.result",
    "Cover": "_applications.covers.result",
    "Cut": "_applications.results",
    "CutNorm": "_applications.results",
    "Factorization": "_applications.results",
    "Interrupted": "_search.result",
    "LocalBound": "_applications.games.local_bound",
    "Result": "_search.result",
    "SignFactorization": "_applications.signs.result",
    "Solution": "_search.result",
    "Statistics": "_search.result",
    "Subgraph": "_applications.results",
    "Tuning": "_tuning.result",
    "benchmark_set": "_problem.generators",
    "biclique_cover": "_applications.covers.biclique_cover",
    "biclusters": "_applications.biclusters.biclusters",
    "cut_norm": "_applications.cut_norm",
    "factorize": "_applications.boolean.factorize",
    "from_edges": "_problem.edges",
    "generate": "_problem.generators",
    "local_bound": "_applications.games.local_bound",
    "max_biclique": "_applications.bicliques.max_biclique",
    "max_cut": "_applications.max_cut",
    "max_induced_subgraph": "_applications.subgraph",
    "maximal_bicliques": "_applications.bicliques.listing",
    "random_graph": "_problem.generators",
    "read": "_io.reading",
    "show_versions": "_system.versions",
    "sign_factorize": "_applications.signs.sign_factorize",
    "solve": "_solving.binary",
    "solve_distributed": "_cluster.solving",
    "solve_exact": "_solving.binary",
    "solve_spins": "_solving.spins",
    "tune": "_tuning.tuner",
    "upper_bound": "_proofs.bounds",
    "write": "_io.writing",
    # Users get these from calls and never build them, but their pickles need a name.
    "Finalist": "_tuning.result",
    "Instance": "_problem.generators",
    "NotBipartiteError": "_input.colouring",
}

answer_to_released_names(sys.modules[__name__])

if TYPE_CHECKING:
    from bbqp._applications.bicliques.listing import maximal_bicliques
    from bbqp._applications.bicliques.max_biclique import max_biclique
    from bbqp._applications.biclusters.biclusters import biclusters
    from bbqp._applications.biclusters.result import Biclusters
    from bbqp._applications.blocks import Biclique, Bicluster
    from bbqp._applications.boolean.factorize import factorize
    from bbqp._applications.covers.biclique_cover import biclique_cover
    from bbqp._applications.covers.result import Cover
    from bbqp._applications.cut_norm import cut_norm
    from bbqp._applications.games.local_bound import LocalBound, local_bound
    from bbqp._applications.max_cut import max_cut
    from bbqp._applications.results import Cut, CutNorm, Factorization, Subgraph
    from bbqp._applications.signs.result import SignFactorization
    from bbqp._applications.signs.sign_factorize import sign_factorize
    from bbqp._applications.subgraph import max_induced_subgraph
    from bbqp._cluster.solving import solve_distributed
    from bbqp._io.reading import read
    from bbqp._io.writing import write
    from bbqp._problem.edges import from_edges
    from bbqp._problem.generators import benchmark_set, generate, random_graph
    from bbqp._proofs.bounds import upper_bound
    from bbqp._search.result import Interrupted, Result, Solution, Statistics
    from bbqp._solving.binary import solve, solve_exact
    from bbqp._solving.spins import solve_spins
    from bbqp._system.versions import show_versions
    from bbqp._tuning.result import Tuning
    from bbqp._tuning.tuner import tune
else:

    def __getattr__(name: str) -> object:
        if name == "plot":  # not in __all__, as it needs matplotlib
            return importlib.import_module("bbqp.plot")
        if name not in _LAZY:
            raise AttributeError(f"module 'bbqp' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"bbqp.{_LAZY[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
