# Sparse rows whose cells are looked up one at a time. Each row lies in one piece, in 16-bit units:
#
#     its high columns, ascending | how many those are | a bit for each low column | default | an item for each column
#                                                      ^ a row's address
#
# An item is a score, which is a 16-bit float, or a link, which is the 32-bit offset of other rows. Rows that are used
# together can so be put side by side, where one trip to memory fetches them all.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int16_t, int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ._memory cimport Memory
from ._rows cimport Source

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
    BIT_UNITS = 4
    # The offset of a row that is zero throughout, as scores and as links. So a missing link leads to no scores.
    EMPTY_ROW = 0
    HALF_MINUS_INFINITY = 0xFC00


cdef inline uint32_t low_place(const uint16_t* row, int column) noexcept nogil:
    """Says which of the row's items a low column has; 0 is the default.

    Whether it has one of its own is as good as random, so this does not branch. Shifting the bits of columns 0 to
    `column` to the top makes that column's own bit the sign, and their count is its place.
    """
    cdef uint64_t bits
    memcpy(&bits, row, sizeof(bits))
    bits <<= 63 - column
    return count_bits(bits) & <uint32_t>(<int64_t>bits >> 63)


cdef inline uint32_t any_place(const uint16_t* row, int column) noexcept nogil:
    if column < LOW_COLUMNS:
        return low_place(row, column)
    cdef uint64_t bits
    cdef uint32_t middle, low = 0, count = (row - 1)[0], high = count
    cdef const uint16_t* columns = row - 1 - count
    while low < high:
        middle = (low + high) // 2
        if columns[middle] < column:
            low = middle + 1
        else:
            high = middle
    memcpy(&bits, row, sizeof(bits))
    return count_bits(bits) + low + 1 if low < count and columns[low] == column else 0


cdef inline uint32_t read_link(const uint16_t* units) noexcept nogil:
    cdef uint32_t offset
    memcpy(&offset, units, sizeof(offset))
    return offset


cdef inline void write_link(uint16_t* units, uint32_t offset) noexcept nogil:
    memcpy(units, &offset, sizeof(offset))


cdef inline double shrunk(uint16_t half) noexcept nogil:
    """Returns a finite 16-bit float, divided by 2 ** 112. Scores can be added up in this form, and then `grown` once.

    Its exponent and fraction move to their places in a 32-bit float, whose exponent has a bias that is 112 higher.
    """
    cdef uint32_t bits = <uint32_t><int16_t>half << 13 & 0x8FFFE000U
    cdef float value
    memcpy(&value, &bits, sizeof(value))
    return value


cdef inline double grown(double value) noexcept nogil:
    return value * 5192296858534827628530496329220096.0


cdef inline uint16_t low_half(const uint16_t* row, int column) noexcept nogil:
    return row[BIT_UNITS + <size_t>low_place(row, column)]


cdef inline uint32_t low_link(const uint16_t* row, int column) noexcept nogil:
    return read_link(row + BIT_UNITS + 2 * <size_t>low_place(row, column))


cdef inline uint16_t half_in(const uint16_t* row, int column) noexcept nogil:
    return row[BIT_UNITS + any_place(row, column)]


cdef inline double score_in(const uint16_t* row, int column) noexcept nogil:
    cdef uint16_t half = half_in(row, column)
    return -INFINITY if half == HALF_MINUS_INFINITY else grown(shrunk(half))


cdef inline uint32_t link_in(const uint16_t* row, int column) noexcept nogil:
    return read_link(row + BIT_UNITS + 2 * any_place(row, column))


@cython.final
cdef class Unpacked(Memory):
    cdef Source source
    cdef const uint16_t* halves  # [entries]
    cdef const uint16_t* defaults  # [height]
    cdef Py_ssize_t height, width

    cdef bint is_empty(self, Py_ssize_t row) noexcept
    cdef Py_ssize_t most_units(self) noexcept


@cython.final
cdef class Packer(Memory):
    cdef uint16_t* units  # offsets count from here
    cdef uint32_t size

    cdef uint32_t add_units(self, Py_ssize_t count) noexcept
    cdef uint32_t add_columns(self, Unpacked table, Py_ssize_t row, Unpacked targets) noexcept
    cdef uint32_t add_scores(self, Unpacked table, Py_ssize_t row) noexcept
    cdef uint32_t add_links(self, Unpacked table, Py_ssize_t row) noexcept
    cdef uint32_t add_linked_scores(self, Unpacked table, Py_ssize_t row, Unpacked targets) noexcept
