from libc.stdint cimport uint32_t, uint64_t

from ..tables._keys cimport EMPTY_KEY, extend_key, scatter

cdef enum:
    MOST_TERMS = 4


cdef struct Items:
    const uint32_t* attributes  # [count][width]
    Py_ssize_t count, width
    const int* templates  # [template_count][MOST_TERMS][2]; the project's own, and never from a file
    int template_count


cdef inline int slot_of(const Items* items, Py_ssize_t place, int template) noexcept nogil:
    cdef const int* term = items.templates + template * MOST_TERMS * 2
    cdef const int* end = term + MOST_TERMS * 2
    cdef uint64_t key = EMPTY_KEY + template
    cdef Py_ssize_t at
    while term < end and term[0] >= 0:
        at = place + term[1]
        key = extend_key(key, items.attributes[at * items.width + term[0]] if 0 <= at < items.count else 0)
        term += 2
    return <int>scatter(key, 33)


cdef uint32_t checksum(const uint32_t* text, int length) noexcept
cdef uint32_t extend_checksum(uint32_t before, str text) noexcept
