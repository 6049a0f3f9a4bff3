"""Decides where capitals say nothing, so that the caseless tables should judge the words."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...tagsets.states import States
from ...text.case import CAPITALISED, LOWER, UPPER, case_class
from .emissions import Emissions
from .settings import Settings

# As a log probability: a word that ends a sentence more often than this ends a segment.
LIKELY_END = -0.5
# Title Case leaves short words of these kinds, such as "of" and "the", in lower case.
LONGEST_MINOR_WORD = 4
MINOR_UPOS = ("ADP", "CCONJ", "DET", "PART", "SCONJ")


def is_likely_end(cased: Emissions, word: str) -> bool:
    """Says whether the word is likely to end a sentence."""
    row = cased.guesser.known_words.find(word)
    return row >= 0 and bool(cased.closing[row] > LIKELY_END)


def segments(words: Sequence[str], ends_segment: Callable[[str], bool]) -> Iterator[Sequence[str]]:
    """Cuts the words after each one of which `ends_segment` is true. That is `is_likely_end`, for some model."""
    start = 0
    for stop, word in enumerate(words, 1):
        if stop == len(words) or ends_segment(word):
            yield words[start:stop]
            start = stop


def minor_states(states: States) -> np.ndarray:
    """Says for each state whether Title Case may leave its words in lower case."""
    return np.array([state.upos in MINOR_UPOS for state in states.items], np.uint8)


def _is_minor(word: str, cased: Emissions, is_minor_state: np.ndarray) -> bool:
    states, scores = cased.candidates.entries(cased.guesser.known_words.find(word))
    return len(word) <= LONGEST_MINOR_WORD and len(states) > 0 and bool(is_minor_state[states[scores.argmax()]])


def lacks_case(
    segment: Sequence[str], cased: Emissions, caseless: Emissions, settings: Settings, is_minor_state: np.ndarray
) -> bool:
    """Says whether a segment is all in lower case, all in capitals, or a headline in Title Case."""
    cases = Counter(map(case_class, segment))
    in_lower_case = [word for word in segment if case_class(word) == LOWER]
    if cases[CAPITALISED]:
        # Storm Closes Roads in the North
        has_enough_capitals = cases[CAPITALISED] >= settings.headline_words and cases[CAPITALISED] > cases[LOWER]
        if not settings.headline_words or not has_enough_capitals:
            return False
        return all(_is_minor(word, cased, is_minor_state) for word in in_lower_case)
    if settings.lone_word_context < 1 and cases[LOWER] == 1 and not cases[UPPER]:
        # One word does not show that its writer drops capitals, unless it has only ever been seen with them: "paris".
        (word,) = in_lower_case
        return cased.guesser.known_words.find(word) < 0 and caseless.guesser.known_words.find(word) >= 0
    # "we met ana" and "WE MET ANA" lack case, but "we met at NASA" has it.
    return not (cases[LOWER] and cases[UPPER])
