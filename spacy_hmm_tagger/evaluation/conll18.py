"""The measures of the CoNLL 2018 shared task: F1 over tokens, sentences, and words that are aligned with the gold ones.

See Zeman and others, "CoNLL 2018 shared task: multilingual parsing from raw text to Universal Dependencies" (2018).
Places are counted in the text without its white space.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..tagsets.ud import word_set

MEASURES = ("Tokens", "Sentences", "Words", "UPOS", "XPOS", "UFeats", "Lemmas")
_UNIVERSAL_FEATURES = word_set(
    "PronType NumType Poss Reflex Foreign Abbr Gender Animacy Number Case Definite Degree VerbForm Mood Tense Aspect "
    "Voice Evident Polarity Person Polite"
)


class ScoredWord(NamedTuple):
    """A word's fields as CoNLL-U has them."""

    form: str
    upos: str
    xpos: str
    feats: str
    lemma: str


# Each token's text, and its words.
Sentence = Sequence[tuple[str, Sequence[ScoredWord]]]


class _Placed(NamedTuple):
    start: int  # of its token
    stop: int
    is_in_multiword: bool
    word: ScoredWord


class _Layout(NamedTuple):
    tokens: set[tuple[int, int]]
    sentences: set[tuple[int, int]]
    words: list[_Placed]


def _lay_out(sentences: Iterable[Sentence]) -> _Layout:
    layout, stop = _Layout(set(), set(), []), 0
    for sentence in sentences:
        first = stop
        for text, words in sentence:
            start, stop = stop, stop + len("".join(text.split()))
            layout.tokens.add((start, stop))
            layout.words.extend(_Placed(start, stop, len(words) > 1, word) for word in words)
        layout.sentences.add((first, stop))
    return layout


def _common_subsequence(gold: Sequence[_Placed], found: Sequence[_Placed]) -> Iterator[tuple[ScoredWord, ScoredWord]]:
    golds, founds = ([placed.word.form.lower() for placed in side] for side in (gold, found))
    longest = [[0] * (len(founds) + 1) for _ in range(len(golds) + 1)]
    for g in reversed(range(len(golds))):
        for f in reversed(range(len(founds))):
            matched = longest[g + 1][f + 1] + 1 if golds[g] == founds[f] else 0
            longest[g][f] = max(matched, longest[g + 1][f], longest[g][f + 1])
    g = f = 0
    while g < len(golds) and f < len(founds):
        if golds[g] == founds[f]:
            yield gold[g].word, found[f].word
            g, f = g + 1, f + 1
        elif longest[g][f] == longest[g + 1][f]:
            g += 1
        else:
            f += 1


def _multiword_region(sides: Sequence[list[_Placed]], places: list[int]) -> list[list[_Placed]]:
    """Returns the words of both sides that overlap a multiword token, directly or through others.

    It moves `places` on.
    """
    lead = 0 if sides[0][places[0]].is_in_multiword else 1
    leader, other = sides[lead][places[lead]], sides[1 - lead][places[1 - lead]]
    places[1 - lead] += not other.is_in_multiword and other.start < leader.start
    firsts, stop = places.copy(), leader.stop

    def is_inside(side: int) -> bool:
        if places[side] >= len(sides[side]):
            return False
        placed = sides[side][places[side]]
        return placed.start < stop if placed.is_in_multiword else placed.stop <= stop

    while is_inside(0) or is_inside(1):
        side = min(
            (side for side in (0, 1) if places[side] < len(sides[side])), key=lambda s: sides[s][places[s]].start
        )
        placed = sides[side][places[side]]
        stop = max(stop, placed.stop) if placed.is_in_multiword else stop
        places[side] += 1
    return [sides[side][firsts[side] : places[side]] for side in (0, 1)]


def _aligned(gold: list[_Placed], found: list[_Placed]) -> Iterator[tuple[ScoredWord, ScoredWord]]:
    places = [0, 0]
    while places[0] < len(gold) and places[1] < len(found):
        one, other = gold[places[0]], found[places[1]]
        if one.is_in_multiword or other.is_in_multiword:
            yield from _common_subsequence(*_multiword_region((gold, found), places))
        elif one[:2] == other[:2]:
            yield one.word, other.word
            places = [places[0] + 1, places[1] + 1]
        else:
            places[one.start > other.start] += 1


def _universal(feats: str) -> set[str]:
    return {feature for feature in feats.split("|") if feature.partition("=")[0] in _UNIVERSAL_FEATURES}


def conll18_scores(gold_sentences: Iterable[Sentence], found_sentences: Iterable[Sentence]) -> dict[str, float]:
    """Returns each of MEASURES, from 0 to 1. Both sides must spell the same text."""
    gold, found = _lay_out(gold_sentences), _lay_out(found_sentences)
    pairs, words = list(_aligned(gold.words, found.words)), len(gold.words) + len(found.words)
    return {
        "Tokens": 2 * len(gold.tokens & found.tokens) / (len(gold.tokens) + len(found.tokens)),
        "Sentences": 2 * len(gold.sentences & found.sentences) / (len(gold.sentences) + len(found.sentences)),
        "Words": 2 * len(pairs) / words,
        "UPOS": 2 * sum(one.upos == other.upos for one, other in pairs) / words,
        "XPOS": 2 * sum(one.xpos == other.xpos for one, other in pairs) / words,
        "UFeats": 2 * sum(_universal(one.feats) == _universal(other.feats) for one, other in pairs) / words,
        "Lemmas": 2 * sum(one.lemma in ("_", other.lemma) for one, other in pairs) / words,
    }
