"""Turns the two voters' opinions into one label a word."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.tagsets.annotation import Annotation, annotated
from spacy_hmm_tagger.text.case import is_symbol
from spacy_hmm_tagger.text.normalise import CLOSING_QUOTE, OPENING_QUOTE, normalise_sentence

from .opinions import Opinions

Label = tuple[str, str]
# The pipeline learnt from edited prose, where it adds much to the teacher. Elsewhere it takes genes for names and
# commands for nouns, and has no say.
_PIPELINE_WEIGHTS = {
    **dict.fromkeys(("fiction", "legal", "masc", "news", "questions", "speeches", "wikipedia"), 0.5),
    **dict.fromkeys(("dictionary-examples", "informal", "technical"), 0.15),
}
_LEAST_PIPELINE_SCORE = -12
_SCORE_FOR_LACKING_TAG = -4
_TEMPERATURE = 1.5  # the two voters together are too sure
_LEAST_DOUBT = 0.07
_FIXED: dict[str, Label] = {
    OPENING_QUOTE: ("``", "PUNCT"),
    "`": ("``", "PUNCT"),
    CLOSING_QUOTE: ("''", "PUNCT"),
    ";": (":", "PUNCT"),
    "--": (":", "PUNCT"),
    **dict.fromkeys("([{", ("-LRB-", "PUNCT")),
    **dict.fromkeys(")]}", ("-RRB-", "PUNCT")),
}
# Marks that stand for words, and so may take a word's tag.
_WORD_MARKS = frozenset("%#&@+'")
_ADDRESS = re.compile(r"(?i)(https?://|www\.)\S+|[\w.+-]+@[\w-]+\.[\w.]+")
_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)*")
_OTHER_MARK: Label = ("SYM", "SYM")


class Doubt(NamedTuple):
    """A label that the voters thought second best for a word."""

    word: str
    labels: tuple[Label | None, Label, Label | None]  # of the word before, this word and the next
    probability: float


@cache
def _token(word: str, label: Label) -> tuple[Any, ...]:
    """Equal tokens share their memory."""
    return word, *label


def _fits(word: str, label: Label) -> bool:
    """Both voters take some unusual marks and numbers for nouns."""
    tag, upos = label
    if tag in ("-LRB-", "-RRB-") and word not in ("<", ">", "<<", ">>"):
        return False
    if is_symbol(word) and word not in _WORD_MARKS:
        return upos in ("PUNCT", "SYM") and tag not in ("NN", "NNS", "IN", "GW")
    if _NUMBER.fullmatch(word):
        return tag in ("CD", "LS")
    return not _ADDRESS.fullmatch(word) or tag == "ADD"


def _label(word: str, ranked: Iterator[Label]) -> Label:
    if word.isalpha():
        return next(ranked)
    fallback = _OTHER_MARK if is_symbol(word) else ("CD", "NUM") if _NUMBER.fullmatch(word) else ("ADD", "PROPN")
    return _FIXED.get(word) or next((label for label in ranked if _fits(word, label)), fallback)


def _with_comparisons(sentence: Sentence) -> Sentence:
    """Tags "<" and ">" as symbols unless they enclose something. EWT has them only around e-mail addresses."""
    words = [token[0] for token in sentence]
    if "<" not in words and ">" not in words:
        return sentence
    retagged = list(sentence)
    for place, word in enumerate(words):
        opens = word == "<" and ">" in words[place + 2 : place + 4] and not words[place + 1][-1].isdigit()
        closes = word == ">" and place > 1 and any(one[:2] == ("<", "-LRB-") for one in retagged[:place][-3:])
        if word in ("<", ">"):
            retagged[place] = _token(word, _FIXED["("] if opens else _FIXED[")"] if closes else _OTHER_MARK)
    return retagged


def _with_citations(sentence: Sentence) -> Sentence:
    """Tags "[18]", "Figure 2" and "et al." as Penn would. EWT has few, and the teacher takes them for list items."""
    words, retagged = ["", *(token[0] for token in sentence), ""], list(sentence)
    for place, (word, tag, _) in enumerate(sentence):
        before, after = words[place], words[place + 2]
        opens_item = (place < 2 and after != "]") or (after == ")" and before in (":", ";", "and", "or"))
        if tag == "LS" and _NUMBER.fullmatch(word) and not opens_item:
            retagged[place] = _token(word, ("CD", "NUM"))
        elif (word == "et" and after in ("al", "al.")) or (before == "et" and word in ("al", "al.")):
            retagged[place] = _token(word, ("FW", "X"))
    return retagged


def _doubts(sentence: Sentence, second_choices: Iterable[tuple[Label, float]]) -> Iterator[Doubt]:
    labels = [None, *(token[1:] for token in sentence), None]
    for place, (token, (label, probability)) in enumerate(zip(sentence, second_choices, strict=True)):
        if probability > _LEAST_DOUBT and token[0].isalpha() and token[0].isascii():
            yield Doubt(token[0], (labels[place], label, labels[place + 2]), probability)


def voted(opinions: Opinions, source: str, kept_labels: Collection[Label]) -> tuple[list[Sentence], list[Doubt]]:
    """Returns a source's sentences, model-labelled, and the voters' doubts. Only the `kept_labels` are given."""
    by_pipeline = np.nan_to_num(opinions.pipeline.astype(float), nan=_SCORE_FOR_LACKING_TAG)
    scores = opinions.teacher + _PIPELINE_WEIGHTS.get(source, 0) * np.maximum(by_pipeline, _LEAST_PIPELINE_SCORE)
    scores[~np.array([label in kept_labels for label in opinions.labels])[opinions.choices]] = -np.inf
    order = np.argsort(-scores, axis=1)
    rankings = np.take_along_axis(opinions.choices, order, axis=1).tolist()
    second_shares = np.take_along_axis(softmax(scores / _TEMPERATURE, axis=1), order, axis=1)[:, 1].tolist()
    sentences, doubts, start = [], list[Doubt](), 0
    for words in opinions.sentences:
        span, sentence = slice(start, start + len(words)), []
        for word, normalised, ranking in zip(words, normalise_sentence(words), rankings[span], strict=True):
            ranked = (opinions.labels[choice] for choice in ranking if opinions.labels[choice] in kept_labels)
            sentence.append(_token(word, _label(normalised, ranked)))
        second_labels = (opinions.labels[ranking[1]] for ranking in rankings[span])
        doubts += _doubts(sentence, zip(second_labels, second_shares[span], strict=True))
        sentences.append(_with_citations(_with_comparisons(sentence)))
        start = span.stop
    return sentences, doubts


def with_features(opinions: Opinions, sentences: list[Sentence]) -> list[Sentence]:
    """Gives the teacher's features to each word of the `voted` sentences whose tags are the teacher's own."""
    own_labels = (opinions.labels[choice] for choice in opinions.choices[:, 0].tolist())
    bundles = (opinions.bundles[number] for number in opinions.features.tolist())
    return [
        [
            annotated(token, Annotation(morph=bundle if token[1:] == label else None))
            for token, label, bundle in zip(sentence, own_labels, bundles, strict=False)
        ]
        for sentence in sentences
    ]
