"""A user's list of words, each with the tags that it may take."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..errors import TaggerError
from ..storage.modelfile import Parts
from ..tagsets.states import States
from ..text.normalise import spelling_of

Entries = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class UserLexicon:
    """An entry applies to the tokens that are spelt as it is."""

    by_spelling: Entries = field(default_factory=dict)
    # Format 1 kept only the normalised word, so those entries go on applying to every token that normalises to it.
    by_normal_form: Entries = field(default_factory=dict)

    def extended(self, entries: Mapping[str, str | Iterable[str]]) -> "UserLexicon":
        """With more entries, which replace any that it has for the same words."""
        merged: dict[str, set[str]] = {}
        for word, tags in entries.items():
            if not isinstance(word, str) or not isinstance(tags, Iterable):
                raise TypeError(f"a lexicon maps each word to a tag or a list of tags, not {word!r} to {tags!r}")
            if not (spelling := spelling_of(word)):
                raise TaggerError("the lexicon holds a blank word")
            merged.setdefault(spelling, set()).update([tags] if isinstance(tags, str) else tags)
        return replace(self, by_spelling={**self.by_spelling, **{word: sorted(tags) for word, tags in merged.items()}})

    def to_parts(self) -> Parts:
        """Its fields in the model file."""
        return {"spelt_lexicon": self.by_spelling, "lexicon": self.by_normal_form}

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> "UserLexicon":
        """The reverse of `to_parts`."""
        lexicon = cls(dict(parts.get("spelt_lexicon", {})), dict(parts["lexicon"]))
        for word, tags in [*lexicon.by_spelling.items(), *lexicon.by_normal_form.items()]:
            if not isinstance(word, str) or not states.matching(tags, "tag"):
                raise ValueError("its lexicon is malformed")
        return lexicon
