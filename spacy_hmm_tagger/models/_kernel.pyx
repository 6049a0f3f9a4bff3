"""From words to labels, compiled. hmm/reference.py and linear.py are the readable versions, with the formulas."""

cimport cython
from cpython.list cimport PyList_New, PyList_SET_ITEM
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_GET_ITEM, PyTuple_GET_SIZE, PyTuple_New, PyTuple_SET_ITEM
from libc.math cimport INFINITY, exp, floor, log
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memmove, memset

from spacy_hmm_tagger.features._kernel cimport *
from spacy_hmm_tagger.lattice._kernel cimport Buffer, Candidate, ChainLattice, Lattice, release, reserve

import numpy as np

from spacy_hmm_tagger.features.keys import text_keys

include "_labeller.pxi"
include "hmm/_tables.pxi"
include "hmm/_lattice.pxi"
include "_linear.pxi"
include "_spellings.pxi"
