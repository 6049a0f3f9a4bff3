cimport cython
from cpython.tuple cimport PyTuple_GET_ITEM

from ..tables._keys cimport GrowingIndex
from ..tables._memory cimport Buffer
from ..text._words cimport Word

cdef enum:
    MOST_EDITS = 6
    UNCHANGED = 0  # the number of that edit


cdef struct Odds:
    # Some edits by number, each with its weight.
    int count
    int edits[3 * MOST_EDITS + 1]
    double weights[3 * MOST_EDITS + 1]


cdef struct Member:
    # One word of a node.
    void* word  # a str that the caller keeps alive
    int edit
    int next  # in the same node, or -1


cdef struct Ending:
    int length
    int size, first, last  # how many words end so, and the two ends of their chain of members
    bint has_grown  # whether the endings that are a letter longer have been made
    int edit_count
    int edits[MOST_EDITS]  # the likeliest first
    double probabilities[MOST_EDITS]
    double unchanged  # the probability of that edit, if it is among them
    double novelty


cdef struct Tally:
    # For weighing one node.
    int removed  # how many letters the edit takes off the end
    int count
    double mass


cdef inline str part(edit, int number):
    """Returns one of the four strings of an `Edit`."""
    return <str>PyTuple_GET_ITEM(edit, number)


cdef inline str applied(edit, str word):
    return part(edit, 1) + word[len(part(edit, 0)) : len(word) - len(part(edit, 2))] + part(edit, 3)


@cython.final
cdef class Endings:
    cdef list edits  # each an `Edit`
    cdef dict edit_numbers
    cdef Ending* nodes
    cdef Member* members
    cdef int node_count, member_count
    cdef GrowingIndex longer  # a node and a letter → the node for that longer ending
    cdef Buffer node_buffer, member_buffer, tally_buffer, seen_buffer

    cdef int number_of(self, edit) except -1
    cdef int add_node(self, int length) except -1
    cdef int add_member(self, int node, void* word, int edit) except -1
    cdef int weigh(self, int node, int shorter) except -1
    cdef int grow(self, int node) except -1
    cdef int longest(self, int node, const Word* lowered) except -1
    cdef bint is_sure(self, int node) noexcept
    cdef void add_edits(self, int node, double share, Odds* odds) noexcept
