from libc.stdint cimport uint32_t


cdef uint32_t folded(uint32_t character) except? 0
