cimport cython
from libc.stdint cimport uint16_t, uint32_t, uint64_t

cdef extern from "Python.h":
    # Reading a string that is kept alive, and Unicode's own tables, needs no GIL.
    Py_ssize_t PyUnicode_GET_LENGTH(void* text) nogil
    int PyUnicode_KIND(void* text) nogil
    void* PyUnicode_DATA(void* text) nogil
    uint32_t PyUnicode_READ(int kind, void* data, Py_ssize_t index) nogil
    bint Py_UNICODE_ISUPPER(uint32_t character) nogil
    bint Py_UNICODE_ISLOWER(uint32_t character) nogil
    bint Py_UNICODE_ISALPHA(uint32_t character) nogil
    bint Py_UNICODE_ISDIGIT(uint32_t character) nogil
    uint32_t Py_UNICODE_TOLOWER(uint32_t character) nogil
    uint32_t Py_UNICODE_TOUPPER(uint32_t character) nogil

cdef extern from *:
    """
    #define items(tuple) ((void**)PySequence_Fast_ITEMS(tuple))
    #define EMPTY_KEY 0xCBF29CE484222325ULL
    static inline uint64_t extend_key(uint64_t key, uint64_t number) {
        key = (key ^ number) * 0x100000001B3ULL;
        return key ^ key >> 32;
    }
    static inline uint64_t scatter(uint64_t key, int shift) { return key * 0x9E3779B97F4A7C15ULL >> shift; }
    #if defined(__GNUC__) && defined(__x86_64__)
    /* Asked at run time, so that one wheel serves every x86-64 processor. */
    #define HAS_POPCNT __builtin_expect(!!__builtin_cpu_supports("popcnt"), 1)
    #endif
    static inline int count_bits(uint64_t bits) {
    #ifdef HAS_POPCNT
        if (HAS_POPCNT) {
            __asm__ volatile("popcnt %0, %0" : "+r"(bits) : : "cc");
            return (int)bits;
        }
    #endif
        bits -= bits >> 1 & 0x5555555555555555ULL;
        bits = (bits & 0x3333333333333333ULL) + (bits >> 2 & 0x3333333333333333ULL);
        return (int)(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56);
    }
    #if defined(__GNUC__)
    #define prefetch(address) __builtin_prefetch(address)
    #else
    #define prefetch(address) ((void)(address))
    #endif
    """
    void** items(tuple words)
    const uint64_t EMPTY_KEY
    uint64_t extend_key(uint64_t key, uint64_t number) nogil
    uint64_t scatter(uint64_t key, int shift) nogil
    int count_bits(uint64_t bits) nogil
    void prefetch(const void* address) nogil

cdef enum:
    MAX_WORD = 64
    # 80 of spelling, and 10 for each of at most 16 relatives, with room for context features.
    MAX_FEATURES = 384
    LOWER = 0
    CAPITALISED = 1
    UPPER = 2
    UNCASED = 3


cdef struct Word:
    int length
    uint32_t text[MAX_WORD]


cdef struct Features:
    int count
    uint64_t keys[MAX_FEATURES]
    double values[MAX_FEATURES]


cdef struct Slot:
    uint64_t key
    int row


cdef struct Index:
    Slot* slots
    uint64_t mask
    int shift


cdef struct Row:
    uint64_t low_columns  # a bit for each of the first 64 columns; states are numbered commonest first
    int start
    float rest  # the value of the cells with no entry


cdef struct Entry:
    int column
    float value


cdef struct Table:
    Row* rows  # rows[-1] is empty, and rows[height] closes the last
    Entry* entries
    int height, width


cdef inline uint32_t to_lower(uint32_t character) noexcept nogil:
    if character < 128:
        return character + 32 * (character - 65 < 26u)
    return Py_UNICODE_TOLOWER(character)


cdef inline void read_word(void* text, Word* word) noexcept nogil:
    cdef int index, kind = PyUnicode_KIND(text)
    cdef void* data = PyUnicode_DATA(text)
    word.length = <int>min(PyUnicode_GET_LENGTH(text), <Py_ssize_t>MAX_WORD)
    for index in range(word.length):
        word.text[index] = PyUnicode_READ(kind, data, index)


cdef inline uint64_t extend_text(uint64_t key, const uint32_t* text, int length) noexcept nogil:
    cdef int index
    for index in range(length):
        key = extend_key(key, text[index])
    return key


cdef inline void lower_word(const Word* word, Word* lowered) noexcept nogil:
    cdef int index
    lowered.length = word.length
    for index in range(word.length):
        lowered.text[index] = to_lower(word.text[index])


cdef inline int case_class(const Word* word) noexcept nogil:
    cdef bint has_upper = False, has_lower = False
    cdef uint32_t character
    cdef int index
    for index in range(word.length):
        character = word.text[index]
        has_upper |= character - 65 < 26u if character < 128 else Py_UNICODE_ISUPPER(character)
        has_lower |= character - 97 < 26u if character < 128 else Py_UNICODE_ISLOWER(character)
    if has_upper:
        return CAPITALISED if has_lower else UPPER
    return LOWER if has_lower else UNCASED


cdef inline int find_key(const Index* index, uint64_t key) noexcept nogil:
    cdef uint64_t place = scatter(key, index.shift)
    while index.slots[place].row >= 0 and index.slots[place].key != key:
        place = (place + 1) & index.mask
    return index.slots[place].row


cdef inline int find_high_entry(const Table* table, int row, int column) noexcept nogil:
    cdef const Row* header = table.rows + row
    cdef int middle, low = header.start + count_bits(header.low_columns), high = header[1].start
    while low < high:
        middle = low + (high - low) // 2
        if table.entries[middle].column < column:
            low = middle + 1
        else:
            high = middle
    return low if low < header[1].start and table.entries[low].column == column else -1


# Whether a cell has an entry is as good as random, so these two do without a branch on it.

cdef inline int find_low_entry(const Row* row, int column) noexcept nogil:
    cdef uint64_t upto = row.low_columns << (63 - column)
    return (row.start + count_bits(upto)) * <int>(upto >> 63) - 1


cdef inline float low_cell(const Row* row, const Entry* entries, int column) noexcept nogil:
    cdef uint64_t upto = row.low_columns << (63 - column)
    cdef size_t stored = <size_t>&entries[<Py_ssize_t>row.start + count_bits(upto) - 1].value
    cdef size_t absent = <size_t>(upto >> 63) - 1
    return (<const float*>(stored ^ (stored ^ <size_t>&row.rest) & absent))[0]


cdef inline int find_entry(const Table* table, int row, int column) noexcept nogil:
    return find_low_entry(table.rows + row, column) if column < 64 else find_high_entry(table, row, column)


cdef inline double cell(const Table* table, int row, int column) noexcept nogil:
    cdef int entry = find_entry(table, row, column)
    return table.entries[entry].value if entry >= 0 else table.rows[row].rest


cdef class Memory:
    cdef list blocks
    cdef void* allocate(self, size_t size) except NULL
    cdef Index index(self, const uint64_t[::1] keys, Py_ssize_t room=*) except *
    cdef Table table(self, rows, Py_ssize_t height, Py_ssize_t width) except *


@cython.final
cdef class Lexicon(Memory):
    cdef Index words
    cdef Table counts
    cdef Word* endings
    cdef int ending_count
    cdef void add_word_features(self, const Word* word, Features* features) noexcept nogil


@cython.final
cdef class Weights(Memory):
    cdef Index features
    cdef Table rows
    cdef void add_scores(self, const Features* features, double* scores) noexcept nogil


cdef enum:
    ATTRIBUTES = 6
    MAX_TEMPLATES = 64
    MAX_TERMS = 4


cdef struct Described:
    uint64_t attributes[ATTRIBUTES]
    void* text
    bint is_rare


cdef struct Template:
    int count
    int attributes[MAX_TERMS]
    int offsets[MAX_TERMS]


@cython.final
cdef class Context:
    cdef Lexicon lexicon
    cdef Template templates[MAX_TEMPLATES]
    cdef int template_count
    cdef double rare_count, trusted_count

    cdef void describe(self, void** words, Py_ssize_t length, Described* described) noexcept nogil
    cdef bytearray described(self, tuple words, pos)
    cdef void fill(
        self, const Described* described, Py_ssize_t length, Py_ssize_t position, Features* features
    ) noexcept nogil
    cdef void add_scores(
        self, Weights weights, const Described* described, Py_ssize_t length, Py_ssize_t position, double* scores
    ) noexcept nogil
