"""Restates sentences that have only UPOS in a model's own tags, so that further training mixes no tagsets."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ..decoding import make_decoder
from ..errors import TaggerError
from ..learning.training_set import TaggedSentence
from ..tagsets import find_upos_rule
from ..tagsets.annotation import annotated, annotation_of
from ..tagsets.states import States
from ..tagsets.ud import UPOS
from .contents import Contents

_ONLY_IN_NLTKS_UNIVERSAL = frozenset({"CONJ", "PRT"})


def _is_token(token: Any) -> bool:
    return isinstance(token, tuple | list) and len(token) in (2, 3) and all(isinstance(f, str | None) for f in token)


def _bare_upos(token: Sequence[Any], states: States) -> str | None:
    """Returns a token's UPOS if that is all that it has, and is no tag of the model's own."""
    tag, upos = token[1], token[-1]
    is_bare = tag in (None, "_", "", upos) and upos in states.by_field["upos"]
    return upos if is_bare and tag not in states.by_field["tag"] else None


def _as_upos(sentences: list[list[Any]], states: States) -> list[list[Any]]:
    """Gives Penn's or Brown's tags as UPOS, for a model that has no others."""
    tags = Counter(token[1] for sentence in sentences for token in sentence if len(token) == 2 and token[1])
    rule = find_upos_rule(tags) if tags.keys() - UPOS - states.by_field["tag"].keys() else None
    if rule is None:
        return sentences
    found = [rule([token[0] for token in one], [token[1] or "" for token in one]) for one in sentences]
    return [
        [annotated((token[0], token[1] and upos), annotation_of(token)) for token, upos in zip(one, tags, strict=True)]
        if all(len(token) == 2 for token in one)
        else one
        for one, tags in zip(sentences, found, strict=True)
    ]


def in_own_tags(contents: Contents, tagged_sents: Iterable[TaggedSentence]) -> Iterable[TaggedSentence]:
    """Lets the model choose each missing tag among those that have the word's UPOS. Other tokens pass unchanged."""
    states = contents.model.states
    if not states.has_upos or states.is_iob:
        return tagged_sents
    sentences: list[Any] = [
        one if isinstance(one, str) or not isinstance(one, Iterable) else list(one) for one in tagged_sents
    ]
    if not all(
        isinstance(one, list) and all(_is_token(token) and token[0] is not None for token in one) for one in sentences
    ):
        return sentences  # Training says what is wrong.
    if all(state.tag == state.upos for state in states.items[1:]):
        return _as_upos(sentences, states)
    decoder, restated = make_decoder(contents.model, contents.lexicon, False, None), []
    new_tags = {token[1] for sentence in sentences for token in sentence} - states.by_field["tag"].keys()
    if new_tags & _ONLY_IN_NLTKS_UNIVERSAL and new_tags & UPOS:
        raise TaggerError("these are NLTK's 12 universal tags, which are not the model's; give its own tags, or UPOS")
    for sentence in sentences:
        bare = {place: upos for place, token in enumerate(sentence) if (upos := _bare_upos(token, states))}
        if bare:
            allowed = {
                at: states.by_field["tag"][one[1]]
                for at, one in enumerate(sentence)
                if one[1] in states.by_field["tag"]
            }
            allowed |= {place: states.by_field["upos"][upos] for place, upos in bare.items()}
            chosen = decoder.decode([token[0] for token in sentence], allowed).states
            for place in bare:
                word, state = sentence[place], states.items[chosen[place]]
                sentence[place] = annotated((word[0], state.tag, state.upos), annotation_of(word))
        restated.append(sentence)
    return restated
