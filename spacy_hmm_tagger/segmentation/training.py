"""Learns a segmenter from the sentences of a treebank as they are written."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..features.dictionary import Dictionary
from ..languages.conventions import conventions_of
from ..storage.modelfile import Parts, nest, pack
from ..tagsets.annotation import annotation_of
from ..text.letters import bare, has_accent
from .boundaries import learn_sentences
from .characters import folded
from .fit_multiword import Written, learn_splitter
from .fit_tokens import Passage, learn_tokeniser
from .segmenter import Segmenter

LEAST_TOKENS = 2000
_SENTENCES_A_PASSAGE = 10
_MOST_PASSAGES = 400
_TIGHTENED_EVERY = 5  # sentences
_OPENERS, _CLOSERS = frozenset("([«"), frozenset([*",.;:!?)]»", "..."])


class RawSentence(NamedTuple):
    """Holds a sentence of the corpus as it is written."""

    tokens: list[Written]
    spaces: list[bool]


def raw_sentence(sentence: Sequence[Any]) -> RawSentence | None:
    """Returns a sentence as it is written, or None unless each word says whether a space follows it, as in CoNLL-U."""
    tokens, spaces, place = [], [], 0
    while place < len(sentence):
        if (note := annotation_of(sentence[place])).space_after is None:
            return None
        text, size = note.contraction or (sentence[place][0], 1)
        text = unicodedata.normalize("NFC", text.strip())
        words, has_space = tuple[str, ...]([text]), note.space_after
        if size > 1:
            inside = sentence[place : place + size]
            words = tuple(unicodedata.normalize("NFC", word[0]) for word in inside)
            has_space = bool(annotation_of(inside[-1]).space_after)
        if text:
            tokens.append((text, words))
            spaces.append(has_space)
        place += size
    return RawSentence(tokens, spaces) if tokens else None


def _passage(sentences: Sequence[RawSentence]) -> Passage:
    texts = [
        token + " " * space for tokens, spaces in sentences for (token, _), space in zip(tokens, spaces, strict=True)
    ]
    return "".join(texts), np.array([0, *accumulate(map(len, texts[:-1]))])


def _tightened(sentence: RawSentence) -> RawSentence:
    """Takes out the spaces that some treebanks, and some typists, put before a comma or inside brackets."""
    tokens = [token for token, _ in sentence.tokens]
    is_tight = (token in _OPENERS or following in _CLOSERS for token, following in pairwise([*tokens, ""]))
    return sentence._replace(
        spaces=[space and not tight for space, tight in zip(sentence.spaces, is_tight, strict=True)]
    )


def _without_accents(sentence: RawSentence) -> RawSentence:
    return sentence._replace(tokens=[(bare(token) or token, words) for token, words in sentence.tokens])


def _needs_accents_to_find_tokens(sentences: Sequence[RawSentence]) -> bool:
    """Says whether many tokens are several accented syllables with spaces between, as in Vietnamese."""
    tokens = [token for sentence in sentences for token, _ in sentence.tokens]
    return 20 * sum(" " in token and has_accent(token) for token in tokens) > len(tokens)


def learn_segmenter(
    sentences: Sequence[RawSentence],
    tagged_words: Counter[tuple[str, str]],
    lang: str | None,
    dictionary: Dictionary | None,
) -> Segmenter | None:
    """Learns the three stages, or returns None if the corpus is too small."""
    if sum(len(sentence.tokens) for sentence in sentences) < LEAST_TOKENS:
        return None
    # A model that has only seen "word ," would never cut "word,".
    sentences = [_tightened(one) if number % _TIGHTENED_EVERY == 0 else one for number, one in enumerate(sentences)]
    size = max(_SENTENCES_A_PASSAGE, len(sentences) // _MOST_PASSAGES)
    groups = [sentences[start : start + size] for start in range(0, len(sentences), size)]
    passages = list(map(_passage, groups))
    conventions = conventions_of(lang)
    parts: Parts = nest("tokens", learn_tokeniser(passages, conventions))
    if _needs_accents_to_find_tokens(sentences):
        unaccented = [_passage(list(map(_without_accents, group))) for group in groups]
        parts |= nest("tokens/unaccented", learn_tokeniser(unaccented, conventions))
    written, spaces = zip(*sentences, strict=True)
    parts |= nest(
        "sentences", learn_sentences([[token for token, _ in tokens] for tokens in written], spaces, conventions)
    )
    if any(len(words) > 1 for _, words in chain.from_iterable(written)):
        # The commonest pair comes last, so each word keeps its commonest tag.
        tags = {folded(word): tag for (word, tag), _ in reversed(tagged_words.most_common())}
        splitter = learn_splitter(written, tags)
        parts |= nest("multiword", splitter.to_parts()) if splitter else {}
    return Segmenter(pack(parts), lang, dictionary)
