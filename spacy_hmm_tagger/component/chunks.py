"""English noun chunks from tags alone, for a pipeline with no parser."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.attrs import LOWER, POS, SENT_START, TAG
from spacy.language import Language
from spacy.strings import StringStore
from spacy.tokens import Doc, Span, Token

from ..tagsets import penn
from ..tagsets.ud import by_tag, word_set

# Each token becomes one letter, and a chunk is a pattern of letters.
_LETTERS = by_tag(
    N="NN NNS NNP NNPS ADD",  # noun
    P="PRP WP",  # pronoun
    D="DT PDT WDT",  # determiner
    S="PRP$ WP$",  # possessive pronoun
    G="POS",  # the 's of a genitive
    A="JJ JJR JJS AFX",  # adjective
    R="RB RBR RBS",  # adverb
    V="VBG VBN",  # participle
    C="CD",  # number
    H="HYPH",
    K="CC",
    Q="``",
    M="$",
    _="_SP",
    **{",": ","},
)
# A model with another tagset than Penn's is read by its UPOS.
_LETTERS_BY_UPOS = by_tag(N="NOUN PROPN", P="PRON", D="DET", A="ADJ", R="ADV", C="NUM", K="CCONJ", _="SPACE")
_POSSESSIVES = word_set("my your his her its our their")
_ADJECTIVE = r"(?:R{0,2}A|[ANCRVx]H(?:[ANCRVx]H){0,3}[AVx])"
_MODIFIER = rf"(?:{_ADJECTIVE}(?:(?:,?K|,)(?={_ADJECTIVE}))?|[ANCRVx]H|M?C|[N_]|(?<=N)G)"
# A participle is a modifier only after the chunk has begun; before that it is more often a verb with its object.
_CHUNK = re.compile(rf"(?:D?[DS]Q?(?:R?V|{_MODIFIER}){{0,12}}|(?!_)(?:{_MODIFIER}|(?<=[AGC])V){{0,12}})N|P")
# Such nouns are adverbs in all but name, which spaCy's parser leaves out of its chunks.
_TIMES = word_set("today yesterday tomorrow tonight")
_LABEL = "NP"
_COLUMNS: Any = [TAG, POS, LOWER, SENT_START]
_last: tuple[np.ndarray, bool, list[tuple[int, int]]] = np.zeros(0), False, []


def _letter(tag: str, pos: str, lowered: str, any_tagset: bool) -> str:
    if pos == "PRON" and tag in ("DT", "WDT"):
        return "P"
    if lowered in _TIMES:
        return "x"
    other = "x" if lowered.isalpha() else "."
    if not any_tagset or tag in _LETTERS or penn.covers(tag):
        return _LETTERS.get(tag, other)
    if pos == "PART" and lowered in ("'s", "'"):
        return "G"
    # UPOS does not tell "her dog" from "saw her", so the next token will.
    return "?" if lowered in _POSSESSIVES else _LETTERS_BY_UPOS.get(pos, other)


def _find_chunks(rows: np.ndarray, strings: StringStore, any_tagset: bool) -> list[tuple[int, int]]:
    letters = "".join(
        _letter(strings[tag], strings[pos], strings[word], any_tagset) for tag, pos, word in rows[:, :3].tolist()
    )
    letters = re.sub(r"\?(?=[ACN])", "S", letters).replace("?", "P")
    sentences = pairwise([0, *np.flatnonzero(rows[:, 3] == 1).tolist(), len(letters)])
    return [chunk.span() for start, stop in sentences for chunk in _CHUNK.finditer(letters, start, stop)]


def _doc_chunks(doc: Doc, any_tagset: bool) -> list[tuple[int, int]]:
    """spaCy asks for all of a Doc's chunks once for each sentence, so the last answer is kept while its tags stand."""
    global _last
    rows = doc.to_array(_COLUMNS)
    last_rows, last_any_tagset, chunks = _last
    if any_tagset != last_any_tagset or not np.array_equal(rows, last_rows):
        chunks = _find_chunks(rows, doc.vocab.strings, any_tagset)
        _last = rows, any_tagset, chunks
    return chunks


def first_noun(span: Span) -> Token:
    """Finds the noun of a span's first chunk, such as "Bank" in "the Bank of England", or else its first token."""
    rows = np.array([(token.tag, token.pos, token.lower, 0) for token in span], np.uint64)
    chunks = _find_chunks(rows, span.doc.vocab.strings, any_tagset=True)
    return span[chunks[0][1] - 1 if chunks else 0]


def chunk_root(span: Span) -> Token:
    """Serves as `Span.root`. A chunk's is its noun, and any other span's is what spaCy would give."""
    doc = span.doc
    if any(token.dep for token in span):
        # The Doc has been parsed since, so spaCy knows better.
        del doc.user_span_hooks["root"]
        return span.root
    return span[-1] if span.label_ == _LABEL and len(span) else doc[span.start]


def noun_chunks(text: Doc | Span, any_tagset: bool = False) -> Iterator[tuple[int, int, int]]:
    """Returns the (start, end, label) of each base noun phrase. A Doc that has been parsed gets spaCy's own."""
    doc = text.doc
    if doc.has_annotation("DEP") and len(doc):
        from spacy.lang.en.syntax_iterators import noun_chunks as from_parse

        return from_parse(text)
    if not doc.has_annotation("TAG"):
        raise ValueError("noun_chunks needs tags, and this Doc has none; is the component hmm_tagger disabled?")
    first, last = (text.start, text.end) if isinstance(text, Span) else (0, len(doc))
    label = doc.vocab.strings.add(_LABEL)
    # spaCy warns when it serialises a Doc with a hook, so only one whose chunks are asked for gets it.
    if len(doc):
        doc.user_span_hooks.setdefault("root", chunk_root)
    return ((start, end, label) for start, end in _doc_chunks(doc, any_tagset) if first <= start and end <= last)


def add_noun_chunks(nlp: Language, any_tagset: bool = False) -> Language:
    """Makes the pipeline's Docs find their noun chunks in this way. With `any_tagset`, UPOS serves for other tags."""
    nlp.vocab.get_noun_chunks = partial(noun_chunks, any_tagset=any_tagset)  # type: ignore[assignment]
    return nlp
