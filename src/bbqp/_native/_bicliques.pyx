"""The exact search and the tabu search for bicliques."""

cimport cython
from libc.math cimport INFINITY, fabs, floor
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from bbqp._native._base cimport aligned_words, aligned_zeros, kernels
from bbqp._native.bits cimport count_set, toggle_bit, words_for
from bbqp._native.kernels cimport WORD, list_word, lowest_bit
from bbqp._native.rng cimport random_below, random_unit

import numpy as np

include "bicliques/kernels.pxi"
include "bicliques/sums.pxi"
include "bicliques/lists.pxi"
include "bicliques/subgraph.pxi"
include "bicliques/size_bounds.pxi"
include "bicliques/propagator.pxi"
include "bicliques/tree.pxi"
include "bicliques/side.pxi"
include "bicliques/moves.pxi"
include "bicliques/peeling.pxi"
include "bicliques/walk.pxi"
