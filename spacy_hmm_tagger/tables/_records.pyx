"""Builds named tuples from columns. `records` in records.py is the reference."""

from cpython.list cimport PyList_GET_ITEM
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_SET_ITEM

cdef extern from "Python.h":
    object PyType_GenericAlloc(type kind, Py_ssize_t items)
    void PyObject_GC_UnTrack(void* item)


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
