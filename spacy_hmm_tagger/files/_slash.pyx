"""Writes word/TAG text with no Python object a token. `join_slashed` in writers.py is the reference."""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memcpy

from ..tables._memory cimport Buffer, data_of, release, reserve


def join(list words not None, numbers, list endings not None, stops):
    """`endings` holds, for each label, the bytes from the slash to the space after the label."""
    cdef const int* number = <int*>data_of(numbers, "int32", len(words))
    cdef Py_ssize_t stop, length, index, place = 0, size = 0
    cdef Buffer buffer = Buffer(NULL, 0)
    cdef const char* word
    cdef bytes ending
    cdef char* text = <char*>reserve(&buffer, 16 * len(words))
    try:
        for stop in stops:
            if not place <= stop <= len(words):
                raise ValueError("the lines are out of order")
            if stop == place:
                text = <char*>reserve(&buffer, size + 1)
                size += 1
            while place < stop:
                if not 0 <= number[place] < len(endings):
                    raise ValueError("a label is out of range")
                word, ending = PyUnicode_AsUTF8AndSize(words[place], &length), endings[number[place]]
                text = <char*>reserve(&buffer, size + length + len(ending))
                for index in range(length):
                    text[size + index] = c'_' if word[index] == c' ' else word[index]
                memcpy(text + size + length, <const char*>ending, len(ending))
                size += length + len(ending)
                place += 1
            text[size - 1] = c'\n'
        return text[:size]
    finally:
        release(&buffer)
