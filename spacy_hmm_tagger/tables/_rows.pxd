from libc.stdint cimport uint16_t, uint64_t

from ._memory cimport Memory

cdef extern from *:
    """
    static inline int hmm_count_bits(uint64_t bits) {
    #if defined(__GNUC__) && (defined(__POPCNT__) || defined(__aarch64__))
        return __builtin_popcountll(bits);
    #else
    #if defined(__GNUC__) && defined(__x86_64__) && defined(__linux__)
        /* Asked at run time, so that one wheel serves every x86-64 processor. */
        if (__builtin_expect(!!__builtin_cpu_supports("popcnt"), 1)) {
            __asm__ volatile("popcnt %0, %0" : "+r"(bits) : : "cc");
            return (int)bits;
        }
    #endif
        bits -= bits >> 1 & 0x5555555555555555ULL;
        bits = (bits & 0x3333333333333333ULL) + (bits >> 2 & 0x3333333333333333ULL);
        return (int)(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56);
    #endif
    }
    """
    int count_bits "hmm_count_bits"(uint64_t bits) nogil

cdef enum:
    # States are numbered commonest first, so nearly every look-up is in the columns that one word of bits covers.
    LOW_COLUMNS = 64


cdef struct Entry:
    int column
    float value


cdef struct Rows:
    # A sparse table whose rows are read from end to end.
    const int* starts  # [-1 .. height]: row r is entries[starts[r]:starts[r + 1]], and row -1 is empty
    const Entry* entries
    int height, width


cdef struct Row:
    uint64_t low_columns  # bit c is set if column c has an entry
    int start  # the row's first entry
    float rest  # the value of the cells with no entry


cdef struct Table:
    # A sparse table whose cells are looked up one at a time.
    const Row* rows  # [-1 .. height]: row -1 is zero throughout, and the last only closes the one before it
    const float* values  # [-1 .. entries - 1]
    const uint16_t* columns  # [entries]; NULL if the table has low columns only
    int height, width


cdef inline int find_high_entry(const Table* table, const Row* row, int column) noexcept nogil:
    cdef int middle, low = row.start + count_bits(row.low_columns), high = row[1].start
    while low < high:
        middle = low + (high - low) // 2
        if table.columns[middle] < column:
            low = middle + 1
        else:
            high = middle
    return low if low < row[1].start and table.columns[low] == column else -1


# Whether a cell has an entry is as good as random, so the next two functions do not branch on it. Shifting the bits
# of columns 0 to `column` to the top leaves that column's own bit highest, and their count is its place in the row.

cdef inline int find_entry(const Table* table, const Row* row, int column) noexcept nogil:
    """The number of the cell's entry, or -1."""
    if column >= LOW_COLUMNS:
        return find_high_entry(table, row, column)
    cdef uint64_t bits = row.low_columns << (63 - column)
    cdef int has_entry = <int>(bits >> 63)
    return (row.start + count_bits(bits)) * has_entry - 1


cdef inline float cell(const Table* table, const Row* row, int column) noexcept nogil:
    cdef int entry
    if column >= LOW_COLUMNS:
        entry = find_high_entry(table, row, column)
        return table.values[entry] if entry >= 0 else row.rest
    cdef uint64_t bits = row.low_columns << (63 - column)
    cdef float[2] choices
    choices[0], choices[1] = row.rest, table.values[row.start + count_bits(bits) - 1]
    return choices[bits >> 63]


cdef Rows make_rows(Memory owner, source, Py_ssize_t height, Py_ssize_t width) except *
cdef Table make_table(Memory owner, source, Py_ssize_t height, Py_ssize_t width) except *
