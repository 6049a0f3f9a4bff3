"""Turns columns of results into a named tuple a token. records.py has the references."""

from cpython.list cimport PyList_New, PyList_SET_ITEM
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from cpython.sequence cimport PySequence_Fast_ITEMS
from cpython.tuple cimport PyTuple_SET_ITEM
from libc.stdint cimport int64_t, uint8_t

from ._memory cimport data_of, new_array

cdef extern from "Python.h":
    object PyType_GenericAlloc(type kind, Py_ssize_t items)
    void PyObject_GC_UnTrack(void* item)

cdef enum:
    MOST_FIELDS = 8

# Most texts are short, and making two numbers for each token would take as long as making its record.
cdef tuple SMALL_OFFSETS = tuple(range(2048))


cdef const int* checked_numbers(numbers, Py_ssize_t count, Py_ssize_t names) except NULL:
    cdef const int* number = <int*>data_of(numbers, "int32", count)
    cdef Py_ssize_t place
    for place in range(count):
        if not -names <= number[place] < names:
            raise IndexError("a number has no name")
    return number


def named(numbers, tuple names not None):
    cdef Py_ssize_t place, count = len(numbers)
    cdef const int* number = checked_numbers(numbers, count, len(names))
    cdef list found = PyList_New(count)
    for place in range(count):
        name = names[number[place] + len(names) * (number[place] < 0)]
        Py_INCREF(name)
        PyList_SET_ITEM(found, place, name)
    return found


def lengths(list words not None):
    cdef int64_t* length
    cdef Py_ssize_t place
    result = new_array(len(words), "int64", <void**>&length)
    for place in range(len(words)):
        length[place] = len(<str?>words[place])
    return result


def places_of(list words not None, frozenset wanted not None):
    cdef Py_ssize_t place
    return [place for place in range(len(words)) if words[place] in wanted]


cdef inline void set_item(record, Py_ssize_t place, item) noexcept:
    Py_INCREF(item)
    PyTuple_SET_ITEM(record, place, item)


cdef struct Field:
    PyObject** items
    const int* numbers  # a place among the items for each row; NULL if they are in the rows' order
    Py_ssize_t item_count


cdef Field read_field(column, Py_ssize_t count) except *:
    """Reads a column. The result is valid while the column lives."""
    if column is None:
        return Field(NULL, NULL, 0)
    if type(column) is tuple:
        numbers, names = <tuple>column
        return Field(PySequence_Fast_ITEMS(<tuple?>names), checked_numbers(numbers, count, len(names)), len(names))
    if len(<list?>column) != count:
        raise ValueError("the columns differ in length")
    return Field(PySequence_Fast_ITEMS(column), NULL, count)


cdef inline object item_of(const Field* field, Py_ssize_t row):
    if field.numbers:
        row = field.numbers[row] + field.item_count * (field.numbers[row] < 0)
    return <object>field.items[row] if field.items else None


cdef inline object offset_of(int64_t offset):
    return SMALL_OFFSETS[offset] if 0 <= offset < len(SMALL_OFFSETS) else offset


cdef inline object new_record(type kind, str word, const Field* fields, Py_ssize_t width, Py_ssize_t row, int64_t start):
    cdef Py_ssize_t place, stop = start + len(word)
    record = PyType_GenericAlloc(kind, width + 3)
    PyObject_GC_UnTrack(<void*>record)
    set_item(record, 0, word)
    for place in range(width):
        set_item(record, place + 1, item_of(fields + place, row))
    set_item(record, width + 1, offset_of(start))
    set_item(record, width + 2, offset_of(stop))
    return record


def records(type kind not None, list words not None, list columns not None, starts, ends):
    cdef Py_ssize_t row, place, stop, first = 0, count = len(words), width = len(columns)
    cdef const int64_t* start = <int64_t*>data_of(starts, "int64", count)
    cdef const uint8_t* is_end = <uint8_t*>data_of(ends, "bool", count)
    cdef Field fields[MOST_FIELDS]
    cdef list sentence, sentences = []
    if not issubclass(kind, tuple) or width > MOST_FIELDS:
        raise TypeError("records are short tuples")
    for place in range(width):
        fields[place] = read_field(columns[place], count)
    for stop in range(1, count + 1):
        if is_end[stop - 1] or stop == count:
            sentence = PyList_New(stop - first)
            for row in range(first, stop):
                record = new_record(kind, words[row], fields, width, row, start[row])
                Py_INCREF(record)
                PyList_SET_ITEM(sentence, row - first, record)
            sentences.append(sentence)
            first = stop
    return sentences
