"""Adds the persons of the verb that a treebank of news hardly has, such as French "tu parles".

The treebank knows that "parle" is a finite form of "parler". The language's conventions suggest "parles" for the second
person, and the dictionary confirms that this has the same lemma. Each such verb gives a fragment to train on.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from ..tagsets.annotation import Annotation, annotated, annotation_of
from .dictionary import WordForms
from .fragments import UNTAGGED, Token

_THIRD_PERSON_PRESENT = frozenset({"Person=3", "Number=Sing", "Tense=Pres"})
_ENOUGH_EXAMPLES = 40  # With this many verbs of a person, the treebank needs no help.
_MOST_VERBS = 60


class _Person(NamedTuple):
    """Holds one of a language's `Conventions.persons`."""

    pronoun: str
    features: Mapping[str, str]
    endings: list[list[str]]  # the ending of the third person, and the one that may replace it

    @classmethod
    def parse(cls, text: str) -> "_Person":
        pronoun, person, number, endings = text.split(":")
        return cls(pronoun, {"Person": person, "Number": number}, [pair.split(">") for pair in endings.split(",")])

    def forms_of(self, third_person: str) -> list[str]:
        return [third_person.removesuffix(old) + new for old, new in self.endings if third_person.endswith(old)]

    def has(self, token: Token) -> bool:
        return self.features.items() <= _features(token).items()

    def restated(self, token: Token, word: str, lemma: str | None) -> Token:
        """Returns a token with the tags and features of another, but of this person."""
        features = {name: value for name, value in _features(token).items() if name != "Gender"} | dict(self.features)
        morph = "|".join(f"{name}={features[name]}" for name in sorted(features, key=str.lower))
        return annotated((word, *token[1:]), Annotation(lemma, morph))


def _features(token: Token) -> dict[str, str]:
    return dict(pair.partition("=")[::2] for pair in (annotation_of(token).morph or "").split("|") if pair)


def _is_verb(token: Token) -> bool:
    return token[-1] in ("VERB", "AUX")


def _may_be_subject(features: Mapping[str, str]) -> bool:
    return "Person" in features and "Reflex" not in features and features.get("Case", "Nom") == "Nom"


def _pronoun(person: _Person, sentences: Sequence[Sequence[Token]]) -> Token | None:
    """Returns the corpus's own token for the pronoun, or else one like its commonest personal subject."""
    subjects = Counter[tuple[Token, Annotation]]()
    for token, following in chain.from_iterable(map(pairwise, sentences)):
        if token[-1] == "PRON" and token[0].lower() == person.pronoun and person.has(token):
            return annotated((person.pronoun, *token[1:]), annotation_of(token)._replace(space_after=None))
        if token[-1] == "PRON" and _is_verb(following) and _may_be_subject(_features(token)):
            subjects[tuple(token), Annotation(morph=annotation_of(token).morph)] += 1
    if not subjects:
        return None
    return person.restated(annotated(*subjects.most_common(1)[0][0]), person.pronoun, person.pronoun)


def _fragments(person: _Person, sentences: Sequence[Sequence[Token]], listed: WordForms) -> Iterator[list[Token]]:
    verbs = list(filter(_is_verb, chain.from_iterable(sentences)))
    pronoun = _pronoun(person, sentences)
    if pronoun is None or sum(map(person.has, verbs)) >= _ENOUGH_EXAMPLES:
        return
    models = [verb for verb in verbs if _THIRD_PERSON_PRESENT.issubset((annotation_of(verb).morph or "").split("|"))]
    by_word = {verb[0]: verb for verb in models if verb[0].islower()}
    wanted = {form for word in by_word for form in person.forms_of(word)}
    lemmas = {form: lemma for form, lemma in zip(listed.forms, listed.lemmas, strict=True) if form in wanted}
    restated = []
    for word, _ in Counter(verb[0] for verb in models if verb[0] in by_word).most_common():
        lemma = annotation_of(by_word[word]).lemma
        forms = [form for form in person.forms_of(word) if form != word and lemma and lemmas.get(form) == lemma]
        restated += [person.restated(by_word[word], form, lemma) for form in forms[:1]]
    for number, verb in enumerate(restated[:_MOST_VERBS], 1):
        # A question or a fronted word puts the pronoun second.
        yield [verb, pronoun, UNTAGGED] if number % 4 == 0 else [pronoun, verb, UNTAGGED]


def missing_persons(
    sentences: Sequence[Sequence[Token]], persons: Sequence[str], listed: WordForms
) -> list[list[Token]]:
    """Makes fragments of sentences for those of a language's `persons` that the corpus lacks."""
    return [fragment for person in persons for fragment in _fragments(_Person.parse(person), sentences, listed)]
