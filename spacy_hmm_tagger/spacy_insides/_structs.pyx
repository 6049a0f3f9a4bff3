"""Reads and writes the tokens of Docs where they lie. arrays.py says when, and has the references.

The structs are those of spaCy's Cython API. They are declared here, and not imported, so that building needs no spaCy.
"""

from cpython.object cimport PyObject
from libc.stdint cimport uint32_t, uint64_t

from ..tables._memory cimport data_of

import numpy as np
from spacy import attrs
from spacy.tokens import Doc
from spacy.vocab import Vocab

cdef int ORTH = attrs.ORTH, SPACY = attrs.SPACY, IS_SPACE = attrs.IS_SPACE, SENT_START = attrs.SENT_START
cdef int TAG = attrs.TAG, POS = attrs.POS, LEMMA = attrs.LEMMA, MORPH = attrs.MORPH
WRITTEN = (SENT_START, TAG, POS, LEMMA, MORPH)
IN_TOKEN = (*WRITTEN, SPACY)
READ = (*IN_TOKEN, ORTH, IS_SPACE)


cdef struct LexemeStart:
    uint64_t flags, lang, id, length, orth


cdef struct TokenC:
    const LexemeStart* lex
    uint64_t morph
    int pos, spacy
    uint64_t tag
    int idx
    uint64_t lemma, norm
    int head
    uint64_t dep
    uint32_t l_kids, r_kids, l_edge, r_edge
    int sent_start, ent_iob
    uint64_t ent_type, ent_kb_id, ent_id


cdef struct DocStart:
    PyObject header
    void* methods
    void* mem
    void* vocab
    void* vector_and_norm[2]
    void* tensor
    void* cats
    void* user_data
    void* spans
    TokenC* c
    float sentiment
    void* user_hooks[3]
    int has_unknown_spaces
    void* context
    int length


cdef inline DocStart* struct_of(doc) except NULL:
    if not isinstance(doc, Doc):
        raise TypeError(f"expected a Doc, not {type(doc).__name__}")
    return <DocStart*><void*>doc


cdef inline uint64_t value_of(const TokenC* token, int attribute) noexcept:
    if attribute == ORTH:
        return token.lex.orth
    if attribute == SENT_START:
        return token.sent_start
    if attribute == SPACY:
        return token.spacy
    if attribute == IS_SPACE:
        return token.lex.flags >> IS_SPACE & 1
    if attribute == TAG:
        return token.tag
    if attribute == POS:
        return token.pos
    if attribute == LEMMA:
        return token.lemma
    return token.morph


cdef inline void set_value(TokenC* token, int attribute, uint64_t value) noexcept:
    if attribute == TAG:
        token.tag = value
    elif attribute == POS:
        token.pos = <int>value
    elif attribute == LEMMA:
        token.lemma = value
    elif attribute == MORPH:
        token.morph = value
    else:
        token.sent_start = <int>value


cdef Py_ssize_t count_tokens(tuple docs) except -1:
    cdef Py_ssize_t count = 0
    for doc in docs:
        count += struct_of(doc).length
    return count


cdef bytes checked_attributes(attributes, known):
    if not set(attributes).issubset(known):
        raise ValueError("an attribute is not one of those that the component uses")
    return np.array(attributes, np.intc).tobytes()


def read(docs, attributes):
    cdef tuple kept = tuple(docs)
    cdef bytes block = checked_attributes(attributes, READ)
    cdef const int* attribute = <const int*><const char*>block
    cdef Py_ssize_t row, place, start = 0, rows = len(attributes), count = count_tokens(kept)
    values = np.empty((rows, count), np.uint64)
    cdef uint64_t* value = <uint64_t*>data_of(values, "uint64", rows * count)
    cdef const DocStart* fields
    for doc in kept:
        fields = <DocStart*><void*>doc
        if start + fields.length > count:
            raise ValueError("a Doc grew while it was being read")
        for row in range(rows):
            for place in range(fields.length):
                value[row * count + start + place] = value_of(fields.c + place, attribute[row])
        start += fields.length
    return values


def write(docs, attributes, values):
    cdef tuple kept = tuple(docs)
    cdef bytes block = checked_attributes(attributes, WRITTEN)
    cdef const int* attribute = <const int*><const char*>block
    cdef Py_ssize_t row, place, start = 0, rows = len(attributes), count = count_tokens(kept)
    cdef const uint64_t* value = <uint64_t*>data_of(values, "uint64", rows * count)
    cdef DocStart* fields
    for doc in kept:
        fields = <DocStart*><void*>doc
        for row in range(rows):
            for place in range(fields.length):
                set_value(fields.c + place, attribute[row], value[row * count + start + place])
        start += fields.length


def is_layout_known():
    """Says whether the installed spaCy has these structs.

    No pointer is followed until the fields around it have matched.
    """
    doc = Doc(
        Vocab(lex_attr_getters={IS_SPACE: str.isspace}),
        words=["a", "\n", "c"],
        spaces=[True, False, True],
        tags=["d", "e", "f"],
        pos=["DET", "SPACE", "NOUN"],
        lemmas=["g", "h", "i"],
        morphs=["A=1", "B=2", "C=3"],
        deps=["j", "k", "l"],
        heads=[1, 1, 2],
    )
    if Doc.__basicsize__ < sizeof(DocStart):
        return False
    cdef const DocStart* fields = struct_of(doc)
    spans, hooks = doc.spans, doc.user_hooks
    if fields.spans != <void*>spans or fields.user_hooks[0] != <void*>hooks or fields.length != len(doc):
        return False
    # spaCy gives even the shortest Doc room for 20 tokens, so these stay within it.
    for wanted in (IN_TOKEN, READ):
        if not np.array_equal(read([doc], wanted).T, doc.to_array(wanted)):
            return False
    return True
