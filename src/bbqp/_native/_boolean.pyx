"""Boolean factorizations and biclique covers."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from bbqp._native._base cimport aligned_words, aligned_zeros, kernels, pack, zeros
from bbqp._native.bits cimport (
    bit_at, count_set, lines_in_word, next_bit, set_bit, toggle_bit, words_for,
)
from bbqp._native.kernels cimport WORD, count_bits, list_word, lowest_bit
from bbqp._native.rng cimport random_below, random_bits, random_unit

import numpy as np

include "boolean/kernels.pxi"
include "boolean/lines.pxi"
include "boolean/factors.pxi"
include "boolean/seeds.pxi"
include "boolean/responses.pxi"
include "boolean/walk.pxi"
include "boolean/encoder.pxi"
include "covers/dominance.pxi"
include "covers/iterated_greedy.pxi"
include "covers/fooling.pxi"
include "covers/partition.pxi"
include "covers/linked_cover.pxi"
include "covers/annealing.pxi"
