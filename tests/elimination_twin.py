"""Variable elimination and blocks in plain Python. Variables are those of x, then those of y."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components


def as_graph(problem):
    """The symmetric weights and the linear terms."""
    Q = sparse.csr_array(problem.Q)
    W = sparse.block_array([[None, Q], [Q.T, None]], format="csr")
    W.sort_indices()
    return W, np.concatenate([problem.c, problem.d])


def neighbours(W, v):
    return W.indices[W.indptr[v] : W.indptr[v + 1]].tolist()


def flips_of(W, linear, solution, blocks):
    """The weights and gains of flipping each block, whose number is given for each variable."""
    signs = sparse.csr_array((1 - 2 * solution, (np.arange(len(blocks)), blocks)))
    between = signs.T @ W @ signs
    gains = signs.T @ (W @ solution + linear) + between.diagonal() / 2
    between = sparse.csr_array(sparse.triu(between, 1) + sparse.tril(between, -1))
    between.eliminate_zeros()
    return between, gains


def blocks_of(W, solution, parents):
    differences = np.array(parents) ^ solution
    tails, heads = W.nonzero()
    alike = (differences[:, tails] == differences[:, heads]).all(axis=0)
    graph = sparse.coo_array((alike[alike], (tails[alike], heads[alike])), W.shape)
    return connected_components(graph)[1]


def eliminate(W, gains, order):
    """The best gain, choice and the widest scope. What is not in `order` stays unchosen."""
    place = {v: t for t, v in enumerate(order)}
    buckets = [[((t,), np.array([0, gains[v]]))] for t, v in enumerate(order)]
    edges = sparse.triu(W, format="coo")
    for u, v, weight in zip(edges.row, edges.col, edges.data, strict=True):
        if u in place and v in place:
            scope = tuple(sorted((place[u], place[v])))
            buckets[scope[0]].append((scope, np.array([[0, 0], [0, weight]])))
    total, choices = 0, []
    for bucket in buckets:
        scope = sorted({t for own, _ in bucket for t in own})
        joint = sum(table.reshape([1 + (t in own) for t in scope]) for own, table in bucket)
        choices.append((scope[1:], joint.argmax(axis=0)))
        if scope[1:]:
            buckets[scope[1]].append((tuple(scope[1:]), joint.max(axis=0)))
        else:
            total += joint.max()
    chosen = np.zeros(len(gains), int)
    for v, (scope, choice) in reversed(list(zip(order, choices, strict=True))):
        chosen[v] = choice[tuple(chosen[order[t]] for t in scope)]
    return total, chosen, max((len(scope) for scope, _ in choices), default=0)


def bfs(W, seeds):
    """Breadth first, and backwards."""
    order, seen = [], set()
    for seed in seeds:
        queue = [] if seed in seen else [seed]
        seen.add(seed)
        for v in queue:
            queue += [u for u in neighbours(W, v) if u not in seen]
            seen.update(neighbours(W, v))
        order += queue
    return order[::-1]


def optimum(W, gains):
    """Of a narrow graph."""
    return eliminate(W, gains, bfs(W, bfs(W, range(len(gains)))))[0]


def narrow_subgraph(W, visits, widest):
    """Each vertex in turn is eliminated if it has few enough neighbours left, and else fixed."""
    around, order = {v: set(neighbours(W, v)) for v in visits}, []
    for v in visits:
        scope = around.pop(v)
        order += [v] * (len(scope) <= widest)
        for u in scope:
            around[u] = (around[u] | scope if len(scope) <= widest else around[u]) - {u, v}
    return order


def eliminate_component(problem, solution, rng):
    """The solution after Eliminate, if there are no ties and every variable has a weight."""
    W, linear = as_graph(problem)
    seeds = []
    for t in range(len(linear)):
        other = t - rng.pair(t + 1, 0)[0]
        seeds.append(t)
        seeds[t], seeds[other] = seeds[other], t
    order = narrow_subgraph(W, bfs(W, seeds), 8)
    for _ in order:
        rng.bits()  # for the ties
    return solution ^ eliminate(*flips_of(W, linear, solution, np.arange(len(linear))), order)[1]
