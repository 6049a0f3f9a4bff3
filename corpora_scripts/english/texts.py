"""The untagged text that the voters label, cut into sentences and tokens by spaCy."""

import re
from collections.abc import Iterator
from typing import Any

from spacy_hmm_tagger.corpus.sources import read_corpus
from spacy_hmm_tagger.storage.lines import read_lines
from spacy_hmm_tagger.text.normalise import normalise_word

from ..data import data_folder

MASC = "masc"
SOURCES = (
    "changes",
    "clinical",
    "dictionary-examples",
    "fiction",
    "headlines",
    "informal",
    "instructions",
    "legal",
    "news",
    "questions",
    "recipes",
    "requests",
    "science",
    "speeches",
    "technical",
    "wikipedia",
    MASC,
)
# Longer "sentences" are mostly tables and lists, and would not fit the teacher's 512 pieces.
_LONGEST_SENTENCE = 84
_CLITIC = re.compile(r"(?i)n't|'(s|m|d|ll|re|ve)")
_CLITIC_ENDS = ("s", "t", "m", "d", "ll", "re", "ve")


def _masc_text(tokens: list[str]) -> str:
    """Joins contractions up again, since MASC splits them in several ways."""
    words = [word for word in tokens if normalise_word(word)]
    text, is_glued = "", True
    for word, following in zip(words, [*words[1:], ""], strict=False):
        plain = normalise_word(word)
        is_apostrophe = plain == "'" and following.lower() in _CLITIC_ENDS
        if is_apostrophe or _CLITIC.fullmatch(plain):
            text += plain
        else:
            text += word if is_glued else f" {word}"
        is_glued = is_apostrophe
    return text


def _spans(source: str) -> Iterator[Any]:
    import spacy

    nlp = spacy.blank("en")
    if source == MASC:
        for sentence in read_corpus("nltk:masc_tagged"):
            yield nlp.make_doc(_masc_text([token[0] for token in sentence]))[:]
        return
    nlp.add_pipe("sentencizer")
    lines = read_lines(data_folder() / "text" / f"{source}.txt.gz")
    for doc in nlp.pipe(" ".join(line.text.split()) for line in lines):
        yield from doc.sents


def sentences_of(source: str) -> list[tuple[list[str], list[bool]]]:
    """Returns each distinct sentence of a source, as its words and whether a space follows each."""
    found = {}
    for span in _spans(source):
        tokens = [token for token in span if normalise_word(token.text)]
        if 0 < len(tokens) <= _LONGEST_SENTENCE:
            words = [token.text for token in tokens]
            found[tuple(words)] = words, [bool(token.whitespace_) for token in tokens]
    return list(found.values())
