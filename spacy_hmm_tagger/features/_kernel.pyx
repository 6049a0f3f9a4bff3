"""Compiled tables, word features and linear scoring; the Python modules of the same names are the reference.

Tables are copied in, and every index is checked on the way, so nothing read from a file is trusted.
"""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy

import numpy as np

include "_tables.pxi"
include "_words.pxi"
include "_weights.pxi"
include "_context.pxi"
