"""Restates a companion's sentences in the main treebank's conventions, so that one model can learn from both.

Joining the files as they are would cost the main treebank its sentence ends, its features and its fine tags.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain

from ..corpus.selection import Sentence
from ..tagger import Tagger
from ..tagsets.annotation import annotated, annotation_of
from .comparison import Comparison, Use


def _uses(sentences: Sequence[Sentence]) -> Iterator[Use]:
    return map(Use.of, chain.from_iterable(sentences))


class _Guide:
    """A quick model of the main treebank, which chooses in context where a word has several choices."""

    def __init__(self, main: Sequence[Sentence]) -> None:
        self._engine = Tagger.train([tuple(token) for token in sentence] for sentence in main).as_typed().engine
        self._matching = cache(self._states_with)

    def _states_with(self, column: str, labels: frozenset[str]) -> frozenset[int]:
        states = self._engine.states.by_field[column]
        return frozenset().union(*(states.get(label, ()) for label in labels))

    def choose(self, words: list[str], choices: Sequence[frozenset[str]], column: str) -> list[str | None]:
        """One of each word's choices, or None if it has none."""
        if all(len(labels) < 2 for labels in choices):
            return [min(labels, default=None) for labels in choices]
        allowed = {at: states for at, labels in enumerate(choices) if (states := self._matching(column, labels))}
        guesses = self._engine.labeller(column).one(words, allowed)
        return [
            guess if guess in labels else min(labels, default=None)
            for guess, labels in zip(guesses, choices, strict=True)
        ]


def _adapted(companion: Sequence[Sentence], comparison: Comparison, guide: _Guide) -> Iterator[Sentence]:
    upos_choices, xpos_choices = cache(comparison.upos_choices), cache(comparison.xpos_choices)

    @cache
    def accepted(use: Use, upos: str | None) -> tuple[frozenset[str], str | None, str | None]:
        """The choices of fine tag, the lemma and the features."""
        if upos != use.upos:
            return xpos_choices(upos, None), comparison.lemma(use._replace(upos=upos)), None
        xpos = comparison.xpos(use)
        tags = frozenset({xpos}) if xpos else xpos_choices(upos, use.morph)
        return tags, comparison.lemma(use), comparison.morph(use)

    for sentence in companion:
        words, uses = [token[0] for token in sentence], list(map(Use.of, sentence))
        parts = guide.choose(words, list(map(upos_choices, uses)), "upos")
        choices, lemmas, morphs = zip(*map(accepted, uses, parts), strict=True)
        tags = guide.choose(words, choices, "tag")
        # A sentence that does not say where its spaces are teaches the segmenter nothing.
        yield [
            annotated((token[0], tag, upos), annotation_of(token)._replace(lemma=lemma, morph=morph, space_after=None))
            for token, tag, upos, lemma, morph in zip(sentence, tags, parts, lemmas, morphs, strict=True)
        ]


def with_companions(main: Sequence[Sentence], *companions: Sequence[Sentence]) -> list[Sentence]:
    """The main treebank's sentences as they are, and then each companion's in its conventions.

    All are of (word, tag, upos), as `read_corpus` gives a treebank.
    """
    sentences = list(main)
    if companions:
        guide = _Guide(main)
        for companion in companions:
            sentences += _adapted(companion, Comparison(_uses(main), _uses(companion)), guide)
    return sentences
