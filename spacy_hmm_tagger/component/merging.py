"""spaCy's `merge_noun_chunks` and `merge_entities`, for an English pipeline with no parser."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from spacy.language import Language
from spacy.pipeline import functions
from spacy.tokens import Doc, Span, Token

from .chunks import first_noun


def _merge(doc: Doc, spans: Iterable[tuple[Span, Token]]) -> Doc:
    """Makes each span one token, with the tags of the token that it is paired with."""
    with doc.retokenize() as retokenizer:
        for span, noun in spans:
            attributes: dict[Any, Any] = {"TAG": noun.tag, "POS": noun.pos, "MORPH": str(noun.morph)}
            retokenizer.merge(span, attrs=attributes)
    return doc


def _has_only_tags(doc: Doc) -> bool:
    return doc.has_annotation("TAG") and not doc.has_annotation("DEP")


def merge_noun_chunks(doc: Doc) -> Doc:
    """Works from tags, where spaCy's own would do nothing."""
    if not _has_only_tags(doc):
        return functions.merge_noun_chunks(doc)
    had_hook = "root" in doc.user_span_hooks
    _merge(doc, [(chunk, chunk.root) for chunk in doc.noun_chunks])
    # Under `n_process` every Doc is serialised, and spaCy would warn of the hook.
    if not had_hook:
        doc.user_span_hooks.pop("root", None)
    return doc


def merge_entities(doc: Doc) -> Doc:
    """Gives each entity the tags of its noun, where spaCy's own would take those of its first word."""
    if not _has_only_tags(doc):
        return functions.merge_entities(doc)
    return _merge(doc, [(entity, first_noun(entity)) for entity in doc.ents])


def _in_place_of(component: Any) -> Any:
    if component is functions.merge_noun_chunks:
        return merge_noun_chunks
    return merge_entities if component is functions.merge_entities else component


def _create_pipe(nlp: Language, *arguments: Any, **options: Any) -> Any:
    return _in_place_of(type(nlp).create_pipe(nlp, *arguments, **options))


def merge_by_tags(nlp: Language) -> Language:
    """Makes this one pipeline use these two, both for the components that it has and for those that it is given."""
    nlp.create_pipe = partial(_create_pipe, nlp)  # type: ignore[method-assign]
    for name, component in list(nlp.components):
        if _in_place_of(component) is not component:
            was_disabled = name in nlp.disabled
            nlp.replace_pipe(name, nlp.get_pipe_meta(name).factory)
            if was_disabled:
                nlp.disable_pipe(name)
    return nlp
