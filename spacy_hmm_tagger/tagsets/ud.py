"""The 17 universal tags of Universal Dependencies, and the older 12 of Petrov, Das and McDonald."""


def by_tag(**groups: str) -> dict[str, str]:
    """`by_tag(NOUN="NN NNS")` is `{"NN": "NOUN", "NNS": "NOUN"}`."""
    return {tag: name for name, tags in groups.items() for tag in tags.split()}


def word_set(words: str) -> frozenset[str]:
    """The words of a string, as a set."""
    return frozenset(words.split())


UPOS = word_set("ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X")
FROM_PETROV = {tag: tag for tag in word_set("ADJ ADP ADV DET NOUN NUM PRON VERB X")} | by_tag(
    CCONJ="CONJ", PART="PRT", PUNCT="."
)


def upos_problem(value: str) -> str:
    """The message for a value that is not a UPOS tag."""
    return f"{value[:40]!r} is not a UPOS tag; those are {', '.join(sorted(UPOS))}"
