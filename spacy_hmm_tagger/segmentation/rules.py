"""spaCy's rules for cutting a language's text into tokens."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ..errors import TaggerError
from ..spacy_insides.data import ORTH, RUN_ON_INFIX, english_patterns, spacy_data

Match = re.Match[str]
# What spaCy needs for the languages that it does not split at spaces.
_PACKAGES = {"ja": "sudachipy sudachidict_core", "ko": "natto-py", "th": "pythainlp", "vi": "pyvi"}


class Rules(NamedTuple):
    """Holds the settings of a `spacy.tokenizer.Tokenizer`, under its names for them."""

    prefix_search: Callable[[str], Match | None]
    suffix_search: Callable[[str, int], Match | None]
    infix_finditer: Callable[[str], Iterator[Match]]
    token_match: Callable[[str], object] | None
    url_match: Callable[[str], object] | None
    special_cases: Mapping[str, tuple[str, ...]]
    # Whether no prefix, suffix or infix can begin at an unaccented letter, as in English.
    letters_are_inert: bool = False


def _any_of(patterns: Iterable[str], before: str = "", after: str = "") -> re.Pattern[str]:
    return re.compile("|".join(before + pattern + after for pattern in patterns if pattern.strip()))


def _special_cases(table: Mapping[str, list[dict[Any, Any]]], *text_keys: object) -> dict[str, tuple[str, ...]]:
    return {
        text: tuple(next(token[key] for key in text_keys if key in token) for token in tokens)
        for text, tokens in table.items()
    }


def _english_rules() -> Rules:
    prefixes, suffixes, infixes, url_match = english_patterns()
    return Rules(
        _any_of(prefixes, before="^").match,
        _any_of(suffixes, after="$").search,
        _any_of([*infixes, RUN_ON_INFIX]).finditer,
        None,
        url_match,
        _special_cases(spacy_data("spacy.lang.en.tokenizer_exceptions").TOKENIZER_EXCEPTIONS, ORTH),
        letters_are_inert=True,
    )


def spacy_tokenizer(lang: str, is_quiet: bool = False) -> Any:
    """Returns a new tokenizer of spaCy's own. Unless it is quiet, it warns if that is not the language's usual one."""
    import spacy

    def warn(message: str) -> None:
        if not is_quiet:
            warnings.warn(message, stacklevel=3)

    try:
        spacy.util.get_lang_class(lang)
    except ImportError:
        warn(f"spaCy has no tokeniser for {lang!r}, so its multi-language one is used")
        lang = "xx"
    try:
        return spacy.blank(lang).tokenizer
    except ImportError as error:
        if lang == "ko":
            # Korean treebanks cut at spaces and punctuation, as this does, where MeCab gives morphemes.
            warn("Korean is cut at spaces and punctuation, as natto-py and MeCab are missing")
            return spacy.blank(lang, config={"nlp": {"tokenizer": {"@tokenizers": "spacy.Tokenizer.v1"}}}).tokenizer
        advice = f"Run: pip install {_PACKAGES[lang]}" if lang in _PACKAGES else str(error)
        raise TaggerError(
            f"spaCy needs another package to tokenise {lang!r}. {advice}. Text that is already in tokens needs none "
            "(--input tokens)"
        ) from None


def rules_or_tokenizer(lang: str, is_quiet: bool = False) -> Any:
    """Returns the language's `Rules`, or spaCy's tokenizer itself for a language that it does not split at spaces."""
    if lang == "en":
        with suppress(ImportError, AttributeError):
            return _english_rules()
    tokenizer = spacy_tokenizer(lang, is_quiet)
    import spacy

    if type(tokenizer) is not spacy.tokenizer.Tokenizer:
        return tokenizer
    special_cases = _special_cases(tokenizer.rules, spacy.symbols.ORTH, "ORTH", "orth")
    affixes = tokenizer.prefix_search, tokenizer.suffix_search, tokenizer.infix_finditer
    return Rules(*affixes, tokenizer.token_match, tokenizer.url_match, special_cases)
