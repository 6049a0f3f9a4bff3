"""Splits a verb from the pronouns that are written onto it, where the corpus never had that token: dímelo, dammelo.

News has few imperatives, so the rules that multiword.py learns do not reach them. Many nouns end as a pronoun does, so
the rest must be shown to be a verb, by the dictionary or by the corpus.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..features.dictionary import Dictionary
from ..languages.conventions import Conventions
from .characters import folded

_VERB_TAGS = ("VERB", "AUX")
_LEAST_ROOT = 2  # letters before a regular ending
_WITHOUT_STRESS = str.maketrans("áéíóú", "aeiou")


class _Host(NamedTuple):
    """Holds what may be a verb, as it is spelt with no pronoun on it."""

    word: str
    is_irregular: bool
    has_lost_accent: bool


def _changes(listed: tuple[str, ...]) -> list[tuple[str, str]]:
    """Reads each "old>new". A lone word stands for both."""
    return [(change.partition(">")[0], change.rpartition(">")[2]) for change in listed]


class Enclitics:
    """Holds one language's way of joining pronouns to a verb. Threads may share it.

    Args:
        conventions: Those of the model's language.
        tag_of: Gives a folded word's commonest tag in the corpus, or "".
        dictionary: The model's, if it has one.

    Attributes:
        endings: Each way that the pronouns are written after a verb, and their words.
        pronouns: Those words alone.
    """

    def __init__(self, conventions: Conventions, tag_of: Callable[[str], str], dictionary: Dictionary | None) -> None:
        self._tag_of, self._dictionary = tag_of, dictionary
        self._marks_stress = "marked_stress" in conventions.traits
        self.endings = {last: (last.lstrip("-"),) for last in conventions.enclitics} | {
            first + last: (first.lstrip("-"), last.lstrip("-"))
            for first in conventions.first_enclitics
            for last in conventions.second_enclitics
        }
        self.pronouns = frozenset(self.endings.values())
        self._lengths = sorted(set(map(len, self.endings)), reverse=True)
        self._non_finite = _changes(conventions.non_finite_hosts)
        self._regular = self._non_finite + _changes(conventions.finite_hosts)
        self._irregular = dict(_changes(conventions.irregular_hosts))
        self._infinitive_endings = tuple({infinitive for _, infinitive in self._regular})

    def split(self, typed: str) -> tuple[str, ...] | None:
        """Returns a token's verb and pronouns, folded, or None unless it is surely made of them."""
        token, may_be_name = folded(typed), typed.istitle()
        for length in self._lengths:
            if length < len(token) and (pronouns := self.endings.get(token[-length:])):
                written = token[:-length]
                if token[-length] == "-":
                    # A lone letter may be a label instead, as in "vitamina-a".
                    if written.isalpha() and (length > 2 or self._is_verb(written)):
                        return written, *pronouns
                    continue
                for host in self._hosts(written):
                    if self._is_sure(token, host, len(pronouns), may_be_name):
                        return host.word, *pronouns
        return None

    def is_other_word(self, token: str) -> bool:
        """Says whether the dictionary has a folded token, and not as a verb."""
        lemma = self._lemma(token)
        return lemma is not None and not self._is_infinitive(lemma)

    def _hosts(self, written: str) -> Iterator[_Host]:
        unstressed = written.translate(_WITHOUT_STRESS)
        for spelling in dict.fromkeys((written, unstressed)):
            if spelling in self._irregular:
                yield _Host(self._irregular[spelling], True, spelling != written)
        if any(self._infinitives(unstressed, self._regular)):
            yield _Host(unstressed, False, unstressed != written)

    def _is_sure(self, token: str, host: _Host, pronoun_count: int, may_be_name: bool) -> bool:
        is_non_finite = any(self._infinitives(host.word, self._non_finite))
        if self._dictionary is None:
            # Only the spelling can tell "tómate" from "tomate".
            if host.has_lost_accent and is_non_finite:
                return True
            is_marked = host.has_lost_accent or is_non_finite or (host.is_irregular and pronoun_count > 1)
            return is_marked and (host.is_irregular or self._is_verb(host.word))
        lemma = self._lemma(token)
        if host.is_irregular:
            # These are so common that a name or another verb that is spelt alike gives way, and only a noun does not.
            return lemma is None or lemma.istitle() or self._is_infinitive(lemma)
        if lemma is not None:
            # "cantase" is a form of "cantar", and not "canta" and "se".
            is_own_verb = not set(self._infinitives(host.word, self._non_finite)).isdisjoint(self._bare_forms(lemma))
            return self._is_infinitive(lemma) and (host.has_lost_accent or is_own_verb)
        if host.has_lost_accent:
            # The dictionary gives a form one lemma, which for "cuenta" is the noun.
            return self._lemma(host.word) is not None or self._is_verb(host.word)
        if may_be_name and self._marks_stress and not is_non_finite:
            return False
        return self._lemma(token.title()) is None and self._is_verb(host.word)

    def _is_verb(self, word: str) -> bool:
        if self._tag_of(word) in _VERB_TAGS:
            return True
        lemma = self._lemma(word)
        if lemma is not None and self._is_infinitive(lemma):
            return True
        infinitives = self._infinitives(word, self._regular)
        return any(self._tag_of(one) in _VERB_TAGS or self._lemma(one) == one for one in infinitives)

    def _is_infinitive(self, lemma: str) -> bool:
        return any(form.endswith(self._infinitive_endings) for form in self._bare_forms(lemma))

    def _bare_forms(self, lemma: str) -> list[str]:
        """Lists a lemma, and the verb inside it if it is reflexive, as "sentarse" is and "charla" is not."""
        bare = (lemma[:-length] for length in self._lengths if lemma[-length:] in self.endings)
        return [lemma, *(verb for verb in bare if verb in self._irregular or self._is_listed_verb(verb))]

    def _is_listed_verb(self, infinitive: str) -> bool:
        """Says whether the dictionary has the word as the lemma of some other form of a verb."""
        return any(
            self._lemma(infinitive.removesuffix(lemma_ending) + ending) == infinitive
            for ending, lemma_ending in self._regular
            if ending != lemma_ending and infinitive.endswith(lemma_ending)
        )

    def _lemma(self, word: str) -> str | None:
        return self._dictionary.lemma(word) if self._dictionary else None

    @staticmethod
    def _infinitives(word: str, changes: list[tuple[str, str]]) -> Iterator[str]:
        for ending, infinitive in changes:
            if word.endswith(ending) and len(word) >= len(ending) + _LEAST_ROOT:
                yield word.removesuffix(ending) + infinitive
