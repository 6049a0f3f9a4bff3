# This module is used from Cython alone; see _workspace.pxd.
