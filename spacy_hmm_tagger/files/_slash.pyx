"""Writes word/TAG text with no Python object a token. `join_slashed` in writers.py is the reference."""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize

from ..tables._memory cimport Buffer, release, reserve


def join(list columns not None, offsets):
    cdef Py_ssize_t stop, length, index, place = 0, size = 0, count = min(map(len, columns))
    cdef Buffer buffer = Buffer(NULL, 0)
    cdef const char* cell
    cdef list column
    cdef char* text = <char*>reserve(&buffer, 8 * len(columns) * count)
    try:
        for stop in offsets:
            if not place <= stop <= count:
                raise ValueError("the lines are out of order")
            if stop == place:
                text = <char*>reserve(&buffer, size + 1)
                size += 1
            while place < stop:
                for column in columns:
                    cell = PyUnicode_AsUTF8AndSize(column[place], &length)
                    text = <char*>reserve(&buffer, size + length + 1)
                    for index in range(length):
                        text[size + index] = c'_' if cell[index] == c' ' else cell[index]
                    text[size + length] = c'/'
                    size += length + 1
                text[size - 1] = c' '
                place += 1
            text[size - 1] = c'\n'
        return text[:size]
    finally:
        release(&buffer)
