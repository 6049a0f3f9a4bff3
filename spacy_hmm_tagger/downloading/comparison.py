"""Compares two treebanks on the words that they share, to tell a difference of convention from one of genre."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ..tagsets.annotation import annotation_of
from ..tagsets.ud import word_set
from ..text.case import lower

# A word is common if, at the companion's rate, the main treebank would have given it the tag this many times.
_LEAST_EXPECTED = 3
_LEAST_EXPECTED_IN_DOUBT = 10
# The main treebank rejects the tag if it has under this share of that number.
_REJECTED_SHARE = 0.1
_REJECTED_SHARE_IN_DOUBT = 0.02
# The share of the shared words on which a column must agree, for the companion to be believed.
_LEAST_TAG_AGREEMENT = 0.9
_LEAST_FEATURE_AGREEMENT = 0.6
_HAVE_HOMOGRAPHS = word_set("NOUN VERB")
# If a treebank lacks one of these, that is for want of such words. If it lacks another UPOS, that is by choice.
_MAY_BE_ABSENT = word_set("INTJ SYM X")
# An unseen word of these classes has features that no ending shows, such as its person.
_UNGUESSABLE = word_set("DET PRON")


class Use(NamedTuple):
    """A word in lower case, with all that a treebank says of it in one place."""

    word: str
    xpos: str | None
    upos: str | None
    lemma: str | None
    morph: str | None
    has_capital: bool

    @classmethod
    def of(cls, token: tuple[Any, ...]) -> "Use":
        """Reads a token of (word, tag, upos)."""
        note = annotation_of(token)
        return cls(lower(token[0]), token[1], token[2], note.lemma, note.morph, token[0][:1].isupper())

    @property
    def lemma_has_capital(self) -> bool | None:
        """None if it has no lemma."""
        return self.lemma[0].isupper() if self.lemma else None


class _Index:
    """How often one treebank has each value of one field, given the values of some others."""

    def __init__(self, uses: Mapping[Use, int], field: str, *given: str) -> None:
        self._given = given
        self._counts = defaultdict[tuple[Any, ...], Counter[Any]](Counter)
        for use, count in uses.items():
            if (value := getattr(use, field)) is not None and None not in (key := self._key(use)):
                self._counts[key][value] += count

    def _key(self, use: Use) -> tuple[Any, ...]:
        return tuple(getattr(use, name) for name in self._given)

    def __getitem__(self, use: Use) -> Counter[Any]:
        return self._counts.get(self._key(use)) or Counter()


def _name(feature: str) -> str:
    return feature.partition("=")[0]


def _values(morph: str | None) -> dict[str, str]:
    return dict(feature.partition("=")[::2] for feature in morph.split("|")) if morph else {}


def _agree(votes: Counter[bool], share: float) -> bool:
    return votes[True] >= share * votes.total() > 0


class Comparison:
    """Says what of a companion's annotation the main treebank would accept."""

    def __init__(self, main: Iterable[Use], companion: Iterable[Use]) -> None:
        ours, theirs = Counter(main), Counter(companion)
        self._parts = {use.upos for use in ours if use.upos}
        self._upos_by_word = _Index(ours, "upos", "word"), _Index(theirs, "upos", "word")
        self._upos_by_lemma = _Index(ours, "upos", "lemma"), _Index(theirs, "upos", "lemma")
        self._lemmas_of_any_part = _Index(ours, "lemma", "word")
        self._lemmas = _Index(ours, "lemma", "word", "upos")
        self._capitals = _Index(ours, "lemma_has_capital", "upos", "has_capital")
        self._morphs = _Index(ours, "morph", "word", "upos")
        self._tags = _Index(ours, "xpos", "word", "upos")
        self._tags_of_part = _Index(ours, "xpos", "upos")
        self._feature_names = defaultdict[str | None, set[str]](set)
        for upos, morph in {(use.upos, use.morph) for use in ours if use.morph}:
            self._feature_names[upos].update(map(_name, morph.split("|")))
        self._fine_tags = defaultdict[str | None, list[tuple[str, dict[str, str]]]](list)
        # Training ignores fine tags that most words lack, and a companion must not tip that balance.
        self._has_fine_tags = 2 * sum(count for use, count in ours.items() if use.xpos) >= ours.total()
        for upos, xpos, features in {(use.upos, use.xpos, use.morph) for use in ours}:
            if xpos and self._has_fine_tags:
                self._fine_tags[upos].append((xpos, _values(features)))
        self._has_lemmas = any(use.lemma and use.word != "_" for use in ours)

        self._tag_votes = Counter[bool]()
        self._morph_votes = defaultdict[str | None, Counter[bool]](Counter)
        self._translations = defaultdict[tuple[str | None, str | None], Counter[str]](Counter)
        for use in theirs:
            if use.xpos and self._has_fine_tags and self._tags[use]:
                self._tag_votes[use.xpos in self._tags_of_part[use]] += 1
            if use.morph is not None and (morphs := self._morphs[use]):
                self._morph_votes[use.upos][self._with_our_features(use) in morphs] += 1
            if use.lemma and (lemmas := self._lemmas[use]):
                self._translations[use.upos, use.lemma][use.lemma if use.lemma in lemmas else _commonest(lemmas)] += 1

    def _with_our_features(self, use: Use) -> str:
        names = self._feature_names[use.upos]
        return "|".join(feature for feature in (use.morph or "").split("|") if _name(feature) in names)

    def _is_another_word(self, use: Use, our_tags: Counter[str]) -> bool:
        """French "ton" is a noun in the news and "your" in speech, and the lemmas show that these are two words."""
        lemmas = set(map(lower, self._lemmas_of_any_part[use]))
        may_be = use.upos in _HAVE_HOMOGRAPHS or _commonest(our_tags) in _HAVE_HOMOGRAPHS
        return may_be and bool(use.lemma and lemmas) and lower(use.lemma or "") not in lemmas

    def _rejects(self, use: Use, ours: Counter[str], theirs: Counter[str], expected: float) -> bool:
        """Says whether a common word's UPOS is against the main treebank's conventions."""
        usual = _commonest(ours)
        has_both = theirs[usual] >= _REJECTED_SHARE * theirs.total()
        # News has few interjections, so its "good" is always an adjective.
        if (has_both and use.upos == "INTJ") or self._is_another_word(use, ours):
            return False
        # The word may have two uses, of which one is rare in the news: "l'" is an article, and also "him".
        if has_both or "NOUN" in (usual, use.upos):
            return expected >= _LEAST_EXPECTED_IN_DOUBT and ours[use.upos or ""] < _REJECTED_SHARE_IN_DOUBT * expected
        return ours[use.upos or ""] < _REJECTED_SHARE * expected

    def upos_choices(self, use: Use) -> frozenset[str]:
        """The word's own UPOS, or else those that the main treebank would give it. A rare form goes by its lemma."""
        if use.upos is None:
            return frozenset()
        for our_index, their_index in self._upos_by_word, self._upos_by_lemma:
            ours, theirs = our_index[use], their_index[use]
            expected = ours.total() * theirs[use.upos] / max(theirs.total(), 1)
            if expected >= _LEAST_EXPECTED:
                if self._rejects(use, ours, theirs, expected):
                    return frozenset(ours.keys() - {use.upos})
                break
        if use.upos in self._parts | _MAY_BE_ABSENT:
            return frozenset({use.upos})
        return frozenset(self._upos_by_word[0][use] or self._parts)

    def xpos(self, use: Use) -> str | None:
        """The word's own fine tag, if both treebanks have one tagset and the main one has that tag."""
        known = self._tags[use] or self._tags_of_part[use]
        return use.xpos if _agree(self._tag_votes, _LEAST_TAG_AGREEMENT) and use.xpos in known else None

    def xpos_choices(self, upos: str | None, morph: str | None) -> frozenset[str]:
        """The main treebank's fine tags that go with a UPOS, and contradict as few as possible of some features."""
        if upos is None:
            return frozenset()
        # A class that the main treebank lacks borrows the tags of one for words that stand apart from the syntax.
        tags = next(filter(None, map(self._fine_tags.get, (upos, "X", "PART", "ADV", "NOUN"))), [])
        wanted = _values(morph)
        clashes = [
            (sum(wanted.get(name, value) != value for name, value in values.items()), xpos) for xpos, values in tags
        ]
        fewest = min(clashes, default=(0,))[0]
        return frozenset(xpos for count, xpos in clashes if count == fewest)

    def lemma(self, use: Use) -> str | None:
        """The word's lemma as the main treebank would write it, or None if that knows better."""
        if not self._has_lemmas or not use.lemma:
            return None
        if known := self._lemmas[use]:
            return use.lemma if known.keys() == {use.lemma} else None
        if translations := self._translations.get((use.upos, use.lemma)):
            return _commonest(translations)
        capitals = self._capitals[use]
        return use.lemma if 2 * capitals[use.lemma_has_capital] >= capitals.total() else None

    def morph(self, use: Use) -> str | None:
        """The word's features, without those that the main treebank does not use, or None if they are in doubt."""
        if use.morph is None or not self._feature_names:
            return None
        morph = self._with_our_features(use)
        is_believed = _agree(self._morph_votes[use.upos], _LEAST_FEATURE_AGREEMENT)
        if known := self._morphs[use]:
            return morph if is_believed and morph in known else None
        return morph if is_believed or (morph and use.upos in _UNGUESSABLE) else None


def _commonest(counts: Counter[str]) -> str:
    return counts.most_common(1)[0][0]
