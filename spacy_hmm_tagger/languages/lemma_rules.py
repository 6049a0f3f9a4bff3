"""Finds the rules that mend a language's lemmas from the words around them."""

from collections.abc import Callable, Sequence

import numpy as np

from ..tagsets.states import State
from . import english
from .catalogue import ENGLISH

# From a run's normalised words, their states, the sentence ends and what each state stands for, it changes the lemmas.
LemmaRules = Callable[[list[str], np.ndarray, np.ndarray, Sequence[State], list[str]], None]
_RULES: dict[str | None, LemmaRules] = {ENGLISH: english.resolve_auxiliaries}


def lemma_rules_of(lang: str | None) -> LemmaRules | None:
    """Returns a language's rules, if it has any."""
    return _RULES.get(lang)
