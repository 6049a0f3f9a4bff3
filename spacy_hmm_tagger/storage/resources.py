"""Reads the files that are installed with the package."""

import os
import sys
from typing import Any

import numpy as np

_PACKAGE = __name__.partition(".")[0]


def read_resource(name: str) -> bytes:
    """A file of the package, such as "data/english.hmm". This also works from a zip, as Spark ships code."""
    # `importlib.resources` does the same, but takes longer to import than the model takes to read.
    package: Any = sys.modules[_PACKAGE]
    data: bytes = package.__spec__.loader.get_data(os.path.join(package.__path__[0], *name.split("/")))
    return data


def read_large_resource(name: str) -> bytes | memoryview:
    """The same, in memory from NumPy, whose huge pages fill in half the time."""
    path = os.path.join(sys.modules[_PACKAGE].__path__[0], *name.split("/"))
    if not os.path.isfile(path):
        return read_resource(name)
    with open(path, "rb") as stream:
        data = np.empty(os.fstat(stream.fileno()).st_size, np.uint8).data
        return data[: stream.readinto(data)].toreadonly()
