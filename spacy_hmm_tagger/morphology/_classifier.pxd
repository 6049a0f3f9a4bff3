cimport cython
from libc.stdint cimport uint16_t, uint64_t

from ..features._dictionary cimport Dictionary, Listing
from ..features._words cimport Features
from ..tables._keys cimport Index
from ..tables._memory cimport Memory
from ..tables._rows cimport Rows

cdef enum:
    MAX_CHOICES = 24
    MAX_NEIGHBOURS = 16
    CACHE_BITS = 16
    OPEN = -2


cdef struct Item:
    # One word of a sentence.
    void* text  # the normalised word
    uint64_t key  # of that in lower case
    int state
    int row  # in the priors
    int label  # OPEN until it is chosen, unless the row has only one
    Listing listing  # in the dictionary


cdef struct CachedItem:
    # What was last looked up for a word in a state. That takes a probe for each letter of its ending.
    uint64_t key
    uint64_t word_key  # this and the rest are as in `Item`
    int row, label
    Listing listing


cdef struct Neighbour:
    # As in NEIGHBOURS of classifier.py.
    int step, first, last, role


@cython.final
cdef class MorphClassifier(Memory):
    cdef Index rows  # the key of a word or an ending in a state → its row in the priors
    cdef Rows choices  # row × label: log probability
    cdef Rows expected  # row × value
    cdef Rows label_values  # label × value
    cdef const uint16_t* weights  # feature × value, as packed rows
    cdef Index weight_rows  # a feature's key → the offset of its row
    cdef const int* parts  # [state_count]: each state's part of speech
    cdef const int* roles  # [state_count]
    cdef const unsigned char* is_settled  # [state_count]: whether every word in the state has one and the same label
    cdef int state_count, value_count
    cdef Dictionary dictionary  # may be None
    cdef bint is_wide
    cdef Neighbour neighbours[MAX_NEIGHBOURS]
    cdef int neighbour_count
    cdef CachedItem* cache  # [2 ** CACHE_BITS], by the top bits of the key; the GIL guards it

    cdef int pack_weights(self, weights) except -1
    cdef int find_row(self, void* text, uint64_t word_key, int state) noexcept nogil
    cdef Item item(self, void* text, int state) noexcept nogil
    cdef inline bint needs_look_up(self, int state) noexcept
    cdef inline Item remembered_item(self, text, int state) noexcept
    cdef void add_spelling(self, const Item* item, int slot, int part, Features* features) noexcept nogil
    cdef void add_wide(self, const Item* items, Py_ssize_t count, Py_ssize_t position, Features* features) noexcept nogil
    cdef void fill(self, const Item* items, Py_ssize_t count, Py_ssize_t position, Features* features) noexcept nogil
    cdef int find_weights(self, Features* features, const uint16_t** rows) noexcept nogil
    cdef int score(
        self, const Item* items, Py_ssize_t count, Py_ssize_t position, int* holders_of, double* scores
    ) noexcept nogil
    cdef void choose_sentence(self, Item* items, Py_ssize_t count, int* holders_of) noexcept nogil
