"""The lemmas that a dictionary sets against a guess. dictionary_lemmas.py is the reference."""

from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.math cimport sqrt

from ..features._dictionary cimport Dictionary
from ..text._words cimport MAX_WORD, Word, lower_word, read_word
from ._corpus_index cimport CorpusIndex
from ._endings cimport Odds, applied
from ._entries cimport Query

from ..text.case import lower


cdef str lowered(str text):
    cdef Word word
    if len(text) > MAX_WORD:
        return lower(text)
    read_word(<void*>text, &word)
    lower_word(&word, &word)
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, word.text, word.length)


def find_rivals(str word not None, int state, int morph, str own not None, reference, CorpusIndex corpus not None):
    cdef Dictionary dictionary = <Dictionary?>reference.compiled
    cdef str lemma, small = lowered(word)
    cdef list listed = [dictionary.lemma(form) for form in dict.fromkeys((word, small, word[:1].upper()[:1] + small[1:]))]
    if own in listed:
        return {lemma: "other casing" for lemma in listed if lemma and lowered(lemma) != lowered(own)}
    cdef dict rivals = {}
    cdef int place
    for place, lemma in enumerate(listed):
        if lemma:
            rivals.setdefault(lemma[:1].upper() + lemma[1:] if own[:1].isupper() else lowered(lemma), f"listed {place}")
            rivals.setdefault(lemma, f"as listed {place}")
    cdef str recased = corpus.recased(word, state)
    cdef Query query
    cdef Odds odds
    corpus.ask(&query, small, state, morph)
    corpus.fitting_edits(&query, &odds)
    for place in range(odds.count):
        lemma = applied(corpus.endings.edits[odds.edits[place]], recased)
        if dictionary.find(lemma) >= 0:
            rivals.setdefault(lemma, f"edit {<int>(8 * sqrt(odds.weights[place]))}")
    rivals.pop(own, None)
    return rivals
