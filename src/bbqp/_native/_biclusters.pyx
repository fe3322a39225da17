"""The search for a large-average submatrix, on the prepared matrix and the responses of `solve`."""

cimport cython
from libc.math cimport INFINITY, M_PI, M_SQRT1_2, erfc, exp, log, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from bbqp._native._base cimport aligned_doubles, aligned_words, unpack, zeros
from bbqp._native._matrix cimport Matrix, Rows
from bbqp._native.bits cimport chosen_total, count_set, set_bit
from bbqp._native.domain cimport NOISE_OFFSETS, Domain, Selection, responses
from bbqp._native.kernels cimport WORD, count_bits, list_word
from bbqp._native.rng cimport random_below, random_between, random_bits, random_unit

NOISE_PERIOD = NOISE_OFFSETS  # an annealer's table of noise has a word more than this

include "biclusters/score.pxi"
include "biclusters/side.pxi"
include "biclusters/sizing.pxi"
include "biclusters/pool.pxi"
include "biclusters/annealer.pxi"
