"""What a pipeline's meta says of its model."""

import re
import unicodedata

from ..languages.catalogue import two_letter_code
from ..tagger import Tagger


def package_word(text: str) -> str:
    """Keeps what may stand in the name of both a module and a distribution, which may be nothing."""
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return "_".join(re.findall("[a-z0-9]+", unaccented.lower()))


def meta_of(tagger: Tagger) -> dict[str, str]:
    """Describes a model in spaCy's terms, leaving out what its card does not say.

    `lang` begins the name of a package, and need not be a language that spaCy has.
    """
    card, columns = tagger.engine.card, tagger.engine.columns
    lang = package_word(two_letter_code(tagger.lang or "") or tagger.lang or "")
    given = ["Sentences", "spans" if tagger.engine.states.is_iob else "tags"]
    given += ["features"] * ("morph" in columns) + ["lemmas"] * ("lemma" in columns)
    meta = {
        "lang": lang if lang.isidentifier() else "xx",
        # This is a package's summary, which must be one line.
        "description": (
            f"{', '.join(given[:-1])} and {given[-1]} from a model of spacy-hmm-tagger "
            f"({tagger.method}, trained on {card['tokens']:,} tokens)"
        ),
        "author": card.get("author"),
        "license": card.get("licence"),
        "notes": card["description"],
    }
    return {key: str(value) for key, value in meta.items() if value}
