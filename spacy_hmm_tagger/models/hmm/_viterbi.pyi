# This module is used from Cython alone; see _search.pxd.
