"""Reads a language's closed classes, from conventions/words/. The lists are model-written.

Each line is a class of words that behave alike, as in "possessives: DET PRON ADJ: mon ma ton?". It has a name, the UPOS
tags that treebanks give such words with the likeliest first, and the words. A "?" marks a word that is often something
else too. A class may go on in further lines. The words of "forms of être" have the lemma that its name gives.
"""

from typing import NamedTuple

from ..storage.resources import read_resource
from ..text.letters import bare, has_accent
from .catalogue import two_letter_code

_FORMS_OF = "forms of "


class ClosedClass(NamedTuple):
    """Words that can stand in each other's places, and that any one treebank tags alike."""

    name: str
    upos: tuple[str, ...]
    words: dict[str, bool]  # each with whether it is often something else too

    @property
    def lemma(self) -> str | None:
        """The lemma of all its words, if they are forms of one."""
        lemma = self.name.removeprefix(_FORMS_OF)
        return lemma if lemma != self.name and " " not in lemma else None


def closed_classes_of(lang: str | None) -> list[ClosedClass]:
    """Gives those of a language, by any of its codes. A language that has no file has none."""
    code = two_letter_code(lang or "") or (lang or "").lower()
    try:
        text = read_resource(f"languages/conventions/words/{code}.txt").decode() if code.isalpha() else ""
    except OSError:
        return []
    classes: dict[tuple[str, str], ClosedClass] = {}
    for line in text.splitlines():
        if line and not line.startswith("#"):
            name, tags, words = line.split(": ")
            found = classes.setdefault((name, tags), ClosedClass(name, tuple(tags.split()), {}))
            found.words.update((word.removesuffix("?"), word.endswith("?")) for word in words.split())
    for found in classes.values():
        # Portuguese "nao" is better read as "não" than learnt as a word.
        for typed in {bare(word) for word in found.words if has_accent(word) and bare(word).isascii()}:
            found.words.pop(typed, None)
    return list(classes.values())
