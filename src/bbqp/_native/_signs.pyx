"""Sign factorizations."""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from bbqp._native._base cimport aligned_words, aligned_zeros, kernels
from bbqp._native.bits cimport bit_at, lines_in_word, words_for
from bbqp._native.kernels cimport WORD, count_bits, list_word, lowest_bit
from bbqp._native.rng cimport random_bits

import numpy as np

include "signs/kernels.pxi"
include "signs/residual.pxi"
include "signs/rank_one.pxi"
include "signs/batch.pxi"
include "signs/product.pxi"
