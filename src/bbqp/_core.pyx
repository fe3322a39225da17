"""The solution state, the components and the CMCS driver.

Nothing here checks its arguments or locks; the Python layer does both.
"""

cimport cython
from cpython.bytearray cimport PyByteArray_FromStringAndSize
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport INFINITY, expm1, fabs, floor, ldexp, log, pow, sqrt
from libc.stdint cimport (
    INT32_MIN, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t,
)
from libc.string cimport memcmp, memcpy, memset

from bbqp._native._base cimport (
    CACHE_LINE, aligned_doubles, aligned_words, kernels, pack, unpack, zeros,
)
from bbqp._native._elimination cimport (
    BreadthFirstSearch, EliminationOrder, EliminationTables, FlipGraph, choice_words,
)
from bbqp._native._matrix cimport (
    NARROW_FIELD, QuantizedMatrices, Matrix, Model, ModelSide, Rows, SmallProblem,
)
from bbqp._native.bits cimport (
    bit_at, chosen_total, count_set, next_bit, set_bit, toggle_bit, words_for,
)
from bbqp._native.domain cimport NOISE_OFFSETS, Domain, Selection, responses
from bbqp._native.kernels cimport (
    FORCES, GAIN, MOST_WORTH, SPIN, SPRING, WALL, WORD, Dense, NarrowSide, NarrowWord, ParticleWord,
    count_bits, list_word, lowest_bit,
)
from bbqp._native.rng cimport random_below, random_between, random_bits, random_unit, scaled_below

from time import perf_counter

import numpy as np

from bbqp._native._base import derive_seed
from bbqp._native._exact import solve_tiny

# A solution.
include "_engine/responder.pxi"
include "_engine/state.pxi"
include "_engine/incumbent.pxi"
include "_engine/archive.pxi"
include "_engine/budget.pxi"

# What the components are made of.
include "_engine/components/component.pxi"
include "_engine/moves/floating.pxi"
include "_engine/moves/exchange.pxi"
include "_engine/moves/mutation.pxi"
include "_engine/moves/iterated.pxi"
include "_engine/moves/merger.pxi"
include "_engine/moves/pool.pxi"
include "_engine/cooling/metropolis.pxi"
include "_engine/cooling/int16_filter.pxi"
include "_engine/cooling/floating.pxi"
include "_engine/cooling/particles.pxi"
include "_engine/cooling/quantized_state.pxi"
include "_engine/cooling/narrow_state.pxi"
include "_engine/cooling/bifurcation.pxi"
include "_engine/cooling/gibbs.pxi"
include "_engine/cooling/cooler.pxi"
include "_engine/cooling/strategies.pxi"
include "_engine/cooling/portfolio.pxi"
include "_engine/elimination/shape.pxi"
include "_engine/elimination/blocks.pxi"
include "_engine/elimination/block_annealer.pxi"
include "_engine/elimination/eliminator.pxi"
include "_engine/elimination/population.pxi"

# The components. A line here is all that a new one needs besides its own file.
include "_engine/components/optimise.pxi"
include "_engine/components/flip.pxi"
include "_engine/components/mutate.pxi"
include "_engine/components/repair.pxi"
include "_engine/components/cool.pxi"
include "_engine/components/reheat.pxi"
include "_engine/components/anneal_blocks.pxi"
include "_engine/components/merge.pxi"
include "_engine/components/eliminate.pxi"
include "_engine/components/recombine.pxi"
include "_engine/components/breed.pxi"

# The search that runs them.
include "_engine/chain.pxi"
include "_engine/driver.pxi"
include "_engine/brief.pxi"
