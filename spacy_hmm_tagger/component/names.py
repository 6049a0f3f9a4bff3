"""Lets the names of `en_core_web_sm`'s components stand for ours, in `enable=` and in `select_pipes`."""

import warnings
from collections.abc import Collection, Iterable
from functools import partial
from typing import Any

from spacy.language import Language

COMPONENT = "hmm_tagger"
Names = str | Iterable[str]
_REPLACED = ("tok2vec", "tagger", "attribute_ruler", "lemmatizer", "morphologizer", "senter", "parser")
_FAMILIAR = (*_REPLACED, "ner")


def names_to_enable(names: Names, present: Collection[str]) -> list[str]:
    """Returns the names, with ours for each that it replaces. It warns if they leave nothing to run."""
    asked = [names] if isinstance(names, str) else list(names)
    ours = list(dict.fromkeys(COMPONENT if name in _REPLACED and name not in present else name for name in asked))
    if asked and not set(ours) & set(present):
        warnings.warn(f"this pipeline has none of {asked}, so nothing is tagged; it has {list(present)}", stacklevel=3)
    return ours


def _names_to_disable(names: Names, present: Collection[str]) -> list[str]:
    """Leaves out the familiar names that the pipeline lacks. Ours keeps running, since it does the others' work too."""
    asked = [names] if isinstance(names, str) else names
    return [name for name in asked if name in present or name not in _FAMILIAR]


def _select_pipes(nlp: Language, *, disable: Names | None = None, enable: Names | None = None) -> Any:
    """Works as `Language.select_pipes` does."""
    enabled = None if enable is None else names_to_enable(enable, nlp.component_names)
    disabled = None if disable is None else _names_to_disable(disable, nlp.component_names)
    return type(nlp).select_pipes(nlp, disable=disabled, enable=enabled)


def accept_familiar_names(nlp: Language) -> Language:
    """Makes this one pipeline's `select_pipes` take those names."""
    nlp.select_pipes = partial(_select_pipes, nlp)  # type: ignore[method-assign]
    return nlp
