cdef enum:
    SPELLING_BITS = 16


@cython.final
cdef class Spellings:
    """Turns spaCy's word IDs into strings, keeping a bounded number: spaCy decodes a string afresh at each request."""

    cdef uint64_t ids[1 << SPELLING_BITS]
    cdef list texts

    def __cinit__(self):
        self.texts = [None] * (1 << SPELLING_BITS)

    def sentences(self, const uint64_t[:, ::1] tokens not None, strings):
        """From rows of (word ID, 1 if a sentence starts). None if there is a straight quote, which needs more care."""
        if tokens.shape[1] != 2:
            raise ValueError("expected two columns")
        cdef list sentences = [], words = []
        cdef Py_ssize_t position, slot
        cdef uint64_t number
        cdef str text
        for position in range(tokens.shape[0]):
            number = tokens[position, 0]
            slot = scatter(number, 64 - SPELLING_BITS)
            text = self.texts[slot]
            if text is None or self.ids[slot] != number:
                text = strings[number]
                if text == '"' or text == "'":
                    return None
                if len(text) <= MAX_WORD:
                    self.ids[slot], self.texts[slot] = number, text
            if tokens[position, 1] == 1 and position:
                sentences.append(words)
                words = []
            words.append(text)
        sentences.append(words)
        return sentences
