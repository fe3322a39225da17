"""Measure `local_bound` on one worker, on games that are built from their rules.

proofs    the time of a proof, beside toqito's `classical_value`; needs toqito
searches  the values that are found in games which are too large to prove
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import functools
import math
from statistics import median

import numpy as np
from bicliques import heading, show
from proofs import timed

import bbqp

MOST_STRATEGIES = 10**5  # of one player; toqito enumerates them all
SEEDS = range(3)


def chsh(modulus=2):
    """The players win if the sum of their answers is the product of their questions."""
    a, b, x, y = np.indices((modulus,) * 4)
    return ((a + b - x * y) % modulus == 0).astype(int)


def magic_square():
    """One player fills a row with even parity, and the other a column with odd. They must agree."""
    even = np.array([(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)])
    a, b, x, y = np.indices((4, 4, 3, 3))
    return (even[a, y] == 1 - even[b, x]).astype(int)


def repeated(game, copies):
    return functools.reduce(np.kron, [game] * copies)


def shape_of(game):
    return f"{game.shape[2]} and {game.shape[0]}"


def by_toqito(game):
    """The number of pairs of questions that are won, and the time."""
    from toqito.nonlocal_games.nonlocal_game import NonlocalGame

    pairs = math.prod(game.shape[2:])
    theirs = NonlocalGame(np.full(game.shape[2:], 1 / pairs), game.astype(float))
    seconds, value = timed(theirs.classical_value)
    return round(value * pairs), seconds


def proofs():
    games = {
        "magic square": magic_square(),
        "CHSH, 2 at once": repeated(chsh(), 2),
        "CHSH modulo 5": chsh(5),
        "CHSH modulo 6": chsh(6),
        "CHSH modulo 7": chsh(7),
        "CHSH, 3 at once": repeated(chsh(), 3),
        "magic square, 2 at once": repeated(magic_square(), 2),
    }
    by_toqito(chsh(5))  # imports and compilation are not timed
    bbqp.local_bound(chsh(5), proof="exact")
    heading("Game", "Questions and answers", "Value", "bbqp", "toqito")
    for name, game in games.items():
        runs = [timed(bbqp.local_bound, game, proof="exact", workers=1, seed=k) for k in SEEDS]
        assert all(result.optimal for _, result in runs)
        value, theirs = runs[0][1].value, "not run"
        if game.shape[0] ** game.shape[2] <= MOST_STRATEGIES:
            their_value, seconds = by_toqito(game)
            theirs = f"{seconds:.2g} s" + ("" if their_value == value else f", gives {their_value}")
        show(name, shape_of(game), value, f"{median(took for took, _ in runs):.2g} s", theirs)


def searches():
    games = {f"CHSH, {copies} at once": repeated(chsh(), copies) for copies in (4, 5)}
    games |= {f"CHSH modulo {modulus}": chsh(modulus) for modulus in (11, 17, 23)}
    heading("Game", "Questions and answers", "Values in 0.05 s", "Values in 0.5 s")
    for name, game in games.items():
        cells = []
        for seconds in (0.05, 0.5):
            runs = [bbqp.local_bound(game, seconds=seconds, workers=1, seed=k) for k in SEEDS]
            cells.append(", ".join(str(result.value) for result in runs))
        show(name, shape_of(game), *cells)


if __name__ == "__main__":
    tables = {"proofs": proofs, "searches": searches}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=tables)
    tables[parser.parse_args().table]()
