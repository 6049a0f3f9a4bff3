"""Model-labels MASC's text with EWT's tags.

Each token takes the state that scores best under three opinions: en_core_web_sm's tagger, an HMM trained on EWT
(which brings the UPOS and UD's conventions), and MASC's own tag.
"""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher

import numpy as np

from spacy_hmm_tagger.corpus.sources import Sentence, read_corpus
from spacy_hmm_tagger.decoding.batches import batched
from spacy_hmm_tagger.decoding.reference import Decoder
from spacy_hmm_tagger.text.normalise import CLOSING_QUOTE, OPENING_QUOTE, normalise_sentence, normalise_word

from .data import spacy_pipeline

HMM_WEIGHT = 0.5
MASC_BONUS = 1.0
_LEAST_LOG_PROBABILITY = -4
_NO_OPINION = -15  # for EWT's tags that the pipeline lacks
_CLITIC = re.compile(r"(?i)n't|'(s|m|d|ll|re|ve)")
_CLITIC_ENDS = ("s", "t", "m", "d", "ll", "re", "ve")
_QUOTE_TAGS = {OPENING_QUOTE: "``", "`": "``", CLOSING_QUOTE: "''"}


def _text(sentence: Sentence) -> str:
    """Joins contractions up again, since MASC splits them in several ways."""
    words = [token[0] for token in sentence if normalise_word(token[0])]
    text, is_glued = "", True
    for word, following in zip(words, [*words[1:], ""], strict=False):
        plain = normalise_word(word)
        is_apostrophe = plain == "'" and following.lower() in _CLITIC_ENDS
        text += plain if is_apostrophe or _CLITIC.fullmatch(plain) else word if is_glued else f" {word}"
        is_glued = is_apostrophe
    return text


def _masc_tags(words: list[str], original: Sentence) -> dict[int, str]:
    blocks = SequenceMatcher(None, words, [token[0] for token in original], autojunk=False).get_matching_blocks()
    return {a + step: original[b + step][1] for a, b, size in blocks for step in range(size)}


def _vote(decoder: Decoder, words: list[str], opinions: list[dict[str, float]], masc_tags: dict[int, str]) -> Sentence:
    states, usual = decoder.states, decoder.decode(words).lattice
    allowed = {}
    for place, (word, opinion) in enumerate(zip(normalise_sentence(words), opinions, strict=True)):
        candidates = frozenset(usual.candidates(place))
        likely = {tag for tag in states.by_field["tag"] if opinion.get(tag, _NO_OPINION) > _LEAST_LOG_PROBABILITY}
        if word in _QUOTE_TAGS:
            allowed[place] = states.matching(_QUOTE_TAGS[word], "tag")
        elif extra := likely - {states.tags[state] for state in candidates}:
            allowed[place] = candidates | states.matching(extra, "tag")
    lattice = decoder.decode(words, allowed).lattice
    by_hmm = iter(np.log(lattice.posteriors(0.8)[0] + 1e-9).tolist())
    labelled = []
    for place, word in enumerate(words):
        scores = {
            states.items[state]: HMM_WEIGHT * next(by_hmm)
            + opinions[place].get(states.tags[state], _NO_OPINION)
            + MASC_BONUS * (masc_tags.get(place) == states.tags[state])
            for state in lattice.candidates(place)
        }
        labelled.append((word, *max(scores, key=scores.__getitem__)[:2]))
    return labelled


def label_masc(decoder: Decoder) -> Iterator[Sentence]:
    nlp = spacy_pipeline("tok2vec", "tagger")
    tagger = nlp.get_pipe("tagger")
    for originals in batched((sentence for sentence in read_corpus("nltk:masc_tagged") if _text(sentence)), 256):
        docs = list(nlp.get_pipe("tok2vec").pipe([nlp.make_doc(_text(sentence)) for sentence in originals]))
        for original, doc, logits in zip(originals, docs, tagger.model.predict(docs), strict=True):
            scores = logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)
            tokens = [token for token in doc if normalise_word(token.text)]
            words = [token.text for token in tokens]
            opinions = [dict(zip(tagger.labels, scores[token.i].tolist(), strict=True)) for token in tokens]
            for token, opinion in zip(tokens, opinions, strict=True):
                # The pipeline takes these for nouns; EWT has a tag for them.
                if token.like_email or token.text.lower().startswith(("http://", "https://", "www.")):
                    opinion.update(dict.fromkeys(opinion, 2 * _NO_OPINION), ADD=0)
            yield _vote(decoder, words, opinions, _masc_tags(words, original))
