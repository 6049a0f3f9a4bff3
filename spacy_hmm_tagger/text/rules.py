"""spaCy's rules for cutting a language's text into tokens."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ..errors import TaggerError
from .spacy_data import ORTH, spacy_data

Match = re.Match[str]
# What spaCy needs for the languages that it does not split at spaces.
_PACKAGES = {"ja": "sudachipy sudachidict_core", "ko": "natto-py", "th": "pythainlp", "vi": "pyvi"}


class Rules(NamedTuple):
    """The settings of a `spacy.tokenizer.Tokenizer`, under its names for them."""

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


def _english_patterns() -> tuple[list[str], list[str], list[str], Any]:
    shared = spacy_data("lang.punctuation")
    infixes = spacy_data("lang.en.punctuation").TOKENIZER_INFIXES
    url_match = spacy_data("lang.tokenizer_exceptions").URL_MATCH
    return list(shared.TOKENIZER_PREFIXES), list(shared.TOKENIZER_SUFFIXES), list(infixes), url_match


def are_english_patterns(prefixes: Any, suffixes: Any, infixes: Any, url_match: Any) -> bool:
    """Whether these are spaCy's English ones, unchanged, and from a release that the tests have compared."""
    try:
        *affixes, english_url_match = _english_patterns()
        is_same_url = english_url_match.__self__ == url_match.__self__
        return is_same_url and affixes == [list(patterns or ()) for patterns in (prefixes, suffixes, infixes)]
    except (ImportError, AttributeError):
        return False


def _english_rules() -> Rules:
    prefixes, suffixes, infixes, url_match = _english_patterns()
    return Rules(
        _any_of(prefixes, before="^").match,
        _any_of(suffixes, after="$").search,
        _any_of(infixes).finditer,
        None,
        url_match,
        _special_cases(spacy_data("lang.en.tokenizer_exceptions").TOKENIZER_EXCEPTIONS, ORTH),
        letters_are_inert=True,
    )


def spacy_tokenizer(lang: str) -> Any:
    """A new tokenizer of spaCy's own."""
    import spacy

    try:
        spacy.util.get_lang_class(lang)
    except ImportError:
        warnings.warn(f"spaCy has no tokeniser for {lang!r}, so its multi-language one is used", stacklevel=2)
        lang = "xx"
    try:
        return spacy.blank(lang).tokenizer
    except ImportError as error:
        if lang == "ko":
            # Korean treebanks cut at spaces and punctuation, as this does, where MeCab gives morphemes.
            warnings.warn("Korean is cut at spaces and punctuation, as natto-py and MeCab are missing", stacklevel=2)
            return spacy.blank(lang, config={"nlp": {"tokenizer": {"@tokenizers": "spacy.Tokenizer.v1"}}}).tokenizer
        advice = f"Run: pip install {_PACKAGES[lang]}" if lang in _PACKAGES else str(error)
        raise TaggerError(
            f"spaCy needs another package to tokenise {lang!r}. {advice}. Text that is already in tokens needs none "
            "(--input tokens)"
        ) from None


def rules_or_tokenizer(lang: str) -> Any:
    """The language's `Rules`; or spaCy's tokenizer itself, for a language that it does not split at spaces."""
    if lang == "en":
        with suppress(ImportError, AttributeError):
            return _english_rules()
    tokenizer = spacy_tokenizer(lang)
    import spacy

    if type(tokenizer) is not spacy.tokenizer.Tokenizer:
        return tokenizer
    special_cases = _special_cases(tokenizer.rules, spacy.symbols.ORTH, "ORTH", "orth")
    affixes = tokenizer.prefix_search, tokenizer.suffix_search, tokenizer.infix_finditer
    return Rules(*affixes, tokenizer.token_match, tokenizer.url_match, special_cases)
