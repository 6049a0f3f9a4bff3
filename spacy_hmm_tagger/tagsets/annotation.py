"""A word of a training corpus, with all that a treebank says of it."""

import re
import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..errors import TaggerError

_FEATURES = re.compile(r"[^=|\s]+=[^=|\s]+(\|[^=|\s]+=[^=|\s]+)*")


class Annotation(NamedTuple):
    """What is known of a word besides its tags. None stands for "not given"."""

    lemma: str | None = None
    morph: str | None = None  # such as "Case=Nom|Number=Plur"; "" for a word with no features
    space_after: bool | None = None
    # On the first of the words that are written as one token: that token, and how many words it holds.
    contraction: tuple[str, int] | None = None
    is_typo: bool = False  # whether it is misspelt or a piece of a word, so that its lemma is not that of its spelling


NO_ANNOTATION = Annotation()


def morph_of(cell: str | None) -> str | None:
    """Writes and orders features as Universal Dependencies does. It gives "" for none, and None for other notations."""
    if cell in ("_", ""):
        return ""
    if cell is None or not _FEATURES.fullmatch(cell):
        return None
    return sys.intern("|".join(sorted(cell.split("|"), key=lambda feature: feature.partition("=")[0].lower())))


class TaggedWord(tuple[Any, ...]):
    """A word to train on, with its lemma and features. `read_corpus` gives these where the corpus has either.

    It unpacks and compares as (word, tag), or as (word, tag, upos) if it has a UPOS. A tuple that is made from its
    items has only those, so use `replace` to change one.

    Args:
        word: The word as it is written.
        tag: The corpus's own tag, or None.
        upos: The universal tag.
        lemma: The dictionary form.
        morph: The features, such as "Number=Plur|Person=3", or "" for a word that has none.

    Raises:
        TaggerError: The features are not in that form.

    Examples:
        >>> TaggedWord("geese ", "NNS", lemma="goose").replace(word="geese")
        TaggedWord('geese', 'NNS', lemma='goose')
    """

    annotation: Annotation

    def __new__(
        cls, word: str, tag: str | None, upos: str | None = None, *, lemma: str | None = None, morph: str | None = None
    ) -> "TaggedWord":
        if not isinstance(lemma, str | None) or not isinstance(morph, str | None):
            raise TypeError(f"the lemma and features of {word!r} must be strings or None")
        if morph is not None and morph_of(morph) is None:
            raise TaggerError(f"features are written as in 'Number=Plur|Person=3', not {morph!r}")
        return _record((word, tag, upos)[: 2 + (upos is not None)], Annotation(lemma or None, morph_of(morph)))

    word = property(lambda self: self[0], doc="The word as it is written.")
    tag = property(lambda self: self[1], doc="The corpus's own tag, or None.")
    upos = property(lambda self: self[2] if len(self) > 2 else None, doc="The universal tag, or None.")
    lemma = property(lambda self: self.annotation.lemma, doc="The dictionary form, or None.")
    morph = property(lambda self: self.annotation.morph, doc="The features, or None if they are not given.")

    def replace(self, **changes: str | None) -> "TaggedWord":
        """Makes a copy with some fields changed.

        Args:
            **changes: Any of `word`, `tag`, `upos`, `lemma` and `morph`.

        Returns:
            The copy, which keeps all the rest.
        """
        fields = {name: getattr(self, name) for name in ("word", "tag", "upos", "lemma", "morph")}
        made = TaggedWord(**{**fields, **changes})
        items = (made.word, made.tag, made.upos)[: max(len(self), len(made))]
        return _record(items, self.annotation._replace(lemma=made.lemma, morph=made.morph))

    def __reduce__(self) -> tuple[Any, ...]:
        return _record, (tuple(self), self.annotation)

    def __repr__(self) -> str:
        given = [f"{name}={value!r}" for name in ("lemma", "morph") if (value := getattr(self, name)) is not None]
        return f"TaggedWord({', '.join([*map(repr, self), *given])})"


class AnnotatedToken:
    """The name that older pickles of a corpus have for `TaggedWord`."""

    def __new__(cls, fields: Iterable[Any]) -> Any:
        return _record(fields, NO_ANNOTATION)


def _record(fields: Iterable[Any], annotation: Annotation) -> TaggedWord:
    word = tuple.__new__(TaggedWord, fields)
    word.annotation = annotation
    return word


def annotated(fields: Iterable[Any], annotation: Annotation) -> tuple[Any, ...]:
    """Returns the fields as a `TaggedWord`, or as a plain tuple if the annotation says nothing."""
    return tuple(fields) if annotation == NO_ANNOTATION else _record(fields, annotation)


def annotation_of(token: object) -> Annotation:
    """Returns the annotation of a `TaggedWord`. A plain tuple has none."""
    return token.annotation if isinstance(token, TaggedWord) else NO_ANNOTATION
