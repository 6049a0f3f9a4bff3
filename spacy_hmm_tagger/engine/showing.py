"""Gathers all that a page shows of each word: its results, their probability and the runner-up."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise, repeat
from typing import Any

from ..analysis import Analysis
from ..errors import TaggerError
from ..explain.tagged_text import MAX_CHARACTERS, Key, ShownWord, TaggedText
from ..segmentation.tokenise import Tokens
from ..tagsets.glossary import meanings
from ..tagsets.ud import main_word
from .documents import Placed, read_documents
from .stages import Engine


def key_for(engine: Engine, column: str = "tag") -> Key:
    """Returns what a page needs to explain a model's tags."""
    classes = sorted(engine.states.by_field["upos"])
    return Key(engine.card["lang"], classes, meanings(engine.states.column(column)))


def _chances(
    engine: Engine, words: Sequence[Any], passage_stops: Sequence[int], stops: Sequence[int], spaces: Any, column: str
) -> Iterator[dict[str, float]]:
    """Yields the probabilities of each word's tags. The stops and `spaces` are those that the search was given."""
    if not engine.model.has_probabilities:
        yield from repeat({}, len(words))
        return
    for start, stop in pairwise([0, *passage_stops]):
        inside = [at - start for at in stops[bisect_right(stops, start) : bisect_right(stops, stop)]]
        if stop > start:
            own_spaces = None if spaces is None else spaces[start:stop]
            yield from engine.passage_posteriors(words[start:stop], inside, own_spaces, column)


def _shown_words(
    engine: Engine, analysis: Analysis, chances: Iterable[dict[str, float]], column: str
) -> list[ShownWord]:
    labels, items, shown = engine.states.column(column), engine.states.items, []
    for place, (word, by_tag) in enumerate(zip(analysis.words, chances, strict=True)):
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
    analysis = engine.analyse(words, stops, columns=engine.columns)
    return _shown_words(engine, analysis, _chances(engine, words, stops, stops, None, column), column)


def shown_text(engine: Engine, tokens: Tokens, column: str = "tag") -> tuple[list[ShownWord], list[int]]:
    """Describes the tokens of raw text as `annotate` does. Also returns the place at which each sentence stops."""
    analysis = engine.analyse_text(tokens, columns=engine.columns, split_multiword=True)
    stops = (analysis.ends.nonzero()[0] + 1).tolist()
    passage_stops, spaces = tokens.segment_stops, tokens.spaces
    if analysis.tokens is not None:
        passage_stops, spaces = analysis.tokens.searchsorted(passage_stops).tolist(), spaces[analysis.tokens]
    searched = stops if engine.contents.segmenter else passage_stops
    chances = _chances(engine, analysis.words, passage_stops, searched, spaces, column)
    words = _shown_words(engine, analysis, chances, column)
    if analysis.tokens is None:
        return words, stops
    owners, shown = analysis.tokens.tolist(), []
    for owner, pairs in groupby(zip(owners, words, strict=True), lambda pair: pair[0]):
        inside = [word for _, word in pairs]
        parts = tuple((word.text, word.tag) for word in inside) if len(inside) > 1 else ()
        main = inside[main_word([word.upos for word in inside])]
        shown.append(main._replace(text=tokens.words[owner], parts=parts))
    return shown, [owners[stop - 1] + 1 for stop in stops]


def shown_documents(engine: Engine, placed: Placed, column: str = "tag") -> tuple[list[ShownWord], list[int]]:
    """Does the same for tokens that have come through the prose stage."""
    words, stops = shown_text(engine, placed.tokens, column)
    for place, code in placed.code.items():
        words[place] = words[place]._replace(text=code, lemma=words[place].lemma and code, parts=())
    return words, sorted(set(stops).difference((placed.runs_on + 1).tolist()))


def show(engine: Engine, text: str, markup: str | None = None, lines: str | None = None) -> TaggedText:
    """Does the work of `Tagger.show`."""
    if isinstance(text, str) and len(text) > MAX_CHARACTERS:
        raise TaggerError(f"show takes up to {MAX_CHARACTERS:,} characters; for more, use hmm-tagger tag -o page.html")
    if markup is None and lines is None:
        words, stops = shown_text(engine, engine.tokenise_text(text))
    else:
        words, stops = shown_documents(engine, read_documents(engine, [text], markup, lines))
    return TaggedText([words[start:stop] for start, stop in pairwise([0, *stops])], key_for(engine))
