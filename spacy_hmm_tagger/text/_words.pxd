# Words as the kernel reads them. Everything here is inline, so there is no module to build.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from ..tables._keys cimport EMPTY_KEY, extend_key

cdef extern from "Python.h":
    # Reading a string that is kept alive, and Unicode's own tables, needs no GIL.
    Py_ssize_t PyUnicode_GET_LENGTH(void* text) nogil
    int PyUnicode_KIND(void* text) nogil
    void* PyUnicode_DATA(void* text) nogil
    uint32_t PyUnicode_READ(int kind, void* data, Py_ssize_t index) nogil
    bint Py_UNICODE_ISUPPER(uint32_t character) nogil
    bint Py_UNICODE_ISLOWER(uint32_t character) nogil
    bint Py_UNICODE_ISALPHA(uint32_t character) nogil
    bint Py_UNICODE_ISALNUM(uint32_t character) nogil
    bint Py_UNICODE_ISDIGIT(uint32_t character) nogil
    bint Py_UNICODE_ISSPACE(uint32_t character) nogil
    uint32_t Py_UNICODE_TOLOWER(uint32_t character) nogil
    uint32_t Py_UNICODE_TOUPPER(uint32_t character) nogil

cdef enum:
    MAX_WORD = 64  # as in normalise.py
    MOST_READINGS = 6  # as in respeller.py
    CASE_BIT = 32  # sets an ASCII letter in lower case
    FIRST_COMBINING = 0x300  # NFC changes no text whose characters all come before this
    # The case classes of case.py.
    LOWER = 0
    CAPITALISED = 1
    UPPER = 2
    UNCASED = 3


cdef struct Word:
    int length
    uint32_t text[MAX_WORD]  # code points


cdef struct Allowed:
    # The only states that a token may take; or, with weights, those that it prefers.
    uint64_t key  # a hash of the set
    int count  # at least 1
    const uint16_t* states  # [count], ascending
    const double* weights  # [count], as in `Preference`; or NULL


cdef struct Reading:
    # One spelling that a token may stand for.
    void* text
    uint64_t key
    int score  # a log score, in the units of respeller.py
    uint8_t slips  # as in respeller.py
    uint8_t is_typed


cdef struct Readings:
    int count
    int chosen  # by the search
    Reading items[MOST_READINGS]  # The first is the likeliest out of context, and scores 0.


cdef struct Token:
    void* text  # the normalised word: a str that the caller keeps alive
    uint64_t key  # of `text`
    const Allowed* allowed  # NULL if any state will do
    void* pos  # the input POS of a span model, a str; or NULL
    Readings* readings  # NULL if it can only be as typed; else `text` and `key` are those of the first


cdef inline void* chosen_text(const Token* token) noexcept nogil:
    """Returns the token's word as the last search read it."""
    return token.readings.items[token.readings.chosen].text if token.readings else token.text


cdef inline bint is_respelt(const Token* token) noexcept nogil:
    return token.readings != NULL and not token.readings.items[token.readings.chosen].is_typed


cdef inline bint is_between(uint32_t character, uint32_t first, uint32_t last) noexcept nogil:
    return character - first <= last - first


cdef inline bint is_common_han(uint32_t character) noexcept nogil:
    """These are all letters without case that no normal form changes, and too many to ask Python about."""
    return is_between(character, 0x4E00, 0x9FFC)


cdef inline uint32_t to_lower(uint32_t character) noexcept nogil:
    if character < 128:
        return character + (c'a' - c'A') * is_between(character, c'A', c'Z')
    return Py_UNICODE_TOLOWER(character)


cdef inline uint32_t to_upper(uint32_t character) noexcept nogil:
    if character < 128:
        return character - (c'a' - c'A') * is_between(character, c'a', c'z')
    return Py_UNICODE_TOUPPER(character)


cdef inline uint32_t character_at(void* text, Py_ssize_t index) noexcept nogil:
    return PyUnicode_READ(PyUnicode_KIND(text), PyUnicode_DATA(text), index)


cdef inline void read_word(void* text, Word* word) noexcept nogil:
    cdef int index, kind = PyUnicode_KIND(text)
    cdef void* data = PyUnicode_DATA(text)
    word.length = <int>min(PyUnicode_GET_LENGTH(text), <Py_ssize_t>MAX_WORD)
    for index in range(word.length):
        word.text[index] = PyUnicode_READ(kind, data, index)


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
        has_upper |= is_between(character, c'A', c'Z') if character < 128 else Py_UNICODE_ISUPPER(character)
        has_lower |= is_between(character, c'a', c'z') if character < 128 else Py_UNICODE_ISLOWER(character)
    if has_upper:
        return CAPITALISED if has_lower else UPPER
    return LOWER if has_lower else UNCASED


cdef inline bint is_symbol(const Word* word) noexcept nogil:
    cdef int index
    for index in range(word.length):
        if Py_UNICODE_ISALNUM(word.text[index]):
            return False
    return True


cdef inline uint64_t extend_text(uint64_t key, const uint32_t* text, int length) noexcept nogil:
    cdef int index
    for index in range(length):
        key = extend_key(key, text[index])
    return key


cdef inline uint64_t extend_string(uint64_t key, void* text) noexcept nogil:
    cdef int kind = PyUnicode_KIND(text)
    cdef void* data = PyUnicode_DATA(text)
    cdef Py_ssize_t index
    for index in range(PyUnicode_GET_LENGTH(text)):
        key = extend_key(key, PyUnicode_READ(kind, data, index))
    return key


cdef inline uint64_t string_key(void* text) noexcept nogil:
    """Returns `text_key` of a str."""
    return extend_string(EMPTY_KEY, text)


cdef inline uint64_t lowered_key(void* text) noexcept nogil:
    """Returns `text_key` of a str in lower case."""
    cdef int kind = PyUnicode_KIND(text)
    cdef void* data = PyUnicode_DATA(text)
    cdef uint64_t key = EMPTY_KEY
    cdef Py_ssize_t index
    for index in range(PyUnicode_GET_LENGTH(text)):
        key = extend_key(key, to_lower(PyUnicode_READ(kind, data, index)))
    return key


cdef inline uint64_t quick_key(text) noexcept:
    """Returns a key of a str, for this process only. It uses Python's hash, since a str remembers that.

    Python hashes a string's bytes, and "慣獴" in two bytes a character has those of "cats". So the width is part of the key.
    """
    if sizeof(Py_hash_t) < sizeof(uint64_t) or type(text) is not str:
        return string_key(<void*>text)
    return extend_key(hash(text), PyUnicode_KIND(<void*>text) << 8)
