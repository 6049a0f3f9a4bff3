"""Makes a tokeniser follow a model's corpus and its lexicon. A model that needs neither runs none of this."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ..segmentation.sentences import kind_of_upos
from ..segmentation.typography import Listed, WordKind
from .contents import Contents

if TYPE_CHECKING:
    from ..segmentation.recutting import Split


def corrected(split: "Split", contents: Contents) -> "Split":
    """Follows a tokeniser's `split` with the corpus's habits, and then with the lexicon's words."""
    habits, lexicon = contents.token_habits, contents.lexicon
    if not (habits or lexicon.words):
        return split
    from ..segmentation.listed import ListedTokens, at_risk
    from ..segmentation.recutting import followed_by

    steps = list(habits.steps) if habits else []
    if entries := at_risk(lexicon.words, split):
        steps.append(ListedTokens(entries, lexicon.entries_for))
    return followed_by(split, steps)


def listed_words(contents: Contents, upos_of: Callable[[list[str]], list[str]] | None) -> Listed | None:
    """Tells the rules for sentence ends of the words that are kept whole. `upos_of` tags a few words."""
    habits, lexicon, model = contents.token_habits, contents.lexicon, contents.model

    def has(token: str) -> object:
        # The model has seen for itself whether the corpus's abbreviations end sentences.
        return lexicon.entries_for(token) or (habits and not token.endswith(".") and habits.has(token))

    def kind_of_next(words: Sequence[str]) -> WordKind:
        if upos_of is None:
            return WordKind.UNKNOWN
        lowered = words[0].lower()
        return kind_of_upos(upos_of([lowered, *words[1:]])[0]) if model.knows(lowered) else WordKind.NAME

    return Listed(has, kind_of_next) if habits or lexicon.words else None
