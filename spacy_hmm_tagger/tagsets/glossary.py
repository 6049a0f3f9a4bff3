"""What tags mean, from spaCy's glossary."""

from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module
from typing import Any

from ..spacy_insides.data import spacy_data
from .ud import UPOS

_LEAST_COVERAGE = 0.8
# Classic Penn tags, which the glossary lacks.
_MORE = {"(": "left bracket", ")": "right bracket"}


@cache
def _glossary() -> Mapping[str, str]:
    module: Any
    try:
        module = spacy_data("spacy.glossary")
    except ImportError:
        module = import_module("spacy.glossary")
    return {**_MORE, **module.GLOSSARY}


def meanings(tags: Iterable[str]) -> dict[str, str]:
    """Returns the meanings that are known of a tagset's tags.

    The glossary mixes several tagsets. It is believed only if it has most of this one, or Brown's NP, a proper noun,
    would be called a noun phrase.
    """
    wanted = set(tags) - {""}
    known = {tag: _glossary()[tag] for tag in wanted if tag in _glossary() and tag == tag.upper()}
    is_covered = len(known) >= _LEAST_COVERAGE * len(wanted)
    return known if is_covered else {tag: meaning for tag, meaning in known.items() if tag in UPOS}
