"""What a treebank says of a token besides its tags."""

from collections.abc import Iterable
from typing import Any, NamedTuple


class Annotation(NamedTuple):
    """None stands for "not given"."""

    lemma: str | None = None
    morph: str | None = None  # such as "Case=Nom|Number=Plur"; "" for a word with no features
    space_after: bool | None = None
    # On the first of the words that are written as one token: that token, and how many words it holds.
    contraction: tuple[str, int] | None = None


NO_ANNOTATION = Annotation()


class AnnotatedToken(tuple[Any, ...]):
    """A (word, tag) or (word, tag, upos) tuple that also carries an `Annotation`, and equals the plain tuple."""

    annotation: Annotation


def annotated(fields: Iterable[Any], annotation: Annotation) -> tuple[Any, ...]:
    """The fields as a token, which carries the annotation if that says anything."""
    if annotation == NO_ANNOTATION:
        return tuple(fields)
    token = AnnotatedToken(fields)
    token.annotation = annotation
    return token


def annotation_of(token: object) -> Annotation:
    """What the token carries, if anything."""
    return token.annotation if isinstance(token, AnnotatedToken) else NO_ANNOTATION
