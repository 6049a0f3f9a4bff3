"""Reads the files that are installed with the package."""

import os
import sys
from typing import Any

_PACKAGE = __name__.partition(".")[0]


def read_resource(name: str) -> bytes:
    """A file of the package, such as "data/english.hmm". This also works from a zip, as Spark ships code."""
    # `importlib.resources` does the same, but takes longer to import than the model takes to read.
    package: Any = sys.modules[_PACKAGE]
    data: bytes = package.__spec__.loader.get_data(os.path.join(package.__path__[0], *name.split("/")))
    return data
