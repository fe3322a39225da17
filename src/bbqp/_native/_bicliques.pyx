"""The exact search and the tabu search for bicliques, and the listing of the maximal ones."""

cimport cython
from libc.math cimport INFINITY, fabs, floor
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcmp, memcpy, memset

from bbqp._native._base cimport aligned_words, aligned_zeros, kernels
from bbqp._native.bits cimport count_set, lines_in_word, toggle_bit, words_for
from bbqp._native.kernels cimport WORD, count_bits, list_word, lowest_bit
from bbqp._native.rng cimport random_below, random_unit

import numpy as np

include "bicliques/kernels.pxi"
include "bicliques/sums.pxi"
include "bicliques/lists.pxi"
include "bicliques/subgraph.pxi"
include "bicliques/size_bounds.pxi"
include "bicliques/propagator.pxi"
include "bicliques/tree.pxi"
include "bicliques/sorting.pxi"
include "bicliques/peer_sets.pxi"
include "bicliques/batch.pxi"
include "bicliques/listing.pxi"
include "bicliques/side.pxi"
include "bicliques/moves.pxi"
include "bicliques/peeling.pxi"
include "bicliques/walk.pxi"
