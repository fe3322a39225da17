"""The heaviest block of 20 rows and 30 columns, in noise that hides a slightly heavier one."""

import numpy as np

import bbqp

rng = np.random.default_rng(0)
table = rng.normal(size=(500, 800))
rows, cols = rng.choice(500, 20, replace=False), rng.choice(800, 30, replace=False)
table[np.ix_(rows, cols)] += 1.2

block = bbqp.solve(table, shape=(20, 30), steps=20_000, seed=0)
print(f"The block's mean is {block.value / 600:.2f}.")
print(f"It holds {np.isin(block.rows, rows).sum()} of the 20 planted rows.")

# The best block without the first planted row.
other = bbqp.solve(table, shape=(20, 30), fixed_x={rows[0]: 0}, steps=20_000, seed=0)
print(f"Without row {rows[0]}, the mean is {other.value / 600:.2f}.")
