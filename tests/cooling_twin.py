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


LIVELY = [
    [2.22, 0.56, 2.05, 0.08, -0.14, 0.58, 1.34, 0.19],
    [2.67, 0.81, 1.82, 0.46, -0.04, 0.50, 1.33, 0.43],
    [3.01, 0.47, 0.52, 0.61, 0.15, -0.15, 0.48, 0.58],
]
DAMPED = [
    [2.81, 0.73, 2.28, -0.03, -0.08, 0.57, 1.88, -0.66],
    [3.74, 0.65, 1.41, 0.35, 0.05, 0.43, 1.81, -0.34],
    [4.62, 0.21, 0.62, 0.51, 0.12, -0.19, 0.91, -0.11],
]
WATCHED = [
    [2.94, 0.63, 1.83, 0.87, -0.32, 0.42, 1.91, 0.14],
    [3.62, 0.52, 1.52, 1.17, -0.30, 0.13, 1.77, 0.80],
    [3.85, 0.15, 0.41, 1.35, -0.20, -0.29, 0.81, 1.37],
]
WALL, SPIN = 512, 8192


def fields(side):
    return side.c + side.Q.sum(axis=1) / 2


def byte_scales(side):
    narrow = min(side.Q.shape) > 16
    levels, root, reach = 63 if narrow else 127, side.Q.shape[1] ** 0.5, abs(side.Q).max(axis=1)
    if side.Q.shape[1] > 128 and (reach * root).sum() > 8 * norms(side).sum():
        reach = np.minimum(reach, 6 * norms(side) / root)
    reach = np.maximum(reach, narrow * levels * root / 46_000 * norms(side))
    return np.float32(levels / reach), levels


def compact_sums(side):
    scales, levels = byte_scales(side)
    rounded = np.rint(np.float32(side.Q) * scales[:, None]).astype(float)
    excess = np.floor(side.Q * scales[:, None].astype(float) + 0.5)
    rounded = np.where(abs(rounded) >= levels, excess, rounded)
    field, middle = fields(side) * scales, rounded.sum(axis=1) / 2
    if levels == 127:
        return rounded @ side.y + np.floor(16 * (field - middle) + 0.5) / 16
    return rounded @ side.y + np.floor(field.clip(-9000, 9000) - middle + 0.5)


def compact_drives(side, response):
    """The sums on the compact copy, times their response."""
    scales, levels = byte_scales(side)
    sums, response = compact_sums(side), response / scales
    if levels == 127:
        return drives(sums, response)
    factor = np.floor(response) + 1
    boosted = sums.clip(-(32767 // factor), 32767 // factor) * factor
    return 2 * high(boosted, np.trunc(32767 * (response / factor)))


def watched_value(side):
    """That of y with the best response of x, on the compact copy."""
    other = side.transposed()
    scales, other_scales = (byte_scales(s)[0].astype(float) for s in (side, other))
    least = min(scales.min(), other_scales.min())
    worth, other_worth = (np.floor(511 * least / s + 0.5) for s in (scales, other_scales))
    field = np.trunc((fields(other) * other_scales).clip(-9000, 9000))
    return abs(compact_sums(side)) @ worth + (field * (2 * side.y - 1)) @ other_worth


def drives(sums, response):
    return np.rint(np.float32(sums) * np.float32(response)).clip(-32767, 32767)


def high(first, second):
    return np.int64(first) * np.int64(second) >> 16


def heaviness_and_response(side):
    top, other_top = ((abs(s.Q).max(axis=1) / norms(s)) ** 2 for s in (side, side.transposed()))
    others = norms(side.transposed())
    rest = others**2 * (1 - other_top)
    echo = norms(side) / (rest.sum() / (rest / others).sum())
    echo += top * (1 - echo)
    heaviness = (echo - 1) / (echo + 1)
    response = 2 * SPIN * (1 - heaviness) / norms(side)
    return np.trunc(32767 * heaviness), response


def forces_at(coefficients, vigour, progress):
    first, middle, last = np.float32(coefficients).astype(float)
    for row, spring in (first, vigour), (middle, (1 + vigour) / 2), (last, 1):
        row[[0, 2]] *= vigour, spring
    early, late = np.float32(4096 * np.array([progress - 1, progress]) * (2 * progress - 1))
    first, middle, last = np.float32([first, middle, last])
    return np.trunc(early * first + (np.float32(4096) - early - late) * middle + late * last)


def bifurcate(twin, sweeps=None, compact=False):
    """Yields whether each sweep was on the exact matrix. Every variable must have a weight.

    A watched run leaves the twin at the best solution that it has passed.
    """
    vigour = 0.9 + (1.1 - 0.9) * twin.rng.unit()
    start_at_random(twin)
    sides, particles = (twin, twin.transposed()), []
    leaning = np.concatenate([abs(fields(side)) > 0.35 * norms(side) for side in sides])
    coefficients, exact_from = (DAMPED, 0.8) if leaning.mean() > 0.4 else (LIVELY, 0.98)
    watched = compact and 16 < min(twin.Q.shape) <= max(twin.Q.shape) <= 128
    if watched:
        coefficients, exact_from = WATCHED, 1
    for side in sides:
        draws = [twin.rng.bits() for _ in range(16 * -(-len(side.x) // 64))]
        noise = np.array(draws, np.uint64).view(np.uint16)[: len(side.x)].astype(np.int64)
        position, velocity = (2 * side.x - 1) * (1 + (noise & 63)), (noise >> 9) - 64
        particles.append((side, position, velocity, 0 * position, *heaviness_and_response(side)))
    record, best = -math.inf, None
    for _, level in temperatures(1, 0, sweeps or int(min(max(0.45 * sum(twin.Q.shape), 12), 120))):
        progress = 1 - level
        on_copy = compact and progress < exact_from
        gain, keep, spring, echo, memory, margin, heavy_spring, heavy_echo = forces_at(
            coefficients, vigour, progress
        )
        for side, position, velocity, mean, heaviness, response in particles:
            if watched and progress >= 0.3 and watched_value(side) > record:
                record, best = watched_value(side), (side, compact_sums(side) > 0, side.y.copy())
            spin = SPIN * (2 * side.x - 1)
            drive = compact_drives(side, response) if on_copy else drives(side.row_sums, response)
            velocity[:] = high(keep, 16 * velocity) + high(gain, drive) + high(memory, mean)
            velocity -= high(spring + high(2 * heavy_spring, heaviness), 16 * position)
            velocity -= high(echo + high(2 * heavy_echo, heaviness), spin)
            velocity.clip(-3 * WALL, 3 * WALL, out=velocity)
            position[:] = (position + velocity).clip(-WALL, WALL)
            side.x[:] = position > high(margin, spin)
            mean += SPIN * (2 * side.x - 1) - mean >> 2
        yield not on_copy
    if best:
        side, x, y = best
        side.x[:], side.y[:] = x, y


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
