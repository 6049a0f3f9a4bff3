"""Joins the prose stage to the others: from documents to tokens, and from results back to the documents."""

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis, Word
from ..prose import check_kind, read_prose
from ..prose.hyphens import Vocabulary
from ..prose.runs import BREAK, RUNS_ON, STAND_IN, Prose
from ..segmentation.tokenise import Tokens
from ..tables.records import lengths
from .stages import Engine, check_text


class Placed(NamedTuple):
    """The tokens of some documents in a row. Their `starts`, and `ends`, are offsets in those documents."""

    tokens: Tokens  # with a segment for each run, and a stand-in for inline code
    ends: np.ndarray
    document_stops: list[int]  # for each document, how many tokens there are up to its end
    code: dict[int, str]  # by its place, each token that holds inline code, as it is written
    runs_on: np.ndarray  # the places of tokens that end a wrapped line, and so no sentence

    def written(self) -> Tokens:
        """Gives the tokens with their code put back."""
        return self.tokens._replace(words=self._with_code(self.tokens.words, None))

    def restored(self, analysis: Analysis) -> Analysis:
        """Puts the code back in the words and lemmas, and joins the sentences that only a wrapped line parted."""
        if len(self.runs_on):
            owners = analysis.tokens
            analysis.ends[self.runs_on if owners is None else owners.searchsorted(self.runs_on, "right") - 1] = False
        if not self.code:
            return analysis
        lemmas = analysis.lemmas and self._with_code(analysis.lemmas, analysis.tokens)
        return analysis._replace(words=self._with_code(analysis.words, analysis.tokens), lemmas=lemmas)

    def _with_code(self, texts: Sequence[str], owners: np.ndarray | None) -> list[str]:
        restored = list(texts)
        for place, code in self.code.items():
            restored[place if owners is None else int(owners.searchsorted(place))] = code
        return restored


def vocabulary_of(engine: Engine) -> Vocabulary:
    """Gives what a model knows that helps to mend a broken word."""
    dictionary = engine.contents.dictionary

    def count(word: str) -> float:
        return engine.model.count_of(word) or float(dictionary is not None and dictionary.find(word) >= 0)

    def is_conjunction(word: str) -> bool:
        can_tell = engine.states.has_upos and not engine.needs_pos and engine.model.count_of(word) > 0
        return can_tell and engine.labeller("upos").one([word]) == ["CCONJ"]

    return Vocabulary(count, is_conjunction)


def _with_whole_stand_ins(tokens: Tokens, code_starts: np.ndarray) -> Tokens:
    """A learned tokeniser may cut a stand-in, as it may any word."""
    latest = code_starts[np.maximum(code_starts.searchsorted(tokens.starts, "right") - 1, 0)]
    is_inner = (tokens.starts > latest) & (tokens.starts < latest + len(STAND_IN))
    if not is_inner.any():
        return tokens
    kept = np.flatnonzero(~is_inner)
    stops = np.append(kept[1:], len(is_inner))
    words = ["".join(tokens.words[start:stop]) for start, stop in zip(kept.tolist(), stops.tolist(), strict=True)]
    return Tokens(
        words, tokens.starts[kept], tokens.spaces[stops - 1], kept.searchsorted(tokens.segment_stops).tolist()
    )


def placed_tokens(engine: Engine, documents: Sequence[Prose], lang: str | None = None) -> Placed:
    """Cuts the prose of some documents into tokens."""
    whole = BREAK.join(prose.text for prose in documents)
    runs = whole.replace(RUNS_ON, " ").split(BREAK)
    # Until the end, places count through all the documents, with one more character after each.
    tokens = engine.tokenise(runs, lang).shifted([0, *accumulate(len(run) + 1 for run in runs)][:-1])
    bases = [0, *accumulate(len(prose.text) + 1 for prose in documents)]
    stand_ins = [(base + at, text) for base, prose in zip(bases, documents, strict=False) for at, text in prose.code]
    code: dict[int, str] = {}
    if stand_ins:
        code_starts = np.array([at for at, _ in stand_ins])
        tokens = _with_whole_stand_ins(tokens, code_starts)
        owners = (tokens.starts.searchsorted(code_starts, "right") - 1).tolist()
        for place, (at, text) in reversed(list(zip(owners, stand_ins, strict=True))):
            word, inside = code.get(place, tokens.words[place]), at - tokens.starts[place]
            code[place] = word[:inside] + text + word[inside + len(STAND_IN) :]
    after = np.zeros(1, np.int64)
    starts = np.concatenate([after[:0], *(part for prose in documents for part in (prose.starts, after))])
    ends = np.concatenate([after[:0], *(part for prose in documents for part in (prose.ends, after))])
    wraps = tokens.starts.searchsorted([wrap.start() for wrap in re.finditer(RUNS_ON, whole)])
    return Placed(
        tokens._replace(starts=starts[tokens.starts]),
        ends[tokens.starts + lengths(tokens.words) - 1],
        tokens.starts.searchsorted(bases[1:]).tolist(),
        code,
        np.setdiff1d(wraps, [0, *tokens.segment_stops]) - 1 if len(wraps) else wraps,
    )


def read_documents(engine: Engine, texts: Sequence[str], markup: str | None, lines: str | None) -> Placed:
    """Takes documents through the prose stage to their tokens."""
    check_kind(markup, lines)
    vocabulary = vocabulary_of(engine)
    return placed_tokens(engine, [read_prose(check_text(text), markup, lines, vocabulary) for text in texts])


def annotate_document(
    engine: Engine, text: str, markup: str | None, lines: str | None, split_multiword: bool
) -> list[list[Word]]:
    """Does for a document what `Engine.annotate` does for plain text."""
    placed = read_documents(engine, [text], markup, lines)
    analysis = engine.analyse_text(placed.tokens, columns=engine.columns, split_multiword=split_multiword)
    tokens = placed.written() if placed.code else placed.tokens
    sentences = engine.as_words(tokens, placed.restored(analysis))
    # Few words are longer or shorter in the document than in its prose.
    owners = slice(None) if analysis.tokens is None else analysis.tokens
    ends = placed.ends[owners]
    places = np.flatnonzero((tokens.starts + lengths(tokens.words))[owners] != ends)
    firsts = np.append(0, analysis.ends.nonzero()[0] + 1)
    numbers = firsts.searchsorted(places, "right") - 1
    for number, at, end in zip(
        numbers.tolist(), (places - firsts[numbers]).tolist(), ends[places].tolist(), strict=True
    ):
        sentences[number][at] = sentences[number][at]._replace(end=end)
    return sentences
