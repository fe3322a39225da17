"""How much noise makes a table of correlations local? Column generation finds out.

A linear program mixes deterministic strategies s tᵀ so that they give as large a multiple of the
table as possible. Its duals are a Bell inequality, and the strategies that score highest on it
are the next columns. Taking twenty at a time saves most of the rounds.
"""

import numpy as np
from scipy.optimize import linprog

import bbqp

angles = np.pi * np.arange(6) / 6
table = np.cos(angles[:, None] - angles + np.pi / 12)


def visibility(keep):
    columns = [np.zeros(table.size)]
    for rounds in range(1, 10_000):
        # The weights add up to 1, and the mixture equals the last variable times the table.
        mixture = np.column_stack([*columns, -table.ravel()])
        equations = np.vstack([mixture, [1] * len(columns) + [0]])
        program = linprog([0] * len(columns) + [-1], A_eq=equations, b_eq=[0] * table.size + [1])
        *duals, constant = program.eqlin.marginals
        result = bbqp.solve_spins(np.reshape(duals, table.shape), keep=keep)
        if result.optimal and result.value + constant < 1e-7:
            return -program.fun, rounds
        columns += [np.outer(each.x, each.y).ravel() for each in result.solutions]
    raise RuntimeError("the columns did not converge")


for keep in (1, 20):
    share, rounds = visibility(keep)
    print(f"keep={keep}: the table is local up to {share:.4f} of its size, after {rounds} rounds")
