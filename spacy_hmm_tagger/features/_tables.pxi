def text_key(str text not None):
    cdef uint64_t key = EMPTY_KEY
    cdef Py_UCS4 character
    for character in text:
        key = extend_key(key, <uint32_t>character)
    return key


cdef enum:
    HUGE_PAGE = 1 << 21
    ARENA = 4 * HUGE_PAGE

# NumPy asks for huge pages for large arrays. Tables cut from one such array miss the address cache far less often.
cdef object arena_rest = np.zeros(0, np.uint64)


cdef object zeroed_words(Py_ssize_t count):
    global arena_rest
    if not HUGE_PAGE // 32 <= 8 * count <= ARENA // 2:
        return np.zeros(count, np.uint64)
    rest = arena_rest
    if len(rest) < count:
        rest = np.zeros((ARENA + HUGE_PAGE) // 8, np.uint64)
        rest = rest[-rest.ctypes.data % HUGE_PAGE // 8 :]
    arena_rest = rest[count:]
    return rest[:count]


cdef class Memory:
    """Owns the blocks behind C tables for as long as it lives."""

    def __cinit__(self):
        self.blocks = []

    cdef void* allocate(self, size_t size) except NULL:
        cdef uint64_t[::1] block = zeroed_words((size // 64 + 1) * 8)
        self.blocks.append(block)
        return &block[0]

    cdef Index index(self, const uint64_t[::1] keys, Py_ssize_t room=0) except *:
        cdef Index index
        cdef Py_ssize_t row, count = len(keys)
        cdef uint64_t place
        cdef int bits = 2
        room = max(room, count)
        while (<Py_ssize_t>1 << bits) < room + room // 2 + 1:
            bits += 1
        index.shift, index.mask = 64 - bits, (<uint64_t>1 << bits) - 1
        index.slots = <Slot*>self.allocate((index.mask + 1) * sizeof(Slot))
        for place in range(index.mask + 1):
            index.slots[place].row = -1
        cdef uint64_t probes = 0
        for row in range(count):
            place = scatter(keys[row], index.shift)
            while index.slots[place].row >= 0 and index.slots[place].key != keys[row]:
                place = (place + 1) & index.mask
                probes += 1
            if probes > 64 * <uint64_t>count + 4096:
                raise ValueError("a table's keys are not hashes")
            index.slots[place] = Slot(keys[row], row)
        return index

    cdef Table table(self, rows, Py_ssize_t height, Py_ssize_t width) except *:
        cdef const int[::1] starts = rows.starts
        cdef const uint16_t[::1] columns = rows.columns
        cdef const float[::1] values = rows.values, defaults = rows.defaults
        cdef Table table
        cdef Py_ssize_t row, entry
        cdef int column, previous
        if len(starts) != height + 1 or len(defaults) != height or len(values) != len(columns) or width > 65535:
            raise ValueError("a table has the wrong size")
        if starts[0] != 0 or starts[height] != len(columns):
            raise ValueError("a table's rows do not cover its entries")
        table.height, table.width = height, width
        table.rows = <Row*>self.allocate((height + 2) * sizeof(Row)) + 1
        table.entries = <Entry*>self.allocate((len(columns) + 1) * sizeof(Entry))
        table.rows[height].start = starts[height]
        for row in range(height):
            if not starts[row] <= starts[row + 1] <= starts[height]:
                raise ValueError("a table's rows are out of order")
            table.rows[row].start, table.rows[row].rest = starts[row], defaults[row]
            previous = -1
            for entry in range(starts[row], starts[row + 1]):
                column = columns[entry]
                if not previous < column < width:
                    raise ValueError("a table's column is out of range")
                previous = column
                table.entries[entry] = Entry(column, values[entry])
                if column < 64:
                    table.rows[row].low_columns |= <uint64_t>1 << column
        return table
