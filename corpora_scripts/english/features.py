"""Fits the bundled model's classifier of features, to EWT and to text that the teacher has given features."""

import re
from collections import Counter
from itertools import islice
from pathlib import Path

from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.tagsets.annotation import annotated, annotation_of
from spacy_hmm_tagger.text.case import lower

from .opinions import read_opinions
from .texts import SOURCES
from .vote import voted, with_features

_SENTENCES_OF_A_SOURCE = 4000
_COMMON_VERBS = 12
_VERB_TAGS = ("VB", "VBD", "VBP", "VBN")
_SUBJECTS = {"i": ("Person=1", "Number=Sing"), "we": ("Person=1", "Number=Plur"), "they": ("Person=3", "Number=Plur")}
_ANY_VERB = "¶"  # No verb ends with this, so none is judged by its ending either.


def labelled_text(work: Path, gold: list[Sentence]) -> list[Sentence]:
    """Returns the start of each source, with model-labelled tags and features."""
    kept = {token[1:] for sentence in gold for token in sentence}
    firsts = ((source, opinions) for source in SOURCES for opinions in islice(read_opinions(work, source), 1))
    by_source = (with_features(opinions, voted(opinions, source, kept)[0]) for source, opinions in firsts)
    return [sentence for sentences in by_source for sentence in sentences[:_SENTENCES_OF_A_SOURCE]]


def _agreeing(morph: str, subject: str) -> str:
    person, number = _SUBJECTS[subject]
    return re.sub(r"Number=\w+", number, re.sub(r"Person=\d", person, morph))


def with_agreement(sentences: list[Sentence]) -> list[Sentence]:
    """Makes a finite verb agree with the I, we or they before it.

    EWT has "I was" in the third person two times in three. No new bundle of features is made.
    """
    bundles = {annotation_of(token).morph for sentence in sentences for token in sentence}
    mended = []
    for sentence in sentences:
        tokens, subject = list(sentence), ""
        for place, token in enumerate(sentence):
            note, word = annotation_of(token), lower(token[0])
            if subject and token[1] in ("VBD", "VBP") and note.morph and _agreeing(note.morph, subject) in bundles:
                tokens[place] = annotated(tuple(token), note._replace(morph=_agreeing(note.morph, subject)))
            # "Ana and I were" is plural, and an adverb may stand between a subject and its verb.
            is_conjoined = place > 1 and sentence[place - 1][1] == "CC" and sentence[place - 2][2] in ("PROPN", "PRON")
            if token[1] != "RB":
                subject = word if word in _SUBJECTS and token[1] == "PRP" and not is_conjoined else ""
        mended.append(tokens)
    return mended


def without_verbs_names(sentences: list[Sentence]) -> list[Sentence]:
    """Makes all but the commonest verbs one word.

    That "tested" was mostly seen in the singular, or "seen" in the passive, says little beside its neighbours. Yet a
    word's own counts would outweigh those.
    """

    def is_verb(token: tuple[str, ...]) -> bool:
        return token[1] in _VERB_TAGS and token[2] == "VERB"

    counts = Counter(lower(token[0]) for sentence in sentences for token in sentence if is_verb(token))
    common = {word for word, _ in counts.most_common(_COMMON_VERBS)}
    return [
        [
            annotated((_ANY_VERB, *token[1:]), annotation_of(token))
            if is_verb(token) and lower(token[0]) not in common
            else token
            for token in sentence
        ]
        for sentence in sentences
    ]
