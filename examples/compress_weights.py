"""A weight matrix stored as signs, beside plain quantisation to as many bits.

Give it the path of a .npy file, or it makes up a layer with a falling spectrum and uneven columns.
"""

import pickle
import sys

import numpy as np

import bbqp

SCALE_BITS = 16  # for each term's scale, and for each row's step in the quantisation


def made_up_layer(m=192, n=256):
    rng = np.random.default_rng(0)
    spectrum = np.exp(-2 * np.arange(m) / m)
    layer = (rng.normal(size=(m, m)) * spectrum) @ rng.normal(size=(m, n))
    return layer * rng.lognormal(0, 0.3, n)


def quantisation_error(weights, bits):
    """Evenly spaced levels around zero, with the best of some steps for each row."""
    half, errors = 2 ** (bits - 1), []
    for share in np.geomspace(0.1, 1, 30):
        step = share * abs(weights).max(axis=1, keepdims=True) / (half - 0.5) + 1e-30
        levels = np.clip(np.floor(weights / step), -half, half - 1) + 0.5
        errors.append(np.square(weights - step * levels).sum(axis=1))
    return np.min(errors, axis=0).sum()


paths = [argument for argument in sys.argv[1:] if argument.endswith(".npy")]
weights = np.load(paths[0]).astype(float) if paths else made_up_layer()
(m, n), total = weights.shape, np.square(weights).sum()

print("bits an entry   terms   error of signs   of quantisation")
for bits in (1, 2, 3, 4):
    storage = bits * m * n + SCALE_BITS * m
    rank = storage // (m + n + SCALE_BITS)
    result = bbqp.sign_factorize(weights, rank, steps=10 * rank, seed=0)
    signs, plain = result.error / total, quantisation_error(weights, bits) / total
    print(f"{storage / (m * n):13.2f} {rank:7} {signs:16.2%} {plain:17.2%}")

# The result is stored as bits, and multiplies without being unpacked.
inputs = np.random.default_rng(1).normal(size=n)
deviation = np.linalg.norm(result @ inputs - weights @ inputs) / np.linalg.norm(weights @ inputs)
share = len(pickle.dumps(result)) / (2 * weights.size)
print(f"The last pickles to {share:.0%} of float16, and its output is off by {deviation:.0%}")
