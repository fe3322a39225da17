"""What every compiled module needs: the kernels for this processor, memory and seeds."""

cimport cython
from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uint8_t
from libc.stdlib cimport calloc, free

from bbqp._native.bits cimport bit_at, toggle_bit
from bbqp._native.kernels cimport supported_kernels
from bbqp._native.rng cimport random_bits

import os

import numpy as np

cdef enum:
    SMALL_BYTES = 1 << 16  # larger arrays come from NumPy, which asks for huge pages

cdef object INT64 = np.dtype(np.int64)


cdef inline Py_ssize_t bytes_to_next_line(const void *address) noexcept:
    return -<size_t>address % CACHE_LINE


cdef object aligned_zeros(Py_ssize_t count, dtype):
    raw = np.zeros(count * np.dtype(dtype).itemsize + 2 * CACHE_LINE, np.uint8)
    cdef uint8_t[::1] view = raw
    return np.ndarray(count, dtype, raw, bytes_to_next_line(&view[0]))


@cython.final
cdef class SmallZeros:
    """Made several times faster than an array. A small call spends longer on that than in them."""

    cdef char *memory
    cdef const char *format
    cdef Py_ssize_t count, itemsize

    def __getbuffer__(self, Py_buffer *view, int flags):
        view.buf, view.obj = self.memory + bytes_to_next_line(self.memory), self
        view.len, view.itemsize = self.count * self.itemsize, self.itemsize
        view.ndim, view.shape, view.strides = 1, &self.count, &self.itemsize
        view.format, view.readonly, view.suboffsets = <char *>self.format, False, NULL

    def __dealloc__(self):
        free(self.memory)


cdef object zeros(Py_ssize_t count, const char *format, Py_ssize_t itemsize):
    """Something to make a memoryview of. `format` is the type's letter in `struct`."""
    if count * itemsize > SMALL_BYTES:
        return aligned_zeros(count, format.decode())
    cdef SmallZeros small = SmallZeros.__new__(SmallZeros)
    small.count, small.format, small.itemsize = count, format, itemsize
    small.memory = <char *>calloc(count * itemsize + 2 * CACHE_LINE, 1)
    if small.memory == NULL:
        raise MemoryError
    return small


cdef void pack(const int64_t[::1] flags, uint64_t *bits) noexcept:
    cdef Py_ssize_t index
    for index in range(flags.shape[0]):
        if bit_at(bits, index) != (flags[index] != 0):
            toggle_bit(bits, index)


cdef object unpack(const uint64_t *bits, Py_ssize_t size):
    array = np.empty(size, INT64)
    cdef Py_buffer flags  # a memoryview would take longer than the rest of a small call's loop
    cdef Py_ssize_t index
    PyObject_GetBuffer(array, &flags, PyBUF_WRITABLE)
    for index in range(size):
        (<int64_t *>flags.buf)[index] = bit_at(bits, index)
    PyBuffer_Release(&flags)
    return array


def derive_seed(uint64_t seed, Py_ssize_t index):
    """The start of stream number `index` under one seed, far from every other's."""
    cdef uint64_t start = random_bits(&seed) + <uint64_t>index
    return random_bits(&start)


def available_kernels():
    """The names of the kernel sets that can run here, slowest first."""
    names = []
    while supported_kernels(len(names)) != NULL:
        names.append(supported_kernels(len(names)).name.decode())
    return names


cdef const Kernels *choose_kernels() except NULL:
    names = available_kernels()
    name = os.environ.get("BBQP_KERNELS") or names[len(names) - 1]
    if name not in names:
        raise ImportError(f"BBQP_KERNELS: expected one of {names} on this CPU, got {name!r}")
    return supported_kernels(names.index(name))


kernels = choose_kernels()
KERNELS = kernels.name.decode()
