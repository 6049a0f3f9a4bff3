"""Gathers all that a page shows of each word: its results, their probability and the runner-up."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any

from ..analysis import Analysis
from ..errors import TaggerError
from ..explain.tagged_text import MAX_CHARACTERS, Key, ShownWord, TaggedText
from ..segmentation.tokenise import Tokens
from ..tagsets.glossary import meanings
from ..tagsets.ud import main_word
from .stages import Engine


def key_for(engine: Engine, column: str = "tag") -> Key:
    """Returns what a page needs to explain a model's tags."""
    classes = sorted(engine.states.by_field["upos"])
    return Key(engine.card["lang"], classes, meanings(engine.states.column(column)))


def _shown_words(engine: Engine, analysis: Analysis, stops: Sequence[int], spaces: Any, column: str) -> list[ShownWord]:
    """`stops` and `spaces` are those that the search was given."""
    labels, items, shown = engine.states.column(column), engine.states.items, []
    for start, stop in pairwise([0, *stops]):
        words, chances = analysis.words[start:stop], [dict[str, float]()] * (stop - start)
        if words and engine.model.has_probabilities:
            chances = engine.posteriors(words, None if spaces is None else spaces[start:stop], {}, column)
        for place, (word, by_tag) in enumerate(zip(words, chances, strict=True), start):
            state = analysis.states[place]
            shown.append(
                ShownWord(
                    text=word if isinstance(word, str) else word[0],
                    tag=labels[state],
                    upos=items[state].upos,
                    lemma=None if analysis.lemmas is None else analysis.lemmas[place],
                    morph=None if analysis.morphs is None else engine.morphs[analysis.morphs[place]],
                    confidence=by_tag.get(labels[state]),
                    runner_up=next((pair for pair in by_tag.items() if pair[0] != labels[state]), None),
                )
            )
    return shown


def shown_tokens(engine: Engine, words: Sequence[Any], stops: Sequence[int], column: str) -> list[ShownWord]:
    """Describes tokens that the user has cut into sentences at `stops`."""
    return _shown_words(engine, engine.analyse(words, stops, columns=engine.columns), stops, None, column)


def shown_text(engine: Engine, tokens: Tokens, column: str = "tag") -> tuple[list[ShownWord], list[int]]:
    """Describes the tokens of raw text as `annotate` does. Also returns the place at which each sentence stops."""
    analysis = engine.analyse_text(tokens, columns=engine.columns, split_multiword=True)
    stops = (analysis.ends.nonzero()[0] + 1).tolist()
    if analysis.tokens is None:
        searched = stops if engine.contents.segmenter else tokens.segment_stops
        return _shown_words(engine, analysis, searched, tokens.spaces, column), stops
    words = _shown_words(engine, analysis, stops, tokens.spaces[analysis.tokens], column)
    owners, shown = analysis.tokens.tolist(), []
    for owner, pairs in groupby(zip(owners, words, strict=True), lambda pair: pair[0]):
        inside = [word for _, word in pairs]
        parts = tuple((word.text, word.tag) for word in inside) if len(inside) > 1 else ()
        main = inside[main_word([word.upos for word in inside])]
        shown.append(main._replace(text=tokens.words[owner], parts=parts))
    return shown, [owners[stop - 1] + 1 for stop in stops]


def show(engine: Engine, text: str) -> TaggedText:
    """Does the work of `Tagger.show`."""
    if isinstance(text, str) and len(text) > MAX_CHARACTERS:
        raise TaggerError(f"show takes up to {MAX_CHARACTERS:,} characters; for more, use hmm-tagger tag -o page.html")
    words, stops = shown_text(engine, engine.tokenise_text(text))
    return TaggedText([words[start:stop] for start, stop in pairwise([0, *stops])], key_for(engine))
