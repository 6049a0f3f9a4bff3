"""Builds columns of results, and named tuples from columns. records.py has the references."""

from cpython.list cimport PyList_GET_ITEM, PyList_New, PyList_SET_ITEM
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_SET_ITEM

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


def records(type kind not None, list columns not None):
    cdef Py_ssize_t row, place, width = len(columns), count = len(columns[0]) if columns else 0
    if not issubclass(kind, tuple) or any([type(column) is not list or len(column) != count for column in columns]):
        raise ValueError("records are tuples, made from lists of one length")
    cdef list made = []
    for row in range(count):
        record = PyType_GenericAlloc(kind, width)
        for place in range(width):
            item = <object>PyList_GET_ITEM(<list>columns[place], row)
            Py_INCREF(item)
            PyTuple_SET_ITEM(record, place, item)
        PyObject_GC_UnTrack(<void*>record)
        made.append(record)
    return made
