"""The 17 universal tags of Universal Dependencies, and the older 12 of Petrov, Das and McDonald."""

from collections.abc import Sequence


def by_tag(**groups: str) -> dict[str, str]:
    """`by_tag(NOUN="NN NNS")` is `{"NN": "NOUN", "NNS": "NOUN"}`."""
    return {tag: name for name, tags in groups.items() for tag in tags.split()}


def word_set(words: str) -> frozenset[str]:
    """Returns the words of a string, as a set."""
    return frozenset(words.split())


UPOS = word_set("ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X")
CONTENT_WORDS = word_set("ADJ ADV NOUN NUM PROPN VERB")
FROM_PETROV = {tag: tag for tag in word_set("ADJ ADP ADV DET NOUN NUM PRON VERB X")} | by_tag(
    CCONJ="CONJ", PART="PRT", PUNCT="."
)


def main_word(upos: Sequence[str | None]) -> int:
    """Returns the place of the word that stands for a multiword token: its first content word, or else its first."""
    return next((place for place, tag in enumerate(upos) if tag in CONTENT_WORDS), 0)


def upos_problem(value: str) -> str:
    """Returns the message for a value that is not a UPOS tag."""
    return f"{value[:40]!r} is not a UPOS tag; those are {', '.join(sorted(UPOS))}"
