"""Reads spaCy's plain data modules without starting spaCy.

Importing spaCy takes a second, or several if PyTorch is installed. That is longer than tagging a million words. Its
English tokeniser rules and its glossary are plain Python, so they are run from spaCy's folder, with stand-ins for the
few things that they ask of the rest. Python's import system is not used: it has locks, and is shared with the host.
"""

import builtins
import os
from functools import cache
from importlib.machinery import SourceFileLoader
from importlib.util import resolve_name
from types import SimpleNamespace
from typing import Any

from . import checked_folder

ORTH = "ORTH"
# The one English rule that is not spaCy's: "day!We" lacks a space.
RUN_ON_INFIX = "(?<=[a-z!?]{2})[!?](?=[!?]*[A-Z])"


def _merged_special_cases(*tables: dict[str, list[dict[str, Any]]]) -> dict[str, list[dict[str, Any]]]:
    """Stands in for `spacy.util.update_exc`. Every case with a straight apostrophe also holds with a curly one."""
    merged = {text: tokens for table in tables for text, tokens in table.items()}
    curly = {
        text.replace("'", "’"): [{ORTH: token[ORTH].replace("'", "’")} for token in tokens]
        for text, tokens in merged.items()
        if "'" in text
    }
    return merged | curly


_STAND_INS = {
    "spacy.symbols": SimpleNamespace(ORTH=ORTH, NORM="NORM"),
    "spacy.util": SimpleNamespace(update_exc=_merged_special_cases),
    "spacy.errors": SimpleNamespace(Warnings=None),
}


def _import(name: str, importer: Any = None, local_names: Any = None, wanted: Any = (), level: int = 0) -> Any:
    if level:
        return spacy_data(resolve_name("." * level + name, importer["__package__"]))
    return builtins.__import__(name, importer, local_names, wanted)


@cache
def spacy_data(name: str) -> SimpleNamespace:
    """Returns what a module such as "spacy.glossary" defines.

    Raises `ImportError` if this spaCy cannot be read in this way.
    """
    if (folder := checked_folder()) is None:
        raise ImportError("spaCy's data modules cannot be read on their own")
    if name in _STAND_INS:
        return _STAND_INS[name]
    code: Any = SourceFileLoader(name, os.path.join(folder, *name.split(".")[1:]) + ".py").get_code(name)
    names = {"__builtins__": {**vars(builtins), "__import__": _import}, "__package__": name.rpartition(".")[0]}
    exec(code, names)
    return SimpleNamespace(**names)


def english_patterns() -> tuple[list[str], list[str], list[str], Any]:
    """Returns the English tokeniser's prefixes, suffixes, infixes and `url_match`."""
    shared = spacy_data("spacy.lang.punctuation")
    infixes = spacy_data("spacy.lang.en.punctuation").TOKENIZER_INFIXES
    url_match = spacy_data("spacy.lang.tokenizer_exceptions").URL_MATCH
    return list(shared.TOKENIZER_PREFIXES), list(shared.TOKENIZER_SUFFIXES), list(infixes), url_match
