"""Joins columns into text with no Python object a token. writers.py and token_table.py have the references."""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memcpy

from ..tables._memory cimport Buffer, release, reserve


def join_slashed(list columns not None, segment_stops):
    cdef Py_ssize_t stop, length, index, place = 0, size = 0, count = min(map(len, columns))
    cdef Buffer buffer = Buffer(NULL, 0)
    cdef const char* cell
    cdef list column
    cdef char* text = <char*>reserve(&buffer, 8 * len(columns) * count)
    try:
        for stop in segment_stops:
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


cdef inline bint is_plain(const char* cell, Py_ssize_t length, char delimiter) noexcept:
    """Says whether it starts with a letter or a digit of ASCII, and needs no quotes."""
    cdef Py_ssize_t index
    for index in range(length):
        if cell[index] == delimiter or cell[index] == c'"' or cell[index] == c'\n' or cell[index] == c'\r':
            return False
    return c'a' <= (cell[0] | 32) <= c'z' or c'0' <= cell[0] <= c'9'


cdef inline Py_ssize_t append(Buffer* buffer, Py_ssize_t size, const char* text, Py_ssize_t length) except -1:
    memcpy(<char*>reserve(buffer, size + length + 1) + size, text, length)
    return size + length


def join_rows(runs, list columns not None, cells, str delimiter not None):
    cdef Py_ssize_t rows, length, size = 0, place = 0, count = min(map(len, columns))
    cdef Buffer buffer = Buffer(NULL, 0)
    cdef char mark = ord(delimiter)
    cdef const char* cell
    cdef bytes head
    cdef list column
    reserve(&buffer, 16 * len(columns) * count + 1)
    try:
        for text, rows in runs:
            head = text.encode(errors="replace")
            if place + rows > count:
                raise ValueError("the runs have more rows than the columns")
            if rows == 0:
                size = append(&buffer, append(&buffer, size, head, len(head)), b"\r\n", 2)
            for _ in range(rows):
                size = append(&buffer, size, head, len(head))
                for column in columns:
                    cell = PyUnicode_AsUTF8AndSize(column[place], &length)
                    if is_plain(cell, length, mark):
                        size = append(&buffer, size, &mark, 1)
                    else:
                        written = cells[column[place]]
                        cell = PyUnicode_AsUTF8AndSize(written, &length)
                    size = append(&buffer, size, cell, length)
                size, place = append(&buffer, size, b"\r\n", 2), place + 1
        return (<char*>buffer.data)[:size]
    finally:
        release(&buffer)
