"""Variable elimination on a graph of low width."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from bbqp._native._base cimport unpack
from bbqp._native.bits cimport bit_at, words_for
from bbqp._native.kernels cimport WORD
from bbqp._native.rng cimport random_bits

import numpy as np

include "elimination/graph.pxi"
include "elimination/order.pxi"
include "elimination/tables.pxi"
