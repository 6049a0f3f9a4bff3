"""Where the bundled model departs from EWT's tags, so as to give what Penn Treebank users expect."""

import re

from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.tagsets.annotation import annotated, annotation_of

from ..data import ud

_SEMICOLON_OR_DASH = re.compile(r";|[-–—]+")


def with_penn_punctuation(sentence: Sentence) -> Sentence:
    """Tags a semicolon or a dash `:` where EWT tags it `,` or `.`."""
    return [
        annotated((token[0], ":", token[2]), annotation_of(token))
        if token[1] in (",", ".") and _SEMICOLON_OR_DASH.fullmatch(token[0])
        else token
        for token in sentence
    ]


def converted_ewt(split: str) -> list[Sentence]:
    """Returns a split of UD English EWT, with the Penn Treebank's tag for semicolons and dashes."""
    return [with_penn_punctuation(sentence) for sentence in ud("en_ewt", split)]
