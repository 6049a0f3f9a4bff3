"""Who made a model and on what terms, for its card."""

from ..errors import TaggerError
from .contents import Contents


def credit_of(author: object, licence: object) -> dict[str, str]:
    """Checks the two, and gives the card's entries for those that are not None."""
    credit = {}
    for name, text in ("author", author), ("licence", licence):
        if text is None:
            continue
        if not isinstance(text, str):
            raise TypeError(f"the {name} must be a string, not {text!r}")
        # A package's metadata has one line for each.
        if len(text.strip().splitlines()) != 1:
            raise TaggerError(f"the {name} must be one line of text, not {text!r}")
        credit[name] = text.strip()
    return credit


def credited(contents: Contents, credit: dict[str, str]) -> Contents:
    """Puts what `credit_of` gave on a model's card."""
    return contents._replace(card={**contents.card, **credit})
