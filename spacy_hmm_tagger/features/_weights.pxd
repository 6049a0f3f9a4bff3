cimport cython

from ..tables._keys cimport Index
from ..tables._memory cimport Memory
from ..tables._rows cimport Rows
from ._words cimport Features


@cython.final
cdef class Weights(Memory):
    cdef Index features  # a feature's key → its row
    cdef Rows rows  # feature × state
    cdef void add_scores(self, const Features* features, double* scores) noexcept nogil
