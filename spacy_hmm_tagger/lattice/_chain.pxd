cimport cython

from ._lattice cimport Lattice


@cython.final
cdef class ChainLattice(Lattice):
    cdef object transition_array
    cdef const double* transition  # [states][states], from row to column
    cdef Py_ssize_t states
    cdef double beam  # a word's candidates score within this of its best

    cdef int load(self, const double* emission, Py_ssize_t length) except -1 nogil
