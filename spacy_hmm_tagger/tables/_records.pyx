"""Turns columns of results into a named tuple a token. records.py has the references."""

from cpython.list cimport PyList_GET_ITEM, PyList_New, PyList_SET_ITEM
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_SET_ITEM
from libc.stdint cimport int64_t

from ._memory cimport data_of

cdef extern from "Python.h":
    object PyType_GenericAlloc(type kind, Py_ssize_t items)
    void PyObject_GC_UnTrack(void* item)


def named(numbers, tuple names not None):
    cdef Py_ssize_t place, count = len(numbers)
    cdef const int* number = <int*>data_of(numbers, "int32", count)
    for place in range(count):
        if not -len(names) <= number[place] < len(names):
            raise IndexError("a number has no name")
    cdef list found = PyList_New(count)
    for place in range(count):
        name = names[number[place] + len(names) * (number[place] < 0)]
        Py_INCREF(name)
        PyList_SET_ITEM(found, place, name)
    return found


def places_of(list words not None, frozenset wanted not None):
    cdef Py_ssize_t place
    return [place for place in range(len(words)) if words[place] in wanted]


cdef inline void set_item(record, Py_ssize_t place, item) noexcept:
    Py_INCREF(item)
    PyTuple_SET_ITEM(record, place, item)


cdef list listed(column, Py_ssize_t count):
    if type(column) is tuple:
        column = named(column[0], tuple(column[1]))
    elif column is None:
        column = [None] * count
    if len(column) != count:
        raise ValueError("the columns differ in length")
    return column


def records(type kind not None, list words not None, columns, starts):
    cdef Py_ssize_t row, place, count = len(words)
    cdef const int64_t* start = <int64_t*>data_of(starts, "int64", count)
    cdef list made = [], lists = [words] + [listed(column, count) for column in columns]
    cdef Py_ssize_t width = len(lists)
    if not issubclass(kind, tuple):
        raise TypeError("records are tuples")
    for row in range(count):
        record = PyType_GenericAlloc(kind, width + 2)
        for place in range(width):
            set_item(record, place, <object>PyList_GET_ITEM(<list>lists[place], row))
        set_item(record, width, start[row])
        set_item(record, width + 1, start[row] + len(<str?>words[row]))
        PyObject_GC_UnTrack(<void*>record)
        made.append(record)
    return made
