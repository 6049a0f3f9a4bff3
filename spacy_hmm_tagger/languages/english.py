"""Holds what the code knows of English grammar. Most of it finds the lemmas of "'s" and "'d", from the next words."""

from collections.abc import Sequence

import numpy as np

from ..tables.records import places_of
from ..tagsets.states import State
from ..tagsets.ud import word_set

FORMS_OF_DO = word_set("do does did")  # Like a modal, each wants a bare verb after it.
_BETTER = word_set("well good better best")
_CONTRACTED = word_set("'s 'S 'd 'D")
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
    """Says whether a participle is a perfect, given it and the words after it."""
    if lemmas[0] in _ACTIVE:
        return True
    has_object = len(states) > 1 and states[1].upos in _OBJECT_STARTS
    return has_object and lemmas[0] not in _NAMING


def _verb_of(word: str, states: Sequence[State], lemmas: Sequence[str]) -> str | None:
    """Returns the verb that "'s" or "'d" stands for, if the words after it show that.

    Adverbs may come first, and in a question the subject.
    """
    has_subject = False
    for at, state in enumerate(states):
        if state.tag in ("VBN", "VBD"):
            # He'd left. She's gone.
            return "have" if word == "'d" or _is_perfect(states[at:], lemmas[at:]) else None
        if state.tag in ("VB", "VBP"):
            # He'd go. What's he want?
            return "would" if word == "'d" else "do" if has_subject else None
        if word == "'d" and not has_subject and (state.upos in ("DET", "NUM") or lemmas[at] in _BETTER):
            # I'd a feeling. You'd better go.
            return "have"
        has_subject = has_subject or lemmas[at].lower() in _SUBJECTS
        if not (state.tag == "RB" or not lemmas[at].strip() or lemmas[at].lower() in _SUBJECTS):
            break
    return None


def resolve_auxiliaries(
    words: list[str], states: np.ndarray, ends: np.ndarray, items: Sequence[State], lemmas: list[str]
) -> None:
    """Changes `lemmas` in place. `words` are normalised, and `states` gives each one's place among the `items`."""
    for place in places_of(words, _CONTRACTED):
        if items[states[place]].upos not in ("AUX", "VERB"):
            continue
        last_in_sentence = ends[place : place + _REACH].tobytes().find(1)
        stop = place + (_REACH if last_in_sentence < 0 else last_in_sentence + 1)
        following = [items[state] for state in states[place + 1 : stop].tolist()]
        lemmas[place] = _verb_of(words[place].lower(), following, lemmas[place + 1 : stop]) or lemmas[place]
