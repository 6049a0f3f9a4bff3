"""Reads spaCy's plain data modules without starting spaCy.

Importing spaCy takes a second, or several if PyTorch is installed. That is longer than tagging a million words. Its
English tokeniser rules and its glossary are plain Python, so they are imported from spaCy's own folder under another
package name, with stand-ins for the few things that they ask of the rest.
"""

import re
import sys
import threading
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

_ALIAS = "_spacy_hmm_tagger_spacy_data"
# The releases of spaCy whose insides the tests have checked. Any other is used only through its public interface.
CHECKED_RELEASES = "3.8."
_CHECKED_VERSION = re.compile(f"""__version__ = ["']{re.escape(CHECKED_RELEASES)}""")
ORTH = "ORTH"
_lock = threading.Lock()


def _merged_special_cases(*tables: dict[str, list[dict[str, Any]]]) -> dict[str, list[dict[str, Any]]]:
    """Stands in for `spacy.util.update_exc`. Every case with a straight apostrophe also holds with a curly one."""
    merged = {text: tokens for table in tables for text, tokens in table.items()}
    curly = {
        text.replace("'", "’"): [{ORTH: token[ORTH].replace("'", "’")} for token in tokens]
        for text, tokens in merged.items()
        if "'" in text
    }
    return merged | curly


def _add_module(name: str, **attributes: Any) -> None:
    module = sys.modules[name] = ModuleType(name)
    vars(module).update(attributes)


def spacy_data(name: str) -> ModuleType:
    """A data module such as "lang.en.punctuation". Raises `ImportError` if this spaCy cannot be read in this way."""
    with _lock:
        if _ALIAS not in sys.modules:
            spec = find_spec("spacy")
            about = Path(spec.origin).with_name("about.py") if spec and spec.origin else None
            if about is None or not about.is_file() or not _CHECKED_VERSION.search(about.read_text("utf-8")):
                raise ImportError("spaCy's data modules cannot be read on their own")
            for package in ("", "lang", "lang.en"):
                _add_module(
                    f"{_ALIAS}.{package}".rstrip("."), __path__=[str(about.parent.joinpath(*package.split(".")))]
                )
            _add_module(f"{_ALIAS}.symbols", ORTH=ORTH, NORM="NORM")
            _add_module(f"{_ALIAS}.util", update_exc=_merged_special_cases)
            _add_module(f"{_ALIAS}.errors", Warnings=None)
    return import_module(f"{_ALIAS}.{name}")
