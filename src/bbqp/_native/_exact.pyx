"""The inner loops of the proofs."""

cimport cython
from libc.math cimport INFINITY, fabs, ldexp
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from bbqp._native._base cimport aligned_doubles, aligned_zeros, kernels
from bbqp._native._matrix cimport Model, ModelSide
from bbqp._native.domain cimport Domain, Selection, responses
from bbqp._native.kernels cimport OPTIONS, WORD, count_bits, lowest_bit
from bbqp._native.rng cimport random_below, random_bits, scaled_below

import numpy as np

include "exact/branch.pxi"
include "exact/limited.pxi"
include "exact/russian_dolls.pxi"
