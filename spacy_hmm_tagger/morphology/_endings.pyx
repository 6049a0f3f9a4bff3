"""Trees of word endings, with the edits that each makes likely. `_Ending` in corpus_index.py is the reference."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from ..tables._keys cimport find_key
from ..tables._memory cimport release, reserve
from ..text._words cimport PyUnicode_GET_LENGTH, character_at, to_lower

from ..text import edits
from . import corpus_index

cdef int LONGEST_ENDING = corpus_index.LONGEST_ENDING
cdef double ENDING_STRENGTH = corpus_index.ENDING_STRENGTH
cdef double SURE = corpus_index.SURE


cdef inline uint64_t branch_key(int node, uint32_t letter) noexcept:
    return <uint64_t>node << 32 | letter


@cython.final
cdef class Endings:
    """To plant a tree, add a node of length 0, add its members, and weigh it. Any call may move `nodes`."""

    def __cinit__(self):
        self.edits, self.edit_numbers, self.longer = [], {}, GrowingIndex()
        self.number_of(edits.UNCHANGED)

    def __dealloc__(self):
        release(&self.node_buffer)
        release(&self.member_buffer)
        release(&self.tally_buffer)
        release(&self.seen_buffer)

    cdef int number_of(self, edit) except -1:
        cdef int number = self.edit_numbers.get(edit, len(self.edits))
        if number == len(self.edits):
            reserve(&self.seen_buffer, (number + 1) * sizeof(int))
            (<Tally*>reserve(&self.tally_buffer, (number + 1) * sizeof(Tally)))[number] = Tally(len(edit.old_end), 0, 0)
            self.edits.append(edit)
            self.edit_numbers[edit] = number
        return number

    cdef int add_node(self, int length) except -1:
        self.nodes = <Ending*>reserve(&self.node_buffer, (self.node_count + 1) * sizeof(Ending))
        cdef Ending* ending = self.nodes + self.node_count
        ending.length, ending.size, ending.first, ending.has_grown, ending.edit_count = length, 0, -1, False, 0
        self.node_count += 1
        return self.node_count - 1

    cdef int add_member(self, int node, void* word, int edit) except -1:
        cdef Ending* ending = self.nodes + node
        self.members = <Member*>reserve(&self.member_buffer, (self.member_count + 1) * sizeof(Member))
        self.members[self.member_count] = Member(word, edit, -1)
        if ending.size:
            self.members[ending.last].next = self.member_count
        else:
            ending.first = self.member_count
        ending.last = self.member_count
        ending.size += 1
        self.member_count += 1
        return 0

    cdef int weigh(self, int node, int shorter) except -1:
        """Finds the likeliest edits of a node that has all its members. `shorter` is -1 for a tree's root."""
        cdef Ending* ending = self.nodes + node
        cdef Tally* tallies = <Tally*>self.tally_buffer.data
        cdef int* seen = <int*>self.seen_buffer.data  # edits in the order in which they were met, which breaks ties
        cdef int index, edit, best, member = ending.first, distinct = 0, kept = 0, singles = 0
        while member >= 0:
            edit, member = self.members[member].edit, self.members[member].next
            if tallies[edit].count == 0:
                seen[distinct] = edit
                distinct += 1
            tallies[edit].count += 1
        for index in range(distinct):
            edit = seen[index]
            singles += tallies[edit].count == 1
            if tallies[edit].removed <= ending.length + 1:
                seen[kept], tallies[edit].mass = edit, tallies[edit].count
                kept += 1
            tallies[edit].count = 0
        for index in range(self.nodes[shorter].edit_count if shorter >= 0 else 0):
            edit = self.nodes[shorter].edits[index]
            if tallies[edit].mass == 0:
                seen[kept] = edit
                kept += 1
            tallies[edit].mass += ENDING_STRENGTH * self.nodes[shorter].probabilities[index]
        ending.novelty, ending.unchanged = singles / (ending.size + 1.0), 0
        while ending.edit_count < min(kept, <int>MOST_EDITS):
            best = seen[0]
            for index in range(kept):
                best = seen[index] if tallies[seen[index]].mass > tallies[best].mass else best
            ending.edits[ending.edit_count] = best
            ending.probabilities[ending.edit_count] = tallies[best].mass / (ending.size + ENDING_STRENGTH)
            if best == UNCHANGED:
                ending.unchanged = ending.probabilities[ending.edit_count]
            ending.edit_count += 1
            tallies[best].mass = 0
        for index in range(kept):
            tallies[seen[index]].mass = 0
        return 0

    cdef int grow(self, int node) except -1:
        cdef int longer, first_new = self.node_count, length = self.nodes[node].length, number = self.nodes[node].first
        cdef Member member
        cdef Py_ssize_t place
        cdef uint64_t key
        while number >= 0:
            member = self.members[number]
            number, place = member.next, PyUnicode_GET_LENGTH(member.word) - length - 1
            if place >= 0:
                key = branch_key(node, to_lower(character_at(member.word, place)))
                longer = find_key(&self.longer.index, key)
                if longer < 0:
                    longer = self.add_node(length + 1)
                    self.longer.add(key, longer)
                self.add_member(longer, member.word, member.edit)
        for longer in range(first_new, self.node_count):
            self.weigh(longer, node)
        self.nodes[node].has_grown = True
        return 0

    cdef int longest(self, int node, const Word* lowered) except -1:
        """Returns the node for as much of the word's ending as is known and matters."""
        cdef int length, longer
        for length in range(1, min(lowered.length, LONGEST_ENDING) + 1):
            if self.is_sure(node):
                break
            if not self.nodes[node].has_grown:
                self.grow(node)
            longer = find_key(&self.longer.index, branch_key(node, lowered.text[lowered.length - length]))
            if longer < 0:
                break
            node = longer
        return node

    cdef bint is_sure(self, int node) noexcept:
        """Says whether its words are all but certain to be their own lemmas."""
        return self.nodes[node].unchanged > SURE

    cdef void add_edits(self, int node, double share, Odds* odds) noexcept:
        """Adds a share of the probability of each of the node's edits."""
        cdef const Ending* ending = self.nodes + node
        cdef int index, place
        for index in range(ending.edit_count):
            place = 0
            while place < odds.count and odds.edits[place] != ending.edits[index]:
                place += 1
            if place == odds.count:
                odds.edits[place], odds.weights[place], odds.count = ending.edits[index], 0, place + 1
            odds.weights[place] += share * ending.probabilities[index]
