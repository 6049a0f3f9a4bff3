"""Tags a run of tokens and, where they are asked for, goes on to its sentences, features and lemmas."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from .contents import Contents
from .decoding.batches import without_collecting
from .decoding.contract import Allowed, Decoder, Tagging
from .errors import TaggerError
from .languages.catalogue import ENGLISH, two_letter_code
from .morphology.analyser import Analyser
from .tables.records import Column, named, records
from .text.normalise import as_tokens
from .text.sentences import ends_by_punctuation, mended_ends, paragraphs
from .text.tokenise import Tokeniser, Tokens, tokeniser_for

MORPHOLOGY_COLUMNS = ("lemma", "morph")


class Word(NamedTuple):
    """One token of a text, from `Tagger.annotate`. What the model has not learnt is None.

    Attributes:
        text: The token as it is written.
        tag: The model's own tag.
        upos: The universal tag.
        lemma: The dictionary form.
        morph: The features, such as "Number=Plur", or "" for a word with none.
        start: The offset in the text at which the token starts.
        end: The offset at which it stops, so that `text[start:end]` is the token.
    """

    text: str
    tag: str
    upos: str | None
    lemma: str | None
    morph: str | None
    start: int
    end: int


class Analysis(NamedTuple):
    """The results for a run of tokens, one item a token. What was not asked for is None."""

    states: np.ndarray
    ends: np.ndarray  # whether the search ended a sentence there; see `sentence_ends`
    blanks: np.ndarray  # whether it has nothing visible in it
    confidences: np.ndarray | None
    morphs: np.ndarray | None  # a place in the analyser's `morphs`
    lemmas: list[str] | None


def has_column(analyser: Analyser | None, column: str) -> bool:
    """Whether the model has learnt "lemma" or "morph"."""
    return analyser is not None and (analyser.has_lemmas if column == "lemma" else analyser.has_features)


def require_column(analyser: Analyser | None, column: str) -> Analyser:
    """The analyser, if it has learnt the column."""
    if analyser is None or not has_column(analyser, column):
        what, field = ("lemmas", "LEMMA") if column == "lemma" else ("morphological features", "FEATS")
        raise TaggerError(
            f"this model has no {what}. To get them, train on CoNLL-U with a {field} column (hmm-tagger train "
            f"FILE.conllu, or Tagger.train(read_corpus(FILE))) or on Docs that have them, or run hmm-tagger download"
        )
    return analyser


def analyse(
    contents: Contents,
    decoder: Decoder,
    words: Sequence[Any],
    stops: Sequence[int],
    spaces: Any = None,
    allowed: Allowed | None = None,
    confidence_of: str | None = None,
    columns: Collection[str] = (),
) -> Analysis:
    """As `Decoder.tag_run`. `columns` may hold "lemma" and "morph", and `confidence_of` names a column of tags."""
    for column in columns:
        require_column(contents.analyser, column)
    groups = contents.model.states.groups(confidence_of) if confidence_of else None
    tagging: Tagging = decoder.tag_run(words, stops, spaces, allowed, groups, bool(columns))
    ends, morphs, lemmas = tagging.ends, None, None
    if not contents.model.finds_sentences and spaces is not None and not contents.card["needs_pos"]:
        ends = ends | (ends_by_punctuation(words, spaces) & ~tagging.blanks)
    if contents.analyser and tagging.words is not None:
        morphs = contents.analyser.choose_features(tagging.words, tagging.states, ends)
        lemmas = contents.analyser.lemmas(words, tagging.states, morphs) if "lemma" in columns else None
    return Analysis(tagging.states, ends, tagging.blanks, tagging.confidences, morphs, lemmas)


def sentence_ends(contents: Contents, words: Sequence[Any], ends: np.ndarray, stops: Sequence[int]) -> np.ndarray:
    """The ends to show to users, given those of an `Analysis`. No tag or lemma depends on the difference."""
    if not contents.model.finds_sentences or contents.model.states.is_iob:
        return ends
    return mended_ends(words, ends, stops, colon_ends=contents.card["lang"] != ENGLISH)


class MorphologyLabeller:
    """A `SentenceLabeller` whose labels are lemmas or features."""

    def __init__(self, contents: Contents, decoder: Decoder, column: str) -> None:
        self._analyser = require_column(contents.analyser, column)
        self._analyse = partial(analyse, contents, decoder, columns=[column])

    def _labels(self, words: list[Any], stops: list[int], allowed: Allowed | None) -> list[str]:
        found = self._analyse(words, stops, allowed=allowed)
        assert found.morphs is not None
        return named(found.morphs, self._analyser.morphs) if found.lemmas is None else found.lemmas

    def one(self, words: Iterable[Any], allowed: Allowed | None = None) -> list[str]:
        """A label for each token of one sentence."""
        tokens = as_tokens(words)
        return self._labels(tokens, [len(tokens)], allowed)

    def many(self, sentences: Sequence[Iterable[Any]]) -> list[list[str]]:
        """The same for several sentences."""
        tokens = list(map(as_tokens, sentences))
        stops = list(accumulate(map(len, tokens)))
        labels = self._labels(list(chain.from_iterable(tokens)), stops, None)
        return [labels[start:stop] for start, stop in pairwise([0, *stops])]


def tokeniser_of(lang: str | None) -> Tokeniser:
    """The shared tokeniser for a language's code, of two letters or three."""
    return tokeniser_for(lang and (two_letter_code(lang) or lang))


def split_text(text: str, lang: str | None) -> Tokens:
    """A text's tokens, with offsets into the whole of it. A blank line is sure to end a sentence."""
    if not isinstance(text, str):
        advice = "; for a list of tokens there is tag, or pos_tag" if isinstance(text, list | tuple) else ""
        raise TypeError(f"the text must be one string, not {type(text).__name__}{advice}")
    parts, offsets = paragraphs(text)
    tokens = tokeniser_of(lang).split(parts)
    if len(parts) == 1:
        return tokens
    return tokens._replace(starts=tokens.starts + np.repeat(offsets, np.diff([0, *tokens.stops])))


def by_sentence(items: list[Any], ends: np.ndarray, stops: Sequence[int]) -> list[list[Any]]:
    """Cuts a run at its `stops`, and after each token that ends a sentence."""
    cuts = sorted({0, *stops, *(np.flatnonzero(ends) + 1).tolist()})
    return [items[start:stop] for start, stop in pairwise(cuts)]


def annotate(contents: Contents, decoder: Decoder, text: str) -> list[list[Word]]:
    """The work of `Tagger.annotate`."""
    words, starts, spaces, stops = split_text(text, contents.card["lang"])
    states, analyser = contents.model.states, contents.analyser
    columns = [column for column in MORPHOLOGY_COLUMNS if has_column(analyser, column)]
    found = analyse(contents, decoder, words, stops, spaces, columns=columns)
    fields: list[Column] = [
        (found.states, states.tags),
        (found.states, states.column("upos")) if states.has_upos else None,
        found.lemmas,
        (found.morphs, analyser.morphs) if analyser and analyser.has_features and found.morphs is not None else None,
    ]
    ends = sentence_ends(contents, words, found.ends, stops)
    with without_collecting():
        return by_sentence(records(Word, words, fields, starts), ends, stops)
