"""Decides which column of a gold corpus a model is scored on, and scores it."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple
from unicodedata import normalize

from ..corpus.selection import Sentence
from ..errors import TaggerError
from ..tagger import Tagger
from ..tagsets import find_upos_rule, iob
from ..tagsets.annotation import annotation_of
from ..tagsets.states import Column
from ..tagsets.ud import UPOS
from .scores import Tags, span_scores, token_scores

_LEAST_SHARED_TAGS = 0.8


class Gold(NamedTuple):
    """What a model is scored against."""

    words: list[list[Any]]
    tags: Tags
    column: Column  # the model's column that answers to the tags
    name: str
    notes: list[str]
    sentences: Sequence[Sentence] = ()  # as they were read, with any lemmas and features


def column_of(sentences: Sequence[Sentence], at: int) -> list[list[Any]]:
    """Returns one field of every token; None where a token lacks it."""
    return [[token[at] if at < len(token) else None for token in sentence] for sentence in sentences]


def tag_counts(tags: Tags) -> Counter[str]:
    """Counts how often each tag is given."""
    return Counter(tag for sentence in tags for tag in sentence if tag)


def gold_for(tagger: Tagger, read: Callable[[Any], list[Sentence]], asked: str | None) -> Gold:
    """Returns the corpus's own tags if the model has that tagset, and otherwise UPOS. `read` takes a column's name."""
    engine = tagger.engine
    if engine.states.is_iob:
        sentences = read("pos+iob" if engine.needs_pos else "iob")
        tags = [iob.to_iob2(labels) for labels in column_of(sentences, 1)]
        return Gold(column_of(sentences, 0), tags, "tag", "iob", [])
    sentences = read(asked)
    return _tag_gold(tagger, sentences, asked)._replace(sentences=sentences)


def _tag_gold(tagger: Tagger, sentences: list[Sentence], asked: str | None) -> Gold:
    words, tags, upos = (column_of(sentences, at) for at in range(3))
    counts, upos_tokens, own = tag_counts(tags), tag_counts(upos).total(), set(tagger.tags)
    if counts and UPOS.issuperset(counts) and not upos_tokens:
        return Gold(words, tags, "upos" if tagger.has_upos or not own & UPOS else "tag", "upos", [])
    shared = sum(count for tag, count in counts.items() if tag in own)
    if counts.total() >= upos_tokens / 2 and shared >= _LEAST_SHARED_TAGS * counts.total():
        return Gold(words, tags, "tag", "xpos", [])
    if not asked and tagger.has_upos and upos_tokens:
        notes = ["Scored on UPOS: the model does not have the corpus's other tagset."] if counts and own - UPOS else []
        return Gold(words, upos, "upos", "upos", notes)
    if not asked and tagger.has_upos and (rule := find_upos_rule(counts)):
        converted = [
            rule(sentence, [tag or "" for tag in own_tags]) for sentence, own_tags in zip(words, tags, strict=True)
        ]
        return Gold(
            words,
            converted,
            "upos",
            "upos",
            ["Scored on UPOS converted from the corpus's tags, which are not the model's."],
        )
    if shared >= counts.total() / 2:
        return Gold(
            words,
            tags,
            "tag",
            "xpos",
            [f"{1 - shared / counts.total():.0%} of the gold tags are not among the model's."],
        )
    theirs, ours = (
        " ".join(list(tagset)[:8]) for tagset in (dict(counts.most_common()), tagger.engine.states.tags[1:])
    )
    raise TaggerError(f"the corpus ({theirs} ...) and the model ({ours} ...) have different tagsets")


def morphology_scores(tagger: Tagger, sentences: Sequence[Sentence]) -> dict[str, Any]:
    """Returns the share of exact matches for lemmas and for features, where both the model and the corpus have them."""
    scores: dict[str, Any] = {}
    columns: tuple[Any, ...] = tagger.engine.columns
    for column in columns:
        gold = [getattr(annotation_of(token), column) for sentence in sentences for token in sentence]
        if any(gold):
            predicted = chain.from_iterable(tagger.tag_sents(column_of(sentences, 0), column=column))
            hits = [
                normalize("NFC", truth) == guess
                for truth, guess in zip(gold, predicted, strict=True)
                if truth is not None
            ]
            scores |= {f"{column}_accuracy": sum(hits) / len(hits), f"{column}_tokens": len(hits)}
    return scores


def evaluate(tagger: Tagger, gold: Gold, top: int = 10) -> dict[str, Any]:
    """Returns the scores that `hmm-tagger evaluate --json` prints, with the `top` commonest confusions."""
    engine, predicted = tagger.engine, tagger.tag_sents(gold.words, column=gold.column)
    plain = ([word if isinstance(word, str) else word[0] for word in words] for words in gold.words)
    known = map(engine.knows, plain)
    spans = {"spans": span_scores(gold.tags, predicted)} if gold.name == "iob" else {}
    return {
        "column": gold.name,
        **token_scores(gold.tags, predicted, known, top),
        **spans,
        **morphology_scores(tagger, gold.sentences),
        "notes": gold.notes,
    }
