"""The paper's benchmark instances: five families, most of them built on one random graph."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bbqp._input.checks import MOST_VARIABLES, as_choice, as_count, as_number, as_seed, mismatch
from bbqp._native._random_graph import random_edges
from bbqp._pickles import public
from bbqp._problem.problem import Problem
from bbqp._system.memory import require_memory
from bbqp._types import Seed

_DEVIATION = 100
_COLUMNS_OF_SET = {"medium": 1000, "large": 5000}


def generate(family: str, m: int, n: int, *, seed: Seed = None) -> Problem:
    """Draw a problem from one of the five families of Karapetyan, Punnen and Parkes (2017).

    Parameters
    ----------
    family : str
        ``"random"``: Q, c and d are normally distributed integers with deviation 100.
        ``"biclique"``: the heaviest biclique of a `random_graph` with mean weight 100.
        ``"induced"``: the heaviest induced subgraph of one with mean weight 0.
        ``"maxcut"``: the heaviest cut of one with mean weight 0.
        ``"factorization"``: the best rank-one approximation of a matrix of fair coin flips.
    m, n : int
        The numbers of rows and columns.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same problem.

    Returns
    -------
    Problem

    Notes
    -----
    Two signs differ from the printed paper, whose formulas do not model what they name: the
    max-cut family has c and d equal to *minus* half the sums of Q, and the factorization family
    has Q = 2H − 1.
    """
    make = FAMILIES[as_choice("family", family, FAMILIES)]
    return make(*_shape(m, n), _generator(seed))


def random_graph(
    m: int,
    n: int,
    *,
    row_degrees: tuple[int, int] | None = None,
    col_degrees: tuple[int, int] | None = None,
    mean: float = 0,
    seed: Seed = None,
) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
    """Draw the paper's random weighted bipartite graph.

    Every vertex draws its degree uniformly, and edges are placed at random until all degrees are
    met. Vertices of high degree thus form a dense core, which holds large bicliques.

    Parameters
    ----------
    m, n : int
        The numbers of vertices on the two sides.
    row_degrees, col_degrees : (int, int), optional
        The lowest and highest degree on each side. By default, from a fifth of the other side
        to all of it. If no graph has the degrees that were drawn, some vertices get fewer edges.
    mean : float
        The mean of the weights, which are normally distributed integers with deviation 100.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same graph.

    Returns
    -------
    edges : ndarray of bool, shape (m, n)
    weights : ndarray of int64, shape (m, n)
        Zero where there is no edge. An edge can weigh zero too.
    """
    m, n = _shape(m, n)
    rows = _degree_range("row_degrees", row_degrees, n)
    cols = _degree_range("col_degrees", col_degrees, m)
    if m * rows[0] > n * cols[1] or n * cols[0] > m * rows[1]:
        expected = "ranges that allow both sides the same number of edges"
        raise ValueError(mismatch("row_degrees, col_degrees", expected, (rows, cols)))
    if abs(as_number("mean", mean)) >= 2**52:
        raise ValueError(mismatch("mean", "a magnitude below 2**52", mean))
    random = _generator(seed)
    weights = _normal_integers(random, mean, m, n)
    edges = random_edges(m, n, rows, cols, int(random.integers(2**63)))
    weights *= edges
    return edges, weights


@public
class Instance(NamedTuple):
    """The recipe of one benchmark problem, which takes no memory until it is generated."""

    family: str
    m: int
    n: int
    seed: int

    @property
    def name(self) -> str:
        """For example ``"maxcut-200x1000"``."""
        return f"{self.family}-{self.m}x{self.n}"

    def generate(self) -> Problem:
        """Draw the problem, the same one on every call."""
        return generate(self.family, self.m, self.n, seed=self.seed)


def benchmark_set(name: str, *, seed: int = 0) -> list[Instance]:
    """List the 25 instances of the paper's Medium or Large set, without generating them.

    They are fresh draws, not the authors' files: compare gaps with the paper, not values.

    Parameters
    ----------
    name : {"medium", "large"}
        Each family at 200 to 1000 rows by 1000 columns, or at 1000 to 5000 rows by 5000.
    seed : int
        Each seed gives another, independent set.

    Returns
    -------
    list of Instance
        Named tuples ``(family, m, n, seed)`` with a ``name`` and a method ``generate()``.
    """
    n = _COLUMNS_OF_SET[as_choice("name", name, _COLUMNS_OF_SET)]
    sizes = [(family, n * fifths // 5) for family in FAMILIES for fifths in range(1, 6)]
    first = as_count("seed", seed) * len(sizes)
    return [Instance(family, m, n, first + k) for k, (family, m) in enumerate(sizes)]


def _generator(seed: Seed) -> np.random.Generator:
    return seed if isinstance(seed, np.random.Generator) else np.random.default_rng(as_seed(seed))


def _shape(m: int, n: int) -> tuple[int, int]:
    shape = as_count("m", m), as_count("n", n)
    if max(shape) > MOST_VARIABLES:
        raise ValueError(mismatch("m, n", f"at most {MOST_VARIABLES}", shape))
    require_memory(8 * shape[0] * shape[1], f"m, n: drawing a {m}×{n} instance")
    return shape


def _degree_range(name: str, degrees: tuple[int, int] | None, other_side: int) -> tuple[int, int]:
    if degrees is None:
        return other_side // 5, other_side
    if np.shape(degrees) != (2,):
        raise ValueError(mismatch(name, "a pair (lowest, highest)", degrees))
    low, high = (as_count(name, degree) for degree in degrees)
    if not low <= high <= other_side:
        raise ValueError(mismatch(name, f"lowest <= highest <= {other_side}", degrees))
    return low, high


def _normal_integers(random: np.random.Generator, mean: float, *shape: int) -> NDArray[np.int64]:
    draws = random.normal(mean, _DEVIATION, shape)
    return np.rint(draws, out=draws).astype(np.int64)


def _random(m: int, n: int, random: np.random.Generator) -> Problem:
    Q, c, d = (_normal_integers(random, 0, *shape) for shape in [(m, n), (m,), (n,)])
    return Problem(Q, c, d)


def _biclique(m: int, n: int, random: np.random.Generator) -> Problem:
    edges, weights = random_graph(m, n, mean=100, seed=random)
    # Dropping either end of a non-edge then always pays, so no optimum holds one.
    gains = np.maximum(weights, 0)
    weights[~edges] = -1 - min(gains.sum(axis=axis).max(initial=0) for axis in (0, 1))
    return Problem(weights)


def _induced(m: int, n: int, random: np.random.Generator) -> Problem:
    return Problem(random_graph(m, n, seed=random)[1])


def _maxcut(m: int, n: int, random: np.random.Generator) -> Problem:
    weights = random_graph(m, n, seed=random)[1]
    return Problem(-2 * weights, weights.sum(axis=1), weights.sum(axis=0))


def _factorization(m: int, n: int, random: np.random.Generator) -> Problem:
    return Problem(2 * random.integers(2, size=(m, n)) - 1)


FAMILIES: dict[str, Callable[[int, int, np.random.Generator], Problem]] = {
    "random": _random,
    "biclique": _biclique,
    "induced": _induced,
    "maxcut": _maxcut,
    "factorization": _factorization,
}
