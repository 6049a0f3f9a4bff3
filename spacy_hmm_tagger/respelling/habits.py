"""Weighs each word's spellings by the habits that its text shows. `_habits.pyx` is the compiled twin.

The log odds that a writer makes a slip are a prior plus the evidence of the other words. A word's own evidence is left
out, since the counts of its spellings already hold it. A reading with that slip costs those log odds if they are
negative, and nothing if they are not.
"""

from collections.abc import Collection, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ..text.case import lower
from ..text.letters import has_accent
from .respeller import ACCENT_SLIP, CASE_SLIP, SCORE_UNIT, Doubt, Respeller, Word
from .tables import HAS_OTHER_CASING, IS_KNOWN

# The traits of a character, as bits. A word, a sentence or a passage has those of all its characters.
SMALL_LETTER, CAPITAL, ACCENT, UNUSUAL, IN_SYMBOL = 1, 2, 4, 8, 16


class Priors(NamedTuple):
    """The log odds of each slip before any word is heard, in units of SCORE_UNIT. They were chosen on dev data."""

    no_accents: int = -40  # where the whole passage has no accent
    no_accents_here: int = -88  # where only the sentence has none
    stray_accent: int = -72  # in a sentence that has accents; no slip is taken to be rarer than this
    no_capitals: int = -56
    no_capitals_here: int = -72
    lower_case_word: int = 5  # what each word adds to those two, since a short message proves little
    all_capitals: int = -16  # where the whole sentence is in capitals
    some_capitals: int = -64  # where only some words in a row are
    beam: int = 56  # a reading this far below the likeliest is dropped


PRIORS = Priors()
# The HMM's factors repeat some of each other's evidence, so against them a cost counts for a little more.
COST_UNIT = 1.25 * SCORE_UNIT
_NEVER = -(1 << 20)


class Readings(NamedTuple):
    """What the search is told of a passage, by each token's place."""

    spellings: dict[int, list[tuple[str, float]]]  # each with its cost as a log score; the first costs nothing
    allowed: dict[int, frozenset[int]]


def traits_of(respeller: Respeller, character: str) -> int:
    """Returns the traits of one character."""
    is_in_symbol = character in "$@:;=<" or (respeller.lacks_numbers and character.isdecimal())
    flags = character.islower(), character.isupper(), has_accent(character), respeller.is_unusual_letter(character)
    return sum(flag << bit for bit, flag in enumerate([*flags, is_in_symbol]))


def _union(traits: Sequence[int]) -> int:
    return sum(bit for bit in (SMALL_LETTER, CAPITAL, ACCENT, UNUSUAL, IN_SYMBOL) if any(one & bit for one in traits))


def _is_in_capitals(traits: int) -> bool:
    return traits & (CAPITAL | SMALL_LETTER) == CAPITAL


def _is_in_doubt(respeller: Respeller, word: str, traits: int, of_sentence: int) -> bool:
    """Says whether a word is worth asking the respeller about. Most are not, and the kernel never asks of those."""
    if (_is_in_capitals(traits) and respeller.has_case) or (traits & UNUSUAL and traits & CAPITAL):
        return True
    summary = respeller.summary_of(lower(word))
    is_unknown = not summary & IS_KNOWN
    if traits & SMALL_LETTER:
        if respeller.uses_capitals and not of_sentence & CAPITAL and (is_unknown or summary & HAS_OTHER_CASING):
            return True
        may_be_searched = is_unknown and not of_sentence & ACCENT
        if (
            respeller.uses_accents
            and not traits & ACCENT
            and (may_be_searched or lower(word) in respeller.spellings.accentings)
        ):
            return True
    begins_as_symbol = (len(word) > 1 and word[0] == "-") or (len(word) > 4 and word[3] == ".")  # -tu, www.
    return is_unknown and bool(traits & (UNUSUAL | IN_SYMBOL) or begins_as_symbol)


def _cost(odds: int, least: int, doubt: Doubt) -> int:
    """Returns what a slip costs one word, given the log odds of the habit with that word's evidence in them."""
    by_others = odds - doubt.evidence
    return 0 if by_others > 0 else max(by_others, least) - doubt.excess


def _weighed(word: Word, accent_cost: int, case_cost: int) -> list[tuple[str, float]]:
    scores = {
        spelling: score + accent_cost * bool(slips & ACCENT_SLIP) + case_cost * bool(slips & CASE_SLIP)
        for spelling, score, slips in word.spellings
    }
    best = max(scores, key=scores.__getitem__)
    kept = [spelling for spelling in scores if spelling != best and scores[spelling] >= scores[best] - PRIORS.beam]
    return [(spelling, COST_UNIT * (scores[spelling] - scores[best])) for spelling in [best, *kept]]


def read_passage(
    respeller: Respeller, words: Sequence[str], sentence_stops: Sequence[int], fixed: Collection[int]
) -> Readings:
    """Gives the readings of the normalised words of some sentences by one writer. The `fixed` ones stay as typed."""
    traits = [_union([traits_of(respeller, character) for character in word]) for word in words]
    sentences = [range(start, stop) for start, stop in pairwise([0, *sentence_stops])]
    found: dict[int, Word] = {}
    for places in sentences:
        of_sentence = _union(traits[places.start : places.stop])
        opener = next((place for place in places if traits[place] & (CAPITAL | SMALL_LETTER)), None)
        for place in places:
            if place not in fixed and _is_in_doubt(respeller, words[place], traits[place], of_sentence):
                opens = place == opener and bool(traits[place] & CAPITAL)
                found[place] = respeller.word(words[place], opens, bool(of_sentence & ACCENT))

    def evidence(places: Collection[int], slip: str) -> int:
        return sum(getattr(found[place], slip).evidence for place in places if place in found)

    def odds_of_leaving_out(mark: int, slip: str, places: range, prior: int, prior_here: int) -> int:
        if not of_passage & mark:
            places = range(len(words))
        elif _union(traits[places.start : places.stop]) & mark:
            return _NEVER
        by_length = (
            PRIORS.lower_case_word * sum(traits[place] & SMALL_LETTER for place in places) if mark == CAPITAL else 0
        )
        return (prior_here if of_passage & mark else prior) + by_length + evidence(places, slip)

    readings, of_passage = Readings({}, {}), _union(traits)
    for places in sentences:
        accent_odds = odds_of_leaving_out(ACCENT, "accents", places, PRIORS.no_accents, PRIORS.no_accents_here)
        lower_odds = odds_of_leaving_out(CAPITAL, "case", places, PRIORS.no_capitals, PRIORS.no_capitals_here)
        case_odds = dict.fromkeys(places, lower_odds)
        cased = [place for place in places if traits[place] & (CAPITAL | SMALL_LETTER)]
        for is_in_capitals, group in groupby(cased, lambda place: _is_in_capitals(traits[place])):
            if is_in_capitals and (run := list(group)):
                prior = PRIORS.all_capitals if run == cased else PRIORS.some_capitals
                case_odds |= dict.fromkeys(run, prior + evidence(run, "case"))
        for place in found.keys() & places:
            word = found[place]
            accent_cost = _cost(accent_odds, PRIORS.stray_accent, word.accents)
            spellings = _weighed(word, accent_cost, _cost(case_odds[place], _NEVER, word.case))
            if spellings != [(words[place], 0)]:
                readings.spellings[place] = spellings
            if word.symbol >= 0:
                readings.allowed[place] = respeller.symbol_states[word.symbol]
    return readings
