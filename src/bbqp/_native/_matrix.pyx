"""The passes over the user's arrays, and the prepared problem that they fill."""

cimport cython
from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport INFINITY, fabs, floor, frexp, ldexp, pow, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memchr, memcpy

from bbqp._native._base cimport CACHE_LINE, aligned_doubles, aligned_words, kernels, zeros
from bbqp._native.bits cimport toggle_bit, words_for
from bbqp._native.domain cimport Domain, is_free
from bbqp._native.kernels cimport (
    STORED_FLOAT64, STORED_INT8, STORED_INT16, STORED_INT32, STORED_TINY, WORD, Dense,
    Extent, Measures,
)

import numpy as np

include "matrix/arrays.pxi"
include "matrix/scales.pxi"
include "matrix/csr.pxi"
include "matrix/matrix.pxi"
include "matrix/model.pxi"
include "matrix/quantized.pxi"
include "matrix/small.pxi"
