"""spaCy's own tokeniser, set up to give our tokens, and sooner. It takes most of the ready pipeline's time."""

import re
from collections.abc import Callable
from typing import Any

from spacy import util
from spacy.language import Language
from spacy.tokenizer import Tokenizer

from .data import RUN_ON_INFIX, english_patterns

_REMEMBERED_CHUNKS = 200_000  # spaCy's default is 10,000
# Each English pattern is a long list of alternatives, which would be tried at every character. These say where one
# can begin, or what it must hold.
_PREFIX_GUARD = "^"
_SUFFIX_GUARD = "(?=[^a-zA-Z]|(?<=[0-9]).)"
_INFIX_GUARD = "(?=[^a-zA-Z])"
_URL_GUARD = r"(?=.*\.)"


def _has_english_patterns(defaults: Any) -> bool:
    """Says whether a language's patterns are spaCy's English ones, unchanged, and from a checked release."""
    try:
        *affixes, url_match = english_patterns()
        theirs = [list(patterns or ()) for patterns in (defaults.prefixes, defaults.suffixes, defaults.infixes)]
        return affixes == theirs and url_match.__self__ == defaults.url_match.__self__
    except (ImportError, AttributeError):
        return False


def _guarded(guard: str, method: Any) -> Callable[..., Any]:
    """Returns the same method, such as `search`, of a pattern that starts with the guard."""
    pattern = method.__self__.pattern.removeprefix("(?u)")
    guarded: Callable[..., Any] = getattr(re.compile(f"{guard}(?:{pattern})"), method.__name__)
    return guarded


def quick_tokenizer(nlp: Language) -> Tokenizer:
    """Any other patterns than spaCy's English ones are left as they are."""
    defaults: Any = nlp.Defaults
    if _has_english_patterns(defaults):
        tokenizer = Tokenizer(
            nlp.vocab,
            rules=defaults.tokenizer_exceptions,
            prefix_search=_guarded(_PREFIX_GUARD, util.compile_prefix_regex(defaults.prefixes).search),
            suffix_search=_guarded(_SUFFIX_GUARD, util.compile_suffix_regex(defaults.suffixes).search),
            infix_finditer=_guarded(_INFIX_GUARD, util.compile_infix_regex([*defaults.infixes, RUN_ON_INFIX]).finditer),
            token_match=defaults.token_match,
            url_match=_guarded(_URL_GUARD, defaults.url_match),
        )
    else:
        tokenizer = util.registry.tokenizers.get("spacy.Tokenizer.v1")()(nlp)
    tokenizer.max_cache_size = _REMEMBERED_CHUNKS
    return tokenizer
