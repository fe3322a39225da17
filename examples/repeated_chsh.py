"""Playing several CHSH games at once wins them all more often than playing each on its own."""

import functools

import numpy as np

import bbqp

# The players win if their answers differ exactly when both questions are 1.
chsh = np.fromfunction(lambda a, b, x, y: a ^ b == x & y, (2, 2, 2, 2), dtype=int)

for copies in range(1, 6):
    game = functools.reduce(np.kron, [chsh] * copies)
    proof = "exact" if copies <= 3 else None
    result = bbqp.local_bound(game, proof=proof, steps=100_000, seed=0)
    status = "proved" if result.optimal else "found"
    print(f"{copies} at once: {result.value} of {4**copies} ({status}); apart: {3**copies}")
