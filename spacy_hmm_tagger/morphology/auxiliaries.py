"""English "'s" and "'d" stand for "have" where the verb after them shows it."""

from collections.abc import Sequence

import numpy as np

from ..tables.records import places_of
from ..tagsets.states import State
from ..tagsets.ud import word_set

CONTRACTED = word_set("'s 'S 'd 'D")
_SUBJECTS = word_set("i you he she it we they there")
_OBJECT_STARTS = word_set("DET PRON NOUN PROPN NUM ADJ")
_REACH = 5  # in tokens
# Verbs that have no passive, or seldom one with a personal subject.
_ACTIVE = word_set(
    "be get have become come go happen occur arrive die fall rise grow appear disappear seem remain stay live exist "
    "emerge begin start decide try agree want learn manage fail promise refuse choose sleep travel lie belong "
    "continue succeed return escape struggle talk work wait stop look like love"
)
# Verbs whose passive takes a complement, as in "it's called a wren".
_NAMING = word_set("call name consider title entitle label term dub deem know spell pronounce rate rank mark base")


def _is_perfect(states: Sequence[State], lemmas: Sequence[str]) -> bool:
    """Of a participle, and the words after it."""
    if lemmas[0] in _ACTIVE:
        return True
    has_object = len(states) > 1 and states[1].upos in _OBJECT_STARTS
    return has_object and lemmas[0] not in _NAMING


def _is_have(word: str, states: Sequence[State], lemmas: Sequence[str]) -> bool:
    """`states` and `lemmas` are those of the words after it. Adverbs may come first, and in a question the subject."""
    for at, state in enumerate(states):
        if state.tag in ("VBN", "VBD"):
            return word == "'d" or _is_perfect(states[at:], lemmas[at:])
        if word == "'d" and state.tag in ("RBR", "JJR") and lemmas[at] in ("well", "good", "better"):
            return True
        if not (state.tag == "RB" or not lemmas[at].strip() or lemmas[at].lower() in _SUBJECTS):
            break
    return False


def resolve_auxiliaries(words: list[str], found: np.ndarray, items: Sequence[State], lemmas: list[str]) -> None:
    """Changes `lemmas` in place. `words` are normalised, and `found` gives each one's place among the `items`."""
    for place in places_of(words, CONTRACTED):
        if items[found[place]].upos not in ("AUX", "VERB"):
            continue
        word, following = words[place].lower(), [items[state] for state in found[place + 1 : place + _REACH].tolist()]
        if _is_have(word, following, lemmas[place + 1 : place + _REACH]):
            lemmas[place] = "have"
        elif word == "'d" and "VB" in [state.tag for state in following[:2]] and lemmas[place] == "have":
            lemmas[place] = "would"
