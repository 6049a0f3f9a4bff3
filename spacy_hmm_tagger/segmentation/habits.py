"""How a corpus's tokens depart from spaCy's rules, for a model with no learned segmenter.

Brown keeps "didn't" and "well-known" whole, where the rules cut both. The words that a corpus has are kept as it has
them. For other words, a joint is a hyphen or an apostrophe between letters or digits, and it is kept or cut as the
corpus plainly does with its kind. Where the corpus shows nothing, the rules stand. fit_habits.py learns all this.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import pairwise

from ..sharing import cached_property
from ..storage.modelfile import Parts
from ..text.normalise import MAX_WORD, spelling_of
from .characters import folded
from .listed import ListedTokens
from .protected import COMBINING_MARKS
from .recutting import APOSTROPHES, HYPHENS, Cuts, Remembered, Step

_RUN = rf"(?:[^\Wʼ]|[{COMBINING_MARKS}])+"
_JOINT = f"[{HYPHENS}{APOSTROPHES}]"
_JOINED_WORD = re.compile(
    rf"(?<![\w{COMBINING_MARKS}]){_RUN}(?:(?:{_JOINT}{_RUN})+[{APOSTROPHES}]?|[{APOSTROPHES}])",
)
_MARK = re.compile("[-']")
_IN_WORD = re.compile(r"\w")
_FROM_A_JOINT = re.compile(rf"{_JOINT}\S*")


def key_of(token: str) -> str:
    """Returns what a token has in common with itself in another case, with other digits or a curly apostrophe."""
    return folded(spelling_of(token))


def joint_kind(before: str, mark: str, after: str) -> str:
    """Names a joint by its mark and by whether a digit or a letter is on each side, such as "0-a". All are folded."""
    return ("0" if before[-1] == "0" else "a") + mark + ("0" if after[0] == "0" else "a")


def joints(word: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Yields the offset of each joint in a folded word, and its names: "l'an" has "a'a", "l'…" and "…'an".

    An apostrophe at the end counts too, and is named by the letter before it.
    """
    runs, at = _MARK.split(word), -1
    for before, after in pairwise(runs):
        at += len(before) + 1
        if before and after:
            clitics = (f"{before}'…", f"…'{after}") if word[at] == "'" else ()
            yield at, (joint_kind(before, word[at], after), *clitics)
        elif before and word[at:] == "'":
            yield at, (f"…{before[-1]}'",)


@dataclass(frozen=True)
class TokenHabits:
    """What a corpus has shown. Threads may share it."""

    whole: frozenset[str]  # tokens that the rules may cut, by `key_of`
    whole_as_spelt: frozenset[str]  # those that are whole only in their own case, such as "Mass."
    kept_joints: frozenset[str]  # by the names that `joints` gives
    cut_joints: frozenset[str]  # Their mark is a token of its own.
    proclitics: frozenset[str]  # tokens that are cut off the front of a word, such as "l'"
    enclitics: frozenset[str]  # and off its end, such as "n't" or "-tu"

    def has(self, token: str) -> bool:
        """Says whether a token is one of those that the corpus keeps whole."""
        return key_of(token) in self.whole or spelling_of(token) in self.whole_as_spelt

    @cached_property
    def steps(self) -> list[Step]:
        """The corrections to the rules' tokens, in order."""
        has_habits = self.kept_joints or self.cut_joints or self.proclitics or self.enclitics
        listed = self.whole | self.whole_as_spelt
        return [*([_Joints(self)] if has_habits else []), *([ListedTokens(listed, self.has)] if listed else [])]

    def to_parts(self) -> Parts:
        """Returns its fields in the model file."""
        return {field.name: sorted(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_parts(cls, parts: Parts) -> "TokenHabits":
        """Reads what `to_parts` gave."""
        lists = [parts[field.name] for field in fields(cls)]
        if not all(
            isinstance(items, list) and all(isinstance(item, str) and item and item == item.strip() for item in items)
            for items in lists
        ):
            raise ValueError("its tokens are malformed")
        return cls(*map(frozenset, lists))


def _joined_words(text: str) -> Iterator[re.Match[str]]:
    """The marks are far quicker to look for than the words."""
    done = 0
    for rest in _FROM_A_JOINT.finditer(text):
        yield from _JOINED_WORD.finditer(text, text.rfind(" ", done, rest.start()) + 1 or done, rest.end())
        done = rest.end()


class _Joints:
    """A step that cuts or keeps the joints of every word that has any."""

    def __init__(self, habits: TokenHabits) -> None:
        self._habits = habits
        self._remembered = Remembered(lambda word: self._gaps(folded(word)))

    def _clitic_cuts(self, word: str) -> list[int]:
        """Returns the offsets that part a word from its clitics, the longest of which are taken first."""
        habits, start, stop, cuts = self._habits, 0, len(word), []
        while word[start:stop] not in habits.whole:
            inside = range(start + 1, stop)
            if cut := next((at for at in inside if word[at:stop] in habits.enclitics), None):
                stop = cut
            elif cut := next((at for at in reversed(inside) if word[start:at] in habits.proclitics), None):
                start = cut
            else:
                break
            cuts.append(cut)
        return cuts

    def _gaps(self, word: str) -> dict[int, bool]:
        """Says whether to cut, at each offset in a folded word that the corpus settles."""
        habits, gaps = self._habits, dict[int, bool]()
        for at, names in joints(word):
            if not habits.kept_joints.isdisjoint(names):
                # The rules cut "didn't" a letter before its apostrophe.
                gaps |= dict.fromkeys(range(max(at - 1, 1), min(at + 2, len(word))), False)
        for at, names in joints(word):
            if names[0] in habits.cut_joints:
                gaps[at] = gaps[at + 1] = True
        edges = [0, *sorted(self._clitic_cuts(word)), len(word)]
        for start, stop in pairwise(edges) if len(edges) > 2 else ():
            if word[start:stop] in habits.proclitics or word[start:stop] in habits.enclitics:
                gaps |= dict.fromkeys(range(start + 1, stop), False)
        return gaps | dict.fromkeys(edges[1:-1], True)

    def __call__(self, cuts: Cuts) -> None:
        for match in _joined_words(cuts.text):
            start, stop = match.span()
            stop -= cuts.closes_quotation(stop - 1)
            if stop - start > MAX_WORD or not (gaps := self._remembered[cuts.text[start:stop]]):
                continue
            is_in_address = _IN_WORD.search("".join(cuts.overhangs(start, stop, MAX_WORD)))
            for offset, is_cut in gaps.items():
                if not (is_cut and is_in_address):
                    cuts.set(start + offset, is_cut)
