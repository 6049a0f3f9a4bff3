"""Reads the files that are installed with the package."""

import mmap
import os
from typing import Any

_PACKAGE_FOLDER = os.path.dirname(os.path.dirname(__file__))


def _path(name: str) -> str:
    return os.path.join(_PACKAGE_FOLDER, *name.split("/"))


def read_resource(name: str) -> bytes:
    """Returns a file of the package, such as "data/english.hmm". This also works from a zip, as Spark ships code."""
    # `importlib.resources` does the same, but takes longer to import than the model takes to read.
    loader: Any = __spec__.loader
    data: bytes = loader.get_data(_path(name))
    return data


def read_large_resource(name: str) -> bytes | memoryview:
    """Maps the file instead of copying it, where that can be done. That is quicker, and processes share the memory."""
    try:
        with open(_path(name), "rb") as stream:
            return memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ))
    except (OSError, ValueError):
        return read_resource(name)
