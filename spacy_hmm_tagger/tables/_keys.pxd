from libc.stdint cimport uint64_t

from ._memory cimport Memory, prefetch

cdef extern from *:
    """
    #define HMM_EMPTY_KEY 0xCBF29CE484222325ULL
    """
    const uint64_t EMPTY_KEY "HMM_EMPTY_KEY"


cdef struct Slot:
    uint64_t key
    int row  # -1 in an empty slot
    bint was_passed  # whether a key that belongs here or before lies further on; if not, a search can stop here


cdef struct Index:
    # A hash table from keys to row numbers, with linear probing.
    Slot* slots  # [mask + 1], at most two thirds full
    uint64_t mask
    int shift  # 64 minus the bits of `mask`


cdef inline uint64_t extend_key(uint64_t key, uint64_t number) noexcept nogil:
    """Takes one step of the hash, as keys.py does."""
    key = (key ^ number) * 0x100000001B3ULL
    return key ^ key >> 32


cdef inline uint64_t scatter(uint64_t key, int shift) noexcept nogil:
    """Returns a place in a table of 2 ** (64 - shift) slots, by Fibonacci hashing."""
    return key * 0x9E3779B97F4A7C15ULL >> shift


cdef inline void prefetch_key(const Index* index, uint64_t key) noexcept nogil:
    prefetch(index.slots + scatter(key, index.shift))


cdef inline Slot* claim_slot(Index* index, uint64_t key) noexcept nogil:
    """Returns the key's slot, whose row the caller is to set. That is -1 if the key is new."""
    cdef uint64_t place = scatter(key, index.shift)
    while index.slots[place].key != key and index.slots[place].row >= 0:
        index.slots[place].was_passed = True
        place = (place + 1) & index.mask
    index.slots[place].key = key
    return index.slots + place


cdef inline int find_key(const Index* index, uint64_t key) noexcept nogil:
    """Returns the key's row, or -1."""
    cdef uint64_t place = scatter(key, index.shift)
    while index.slots[place].key != key:
        if not index.slots[place].was_passed:
            return -1
        place = (place + 1) & index.mask
    return index.slots[place].row


cdef inline void find_keys(const Index* index, const uint64_t* keys, int count, int* rows, int* waiting) noexcept nogil:
    """Does `find_key` for many keys. `waiting` is room for `count` numbers.

    Whether a key is in its first slot is hard to predict. So nothing branches on that, and the rest wait for a second pass.
    """
    cdef const Slot* slot
    cdef int place, is_found, left = 0
    for place in range(count):
        prefetch_key(index, keys[place])
    for place in range(count):
        slot = index.slots + scatter(keys[place], index.shift)
        is_found = slot.key == keys[place]
        rows[place], waiting[left] = slot.row | (is_found - 1), place
        left += slot.was_passed & ~is_found
    for place in range(left):
        rows[waiting[place]] = find_key(index, keys[waiting[place]])


cdef Index empty_index(Memory owner, Py_ssize_t room) except *
cdef Index make_index(Memory owner, keys) except *


cdef class GrowingIndex:
    cdef Memory memory
    cdef Index index
    cdef Py_ssize_t count, room  # keys held, and how many fit before it must grow
    cdef void clear(self) noexcept
    cdef int add(self, uint64_t key, int row) except -1
