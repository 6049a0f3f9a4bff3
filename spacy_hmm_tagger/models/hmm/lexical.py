"""Lexical weights: the part of the context weights that sees how a word and its neighbours are spelt and listed.

A cluster says little of a neighbour that is rare, and in a small corpus most are. Its ending and its entry in
the dictionary say more. Each template joins a few such attributes, and is hashed to a slot in one table. A state's
weight lies as many places after that slot as the state's number, so that one trip to memory serves all of a word's
candidates.

The kernel has a compiled twin. Model files hold these slots, so a change here changes what stored models mean.
"""

from collections.abc import Sequence

import numpy as np

from ...features import dictionary as traits
from ...features.dictionary import Dictionary
from ...learning.hashed import as_table, template_slots
from ...tables.keys import text_key
from ...text.case import lower
from .emissions import RARE

UNIT = 1 / 64  # of a weight, as a log score
# The weights were not fitted to choose between a word's spellings, so where it has rivals they count for only this.
RIVALS_SHARE = 0.5
# What the HMM's tables say of a word. WORD_CLASS is its case, with whether it is rare and whether it is known.
CLUSTER, LIKELIEST, CASE, WORD_CLASS = range(4)
# Its spelling, in lower case.
WORD, FIRST, LAST, LAST_TWO = range(4, 8)
# Which of its casings the dictionary lists, and the traits of its entry there.
LISTED, EDIT, LEMMA_ENDING, COMMON_EDIT, TAGS, INHERENT = range(8, 14)
ATTRIBUTES = INHERENT + 1
TRAITS = (traits.EDIT, traits.LEMMA_ENDING, traits.COMMON_EDIT, traits.TAGS, traits.INHERENT)

_SIDES = (-1, 1)
TEMPLATES = as_table(
    [
        # The word itself, where the guesser errs again and again.
        *([(name, 0)] for name in (WORD, WORD_CLASS, LAST_TWO, EDIT, COMMON_EDIT, TAGS, INHERENT)),
        *([(name, 0), (WORD_CLASS, 0)] for name in (LIKELIEST, LISTED)),
        *([(name, 0), (EDIT, 0)] for name in (LEMMA_ENDING, TAGS)),
        # Capitals.
        *([(WORD_CLASS, 0), (CASE, side)] for side in _SIDES),
        *([(LISTED, 0), (CASE, side)] for side in _SIDES),
        # A neighbour by itself.
        *([(name, side)] for name in (WORD, LAST, LAST_TWO, EDIT, TAGS) for side in _SIDES),
        # Agreement.
        *([(name, 0), (name, side)] for name in (LAST, LAST_TWO) for side in _SIDES),
        # A word's neighbours, as they matter to that word.
        *([(WORD, 0), (name, side)] for name in (WORD, LIKELIEST, LAST_TWO) for side in _SIDES),
        [(WORD, 0), (LIKELIEST, -1), (LIKELIEST, 1)],
        [(WORD, 0), (LIKELIEST, 2)],
        [(WORD, 0), (FIRST, 1)],
        *([(CLUSTER, 0), (name, side)] for name in (EDIT, TAGS) for side in _SIDES),
        # The form of a rare word after or before a common one. Welsh, for one, changes the first letter there.
        *([(CLUSTER, side), (name, 0)] for name in (LAST_TWO, EDIT, TAGS) for side in _SIDES),
        [(CLUSTER, -1), (FIRST, 0)],
    ]
)
REACH = int(np.abs(TEMPLATES[..., 1]).max())  # how many words away a template may look


def word_attributes(word: str, dictionary: Dictionary | None) -> list[int]:
    """Returns the attributes that come from a word's spelling and the dictionary, which are those from WORD on."""
    lowered = lower(word)
    spelling = [text_key(part) & 0xFFFFFFFF for part in (lowered, lowered[:1], lowered[-1:], lowered[-2:])]
    entry, listed = dictionary.look_up(word) if dictionary else (-1, 0)
    if dictionary is None or entry < 0:
        return [*spelling, listed + 1, *[1] * len(TRAITS)]
    # 0 stands beyond the ends of a segment and 1 for a word that is not listed, so a trait begins at 2.
    return [*spelling, listed + 1, *((dictionary.traits.item(entry, trait) + 2) & 0xFFFFFFFF for trait in TRAITS)]


def table_attributes(cluster: int, likeliest: int, word_class: int, is_known: bool) -> list[int]:
    """Returns the attributes that come from the HMM's tables, which are those before WORD.

    They all avoid the value 0, which stands for what lies beyond the ends of a segment.
    """
    return [cluster, likeliest, (word_class & ~RARE) + 1, 2 * word_class + is_known + 1]


def lexical_slots(segment: Sequence[list[int]]) -> np.ndarray:
    """Returns a slot for each word and template, from the attributes of each word of a segment."""
    return template_slots(np.array(segment, np.uint32), np.arange(len(segment), dtype=np.int32), TEMPLATES)


def weight_places(slots: np.ndarray, states: np.ndarray, size: int) -> np.ndarray:
    """Returns the place of each candidate's weight for each template, in a table of that size."""
    unwrapped = slots.astype(np.uint32) + states.astype(np.uint32)[:, None]
    places: np.ndarray = unwrapped & np.uint32(size - 1)
    return places
