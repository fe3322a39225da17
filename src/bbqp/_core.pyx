# cython: language_level=3, wraparound=False, cdivision=True
# cython: auto_pickle=False, freethreading_compatible=True
"""The compiled engine: the solution state, the components and the CMCS driver.

Nothing here checks its arguments or locks; the Python layer does both.
"""

cimport cython
from libc.math cimport INFINITY, fabs, floor, log, pow, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

import os

import numpy as np

include "_engine/kernels.pxi"
include "_engine/kinds.pxi"
include "_engine/bits.pxi"
include "_engine/rng.pxi"
include "_engine/csr.pxi"
include "_engine/matrix.pxi"
include "_engine/state.pxi"
include "_engine/mutations.pxi"
include "_engine/floating.pxi"
include "_engine/annealing.pxi"
include "_engine/float_annealing.pxi"
include "_engine/bifurcation.pxi"
include "_engine/merging.pxi"
include "_engine/blocks.pxi"
include "_engine/cooling.pxi"
include "_engine/portfolio.pxi"
include "_engine/long_components.pxi"
include "_engine/search.pxi"
include "_engine/graph.pxi"
include "_engine/bicliques.pxi"
include "_engine/factors.pxi"
include "_engine/factor_search.pxi"
include "_engine/branch.pxi"
