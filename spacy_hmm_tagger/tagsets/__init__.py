"""Penn, Brown and UD tags, IOB labels, and the mappings between them."""

from collections import Counter
from collections.abc import Callable, Sequence

from . import brown, penn
from .ud import FROM_PETROV, UPOS

# (words, tags) of one sentence → its UPOS tags; None where the tag is foreign to the tagset.
UposRule = Callable[[Sequence[str], Sequence[str]], Sequence[str | None]]
_LEAST_COVERAGE = 0.9


def find_upos_rule(tag_counts: Counter[str]) -> UposRule | None:
    """Returns the conversion for whichever known tagset covers a corpus's tags."""

    def coverage(covers: Callable[[str], bool]) -> float:
        return sum(count for tag, count in tag_counts.items() if covers(tag)) / tag_counts.total()

    if coverage(UPOS.__contains__) == 1:
        return lambda _, tags: tags
    rules: list[tuple[float, UposRule]] = [
        (coverage(penn.covers), penn.to_upos),
        (coverage(brown.covers), brown.to_upos),
        (coverage(FROM_PETROV.__contains__), lambda _, tags: [FROM_PETROV.get(tag) for tag in tags]),
    ]
    share, rule = max(rules, key=lambda pair: pair[0])
    return rule if share >= _LEAST_COVERAGE else None
