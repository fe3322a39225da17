"""Find a Bell inequality that given quantum correlations violate, by the Frank–Wolfe method.

The local correlations form a polytope, whose vertices are the matrices s tᵀ of signs. The loop
looks for its nearest point. Each iteration asks bbqp for the vertex that lies furthest towards the
quantum correlations, and moves towards that vertex. What remains of the way is the inequality.
"""

import numpy as np

import bbqp

# Both parties measure a noisy entangled pair of qubits, in 20 directions spread over a hemisphere.
settings, visibility = 20, 0.75
height = (np.arange(settings) + 0.5) / settings
ring = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(settings))
directions = np.column_stack([ring.real, ring.imag, height])
quantum = visibility * directions @ directions.T

local = np.zeros_like(quantum)
for iteration in range(2000):
    gradient = quantum - local
    vertex = bbqp.solve_spins(gradient, steps=100, seed=iteration)
    move = np.outer(vertex.x, vertex.y) - local
    local += np.clip(np.vdot(gradient, move) / np.vdot(move, move), 0, 1) * move

# Any good vertex serves the loop, but the inequality's bound has to be proved.
inequality = quantum - local
bound = bbqp.solve_spins(inequality, proof="exact")
print(f"The distance to the local polytope is at most {np.linalg.norm(inequality):.3f}.")
print(f"Local models reach at most {bound.upper_bound:.3f}.")
print(f"The quantum correlations reach {np.vdot(inequality, quantum):.3f}.")
if np.vdot(inequality, quantum) > bound.upper_bound:
    print("They are proved to be nonlocal.")
