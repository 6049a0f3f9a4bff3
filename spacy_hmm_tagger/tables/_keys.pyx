"""Hashed keys and their index. keys.py is the reference."""

from ._memory cimport data_of

import numpy as np


cdef void empty_slots(Index* index) noexcept:
    cdef uint64_t place
    for place in range(index.mask + 1):
        index.slots[place] = Slot(0, -1, False)


cdef Index empty_index(Memory owner, Py_ssize_t room) except *:
    cdef Index index
    cdef int bits = 2
    while (<Py_ssize_t>1 << bits) < room + room // 2 + 1:
        bits += 1
    index.shift, index.mask = 64 - bits, (<uint64_t>1 << bits) - 1
    index.slots = <Slot*>owner.allocate((index.mask + 1) * sizeof(Slot))
    empty_slots(&index)
    return index


cdef Index make_index(Memory owner, keys) except *:
    """Returns an index from each key to its place in the array."""
    cdef Py_ssize_t row, count = len(keys)
    cdef const uint64_t* key = <uint64_t*>data_of(keys, "uint64", count)
    cdef Index index = empty_index(owner, count)
    cdef uint64_t probes = 0
    cdef Slot* slot
    for row in range(count):
        if row + 16 < count:
            prefetch_key(&index, key[row + 16])
        slot = claim_slot(&index, key[row])
        slot.row = <int>row
        # Keys from a forged file could all collide, and loading would take quadratic time.
        probes += (<uint64_t>(slot - index.slots) - scatter(key[row], index.shift)) & index.mask
        if probes > 64 * <uint64_t>count + 4096:
            raise ValueError("a table's keys are not hashes")
    return index


cdef class GrowingIndex:
    """An index that keys are added to one at a time."""

    def __cinit__(self):
        self.memory, self.room = Memory(), 340
        self.index = empty_index(self.memory, self.room)

    cdef void clear(self) noexcept:
        """Forgets every key, and keeps the room."""
        empty_slots(&self.index)
        self.count = 0

    cdef int add(self, uint64_t key, int row) except -1:
        cdef Index old = self.index
        cdef Memory larger
        cdef uint64_t place
        if self.count == self.room:
            larger = Memory()
            self.index = empty_index(larger, 4 * self.room)
            for place in range(old.mask + 1):
                if old.slots[place].row >= 0:
                    claim_slot(&self.index, old.slots[place].key).row = old.slots[place].row
            self.memory, self.room = larger, 4 * self.room
        cdef Slot* slot = claim_slot(&self.index, key)
        self.count += slot.row < 0
        slot.row = row
        return 0


def text_key(str text not None):
    cdef uint64_t key = EMPTY_KEY
    cdef Py_UCS4 character
    for character in text:
        key = extend_key(key, <unsigned int>character)
    return key


def number_keys(keys):
    cdef Py_ssize_t at, count = len(keys)
    distinct, numbers = np.empty(count, np.uint64), np.empty(count, np.int32)
    cdef const uint64_t* key = <uint64_t*>data_of(keys, "uint64", count)
    cdef uint64_t* first_seen = <uint64_t*>data_of(distinct, "uint64", count)
    cdef int* number = <int*>data_of(numbers, "int32", count)
    cdef GrowingIndex seen = GrowingIndex()
    for at in range(count):
        if at + 8 < count:
            prefetch_key(&seen.index, key[at + 8])
        number[at] = find_key(&seen.index, key[at])
        if number[at] < 0:
            number[at], first_seen[seen.count] = <int>seen.count, key[at]
            seen.add(key[at], number[at])
    return distinct[:seen.count].copy(), numbers
