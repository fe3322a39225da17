"""The cooling runs and the merge in plain NumPy, evaluating everything afresh.

Like the twin of the paper, this follows the engine's order of random draws.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from twin import SplitMix64

OFFSETS = 2048


def _noise_table():
    rng, table = SplitMix64(0), np.zeros(OFFSETS)
    for t in range(OFFSETS):
        other, _ = rng.pair(t + 1, 0)
        table[t] = table[other]
        table[other] = np.float32(-math.log((t + 0.5) / OFFSETS))
    return np.tile(table, 2)


NOISE = _noise_table()


def noise(rng, count):
    return NOISE[rng.pair(OFFSETS, 0)[0] :][:count]


def norms(side):
    return np.sqrt((side.Q.astype(float) ** 2).sum(axis=1))


def weak_norm(side):
    return np.mean(norms(side)[norms(side) > 0] ** 0.25) ** 4


def strong_norm(side):
    return np.sqrt((norms(side) ** 4).sum() / (norms(side) ** 2).sum())


def temperatures(hot, cold, sweeps):
    """The progress and relative temperature of each sweep."""
    return [(t / sweeps, hot + t / sweeps * (cold - hot)) for t in range(sweeps)]


def start_at_random(twin):
    for side in (twin, twin.transposed()):
        side.x[:] = twin.rng.vector(len(side.x)) * (norms(side) > 0)


def anneal(twin, sweeps):
    """Yields after each sweep."""
    twin.rng.unit()
    sides = twin, twin.transposed()
    strong, weak = (
        math.sqrt(norm(sides[0]) * norm(sides[1])) / 4 for norm in (strong_norm, weak_norm)
    )
    start_at_random(twin)
    for progress, level in temperatures(0.7, 0.13, sweeps):
        temperature = level * strong * (weak / strong) ** progress
        for side in sides:
            losses, coupled = (2 * side.x - 1) * side.row_sums, norms(side) > 0
            for first in range(0, len(side.x), 64):
                word = slice(first, first + 64)
                if coupled[word].any():
                    limits = temperature * noise(twin.rng, len(losses[word]))
                    side.x[word] ^= (losses[word] < limits) & coupled[word]
        yield


LIVELY = (1.95, 1.97, 1.18, 0.03), (1.55, 0.38, 0.86, 0.13), (0.17, 0.06), 0.6, 0.93
DAMPED = (1.9, 1.5, 0.85, 0.04), (2.1, 0.55, 0.85, 0.04), (0.25, 0.05), 0, 0.7


def fields(side):
    return side.c + side.Q.sum(axis=1) / 2


def compact_sums(side):
    """The sums of the side's variables on the compact copy, and their scales."""
    scales = (127 / np.maximum(abs(side.Q).max(axis=1), 1)).astype(np.float32)
    rounded = np.rint(side.Q.astype(np.float32) * scales[:, None]).astype(float)
    linear = np.floor(16 * (fields(side) * scales - rounded.sum(axis=1) / 2) + 0.5) / 16
    return rounded @ side.y + linear, scales


def heaviness_and_response(side):
    top, other_top = ((abs(s.Q).max(axis=1) / norms(s)) ** 2 for s in (side, side.transposed()))
    others = norms(side.transposed())
    rest = others**2 * (1 - other_top)
    echo = norms(side) / (rest.sum() / (rest / others).sum())
    echo += top * (1 - echo)
    heaviness = (echo - 1) / (echo + 1)
    return heaviness.astype(np.float32), 2 * (1 - heaviness) * (1 - 0.3 * heaviness) / norms(side)


def bifurcate(twin, sweeps, compact=False):
    """Yields whether each sweep was on the exact matrix. Every variable must have a weight."""
    vigour = 0.9 + (1.1 - 0.9) * twin.rng.unit()
    start_at_random(twin)
    sides, particles = (twin, twin.transposed()), []
    leaning = np.concatenate([abs(fields(side)) > 0.15 * norms(side) for side in sides])
    first, last, fixed, bend, exact_from = DAMPED if leaning.mean() > 0.4 else LIVELY
    (first, last), (heavy_keep, averaging) = np.float32([first, last]), np.float32(fixed)
    for side in sides:
        draws = [twin.rng.bits() for _ in side.x]
        position = (2 * side.x - 1) * np.array([1 + (bits & 0xFFFF) for bits in draws])
        velocity = np.array([(bits >> 47) - 65536 for bits in draws])
        arrays = np.float32(np.array([position, velocity, 0 * position]) * (0.1 / 65536))
        particles.append((side, *arrays, *heaviness_and_response(side)))
    for _, level in temperatures(1, 0, sweeps):
        progress = 1 - level
        on_copy = compact and progress < exact_from
        progress += bend * (progress * progress - progress)
        start = first * np.array([1, vigour, 1, 1])
        gain, spring, keep, memory = np.float32(
            (start + progress * (last - start)) * [vigour, 1, 1, 1]
        )
        for side, position, velocity, mean, heaviness, response in particles:
            sums, scales = compact_sums(side) if on_copy else (side.row_sums, 1)
            push = gain * np.float32(response / scales) * np.float32(sums)
            pull, habit = spring * position, memory * mean
            velocity *= keep + heavy_keep * heaviness
            velocity += push
            velocity += (habit - pull) - heaviness * (habit + pull)
            position += velocity
            velocity[abs(position) > 1] = 0
            position.clip(-1, 1, out=position)
            mean += averaging * (position - mean)
            side.x[:] = position > 0
        yield not on_copy


def floated(twin, i):
    """A copy with x[i] flipped, and y at its optimum."""
    trial = twin.copy()
    trial.x[i] ^= 1
    trial.transposed().optimise_x()
    return trial


def anneal_flips(twin, sweeps):
    """The first run of AnnealFlpX. Yields after each sweep, of which the first is greedy."""
    twin.rng.unit()
    twin.x[:], twin.y[:] = 0, 0
    twin.transposed().optimise_x()
    m, asleep, temperature, losses = len(twin.x), np.zeros(len(twin.x), int), 0, 0
    greedy = max([twin.copy(), *(floated(twin, i) for i in range(m))], key=lambda t: t.value)
    twin.x[:], twin.y[:] = greedy.x, greedy.y
    yield
    has_penalties = -min(twin.Q.min(), 0) > 8 * max(twin.Q.max(), 0)
    for _, level in temperatures(2.2, 0.65, sweeps)[1:]:
        worth = np.maximum(twin.col_sums, 0).sum()
        wanted = level * math.sqrt(max(min(twin.x.sum(), m - twin.x.sum()), 1))
        if temperature == 0:
            temperature = 0.2 * worth / max(twin.y.sum(), 8)
        else:
            temperature = min(
                temperature * (1 + max(0.1 * (wanted - losses) / wanted, -0.2)), worth
            )
        losses = 0
        for i in np.roll(np.arange(m), -twin.rng.pair(m, 0)[0]):
            if asleep[i]:
                asleep[i] -= 1
            elif twin.Q[i].any():
                trial = floated(twin, i)
                gain = trial.value - twin.value
                sleep = 0 if has_penalties else 0.3 * strong_norm(twin) / norms(twin)[i]
                collapses = trial.x[i] and trial.value <= 0 < twin.value
                if gain > -temperature * noise(twin.rng, 1)[0] and not collapses:
                    twin.x[:], twin.y[:] = trial.x, trial.y
                    losses += gain < 0
                elif temperature > 0:
                    sleep = max(sleep, -gain / temperature - 3)
                asleep[i] = min(sleep, 20)
        yield


def take_pieces(twin, x, y):
    """Move towards (x, y) on each connected piece of the difference on which that gains."""
    m = len(x)
    differing = np.concatenate([twin.x != x, twin.y != y])
    edges = sparse.coo_array((twin.Q != 0) & np.outer(differing[:m], differing[m:]))
    graph = sparse.coo_array((edges.data, (edges.row, m + edges.col)), (len(differing),) * 2)
    _, pieces = connected_components(graph, directed=False)
    for piece in np.unique(pieces[differing]):
        trial = twin.copy()
        trial.x[pieces[:m] == piece] ^= 1
        trial.y[pieces[m:] == piece] ^= 1
        if trial.value > twin.value:
            twin.x[:], twin.y[:] = trial.x, trial.y


def merge(twin, other):
    take_pieces(twin, other.x, other.y)
    rows, columns = twin.Q.any(axis=1), twin.Q.any(axis=0)
    take_pieces(twin, np.where(rows, 1 - other.x, twin.x), np.where(columns, 1 - other.y, twin.y))
