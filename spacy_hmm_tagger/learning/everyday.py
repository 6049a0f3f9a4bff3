"""Adds the everyday words that a treebank of news lacks, such as "your", "nobody" and "hello".

A language's closed classes say which words behave alike, and the treebank says how it tags those that it has. Each
missing word is put in the places of those, in short fragments to train on.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, islice, zip_longest
from typing import NamedTuple

from ..languages.closed_classes import ClosedClass
from ..tagsets.annotation import Annotation, annotated, annotation_of
from ..tagsets.ud import UPOS, word_set
from ..text.letters import capitalised, lower_case
from .dictionary import WordForms
from .fragments import UNTAGGED, Token

_UNINFLECTED = word_set("ADP ADV CCONJ INTJ PART SCONJ")
_FRAGMENTS_A_WORD = 2  # inside a sentence, beside one that it opens
_WELL_KNOWN = 40  # With this many occurrences of a word, the treebank has the last word on it.
_MOST_PLACES_A_WORD = 10


class _Place(NamedTuple):
    sentence: Sequence[Token]
    position: int

    @property
    def token(self) -> Token:
        return self.sentence[self.position]

    def filled(self, token: Token) -> list[Token]:
        """Makes a fragment with another token here. Its neighbours teach only their tags."""
        before = self.sentence[max(self.position - 1, 0) : self.position]
        after = self.sentence[self.position + 1 : self.position + 2]
        return [UNTAGGED, *map(tuple, before), token, *map(tuple, after), UNTAGGED]


def _shared_ending(word: str, other: str) -> int:
    return next(length for length in range(len(word), -1, -1) if other.endswith(word[len(word) - length :]))


def _renamed(token: Token, word: str) -> Token:
    note = annotation_of(token)
    return annotated((word, *token[1:]), Annotation(note.lemma, note.morph))


class EverydayWords:
    """A language's closed classes, as one corpus would tag them. A corpus with no UPOS gains nothing from them."""

    def __init__(
        self,
        sentences: Sequence[Sequence[Token]],
        classes: Sequence[ClosedClass],
        listed: WordForms,
        has_dotless_i: bool,
    ) -> None:
        self._sentences, self._has_dotless_i = sentences, has_dotless_i
        self._chance = random.Random(0)
        # A listed word → a UPOS → its places in the corpus.
        self._places: dict[str, dict[str, list[_Place]]] = {word.lower(): {} for kind in classes for word in kind.words}
        pairs = zip(listed.forms, listed.lemmas, strict=True) if classes else ()
        self._listed_lemmas = {form: lemma for form, lemma in pairs if form in self._places}
        tags = Counter[Token]()
        for sentence in sentences if classes else ():
            for position, token in enumerate(sentence):
                tags[tuple(token[1:])] += 1
                by_upos = self._places.get(lower_case(token[0], has_dotless_i).replace("’", "'"))
                if by_upos is not None:
                    by_upos.setdefault(token[-1], []).append(_Place(sentence, position))
        # The commonest comes last, so it is the one that stays.
        self._usual_tags = {fields[-1]: fields for fields, _ in reversed(tags.most_common())}
        has_upos = 2 * sum(count for fields, count in tags.items() if fields[-1] in UPOS) > tags.total()
        self._has_lemmas = any(annotation_of(token).lemma for sentence in sentences for token in sentence)
        self._classes = [(kind, upos) for kind in classes if has_upos and (upos := self._upos_of(kind))]

    def _upos_of(self, kind: ClosedClass) -> str | None:
        """Lets the words that the corpus has vote among the class's tags. Of new tags, only INTJ may be brought in."""
        votes = {upos: 0.0 for upos in kind.upos if upos in self._usual_tags or upos == "INTJ"}
        for word in kind.words:
            by_upos = self._places[word.lower()]
            total = sum(map(len, by_upos.values()))
            for upos in votes:
                votes[upos] += len(by_upos.get(upos, ())) / (total + 1)
        return max(votes, key=votes.__getitem__, default=None)

    def _new_token(self, word: str, kind: ClosedClass, upos: str, models: Sequence[Token]) -> Token:
        """Tags a word as the corpus tags that one of its class which ends most like it."""
        lemma = kind.lemma or (word if upos in _UNINFLECTED and word.isalpha() else None)
        if self._listed_lemmas.get(word) in kind.words and not kind.lemma and upos in _UNINFLECTED:
            lemma = self._listed_lemmas[word]  # Portuguese "hj" is "hoje".
        if models:
            model = max(models, key=lambda token: _shared_ending(word, token[0]))
            fields = tuple(model[1:])
            lemma = annotation_of(model).lemma if kind.lemma else lemma
        else:
            any_fields = next(fields for tag, fields in self._usual_tags.items() if tag in UPOS)
            fields = self._usual_tags.get(upos) or tuple(field and upos for field in any_fields)
        return annotated((word, *fields), Annotation(lemma if self._has_lemmas else None))

    def _anywhere(self) -> _Place:
        """Makes a place between any two words, where an interjection may stand."""
        sentence = self._chance.choice(self._sentences)
        position = self._chance.randrange(len(sentence))
        return _Place([*sentence[:position], UNTAGGED, *sentence[position:]], position)

    def _of_class(self, kind: ClosedClass, upos: str) -> Iterator[list[Token]]:
        by_word = [self._places[word.lower()].get(upos, [])[:_MOST_PLACES_A_WORD] for word in kind.words]
        models = [places[0].token for places in by_word if places]
        # Each word of the class gives its first place before any gives its second.
        borrowed = [place for row in zip_longest(*by_word) for place in row if place]
        places = iter(self._anywhere, None) if upos == "INTJ" else cycle(borrowed or [_Place([UNTAGGED], 0)])
        for word, is_ambiguous in kind.words.items():
            by_upos = self._places[word.lower()]
            own, total = by_upos.get(upos, []), sum(map(len, by_upos.values()))
            if total >= _WELL_KNOWN and not is_ambiguous and 2 * len(own) < total:
                continue
            token = _renamed(own[0].token, word) if own else self._new_token(word, kind, upos, models)
            if len(own) < _FRAGMENTS_A_WORD:
                yield from (place.filled(token) for place in islice(places, 1 if is_ambiguous else _FRAGMENTS_A_WORD))
            opener = capitalised(word, self._has_dotless_i)
            may_open = upos == "INTJ" or not is_ambiguous or 2 * len(own) > total
            if may_open and opener != word and all(place.token[0] != opener for place in own):
                yield [_renamed(token, opener), UNTAGGED]

    def fragments(self) -> list[list[Token]]:
        """Makes fragments of sentences for the words that the corpus lacks, or has never seen open a sentence."""
        return [fragment for kind, upos in self._classes for fragment in self._of_class(kind, upos)]

    def parts_of_speech(self) -> dict[str, str]:
        """Maps each word that is only ever of closed classes to their UPOS, for the dictionary to tell the guesser."""
        parts: dict[str, set[str]] = defaultdict(set)
        for kind, upos in self._classes:
            for word in kind.words:
                parts[word].add(upos)
        ambiguous = {word for kind, _ in self._classes for word, is_ambiguous in kind.words.items() if is_ambiguous}
        return {word: " ".join(sorted(found)) for word, found in parts.items() if word not in ambiguous}
