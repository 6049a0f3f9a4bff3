"""All that leans on the insides of a particular spaCy release, behind one guard.

With any other release, each module falls back on spaCy's public interface, which gives the same results more slowly.
"""

import os
import re
from functools import cache
from importlib.util import find_spec

# The releases that the tests have compared with spaCy's public interface.
CHECKED_RELEASES = "3.8."


@cache
def checked_folder() -> str | None:
    """Returns the folder that spaCy is installed in, if it is a checked release. This does not import spaCy."""
    spec = find_spec("spacy")
    folder = os.path.dirname(spec.origin) if spec and spec.origin else ""
    try:
        with open(os.path.join(folder, "about.py"), encoding="utf-8") as about:
            return folder if re.search(f"""__version__ = ["']{re.escape(CHECKED_RELEASES)}""", about.read()) else None
    except OSError:
        return None
