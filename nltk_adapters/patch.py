"""Makes NLTK's own `pos_tag` use this tagger, also in libraries that have imported it already.

Replacing `nltk.pos_tag` would miss those. But it looks its helpers up at each call, so they are what is replaced.
"""

import os
import threading
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any

from spacy_hmm_tagger.tagger import Tagger

from .functions import Tagged, goes_to_nltk, pos_tag

_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    # A fork waits for a patch that is half made, so the child gets a free lock and a whole NLTK.
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)
_patches: set["Patch"] = set()
_originals: dict[tuple[object, str], Any] = {}


class _StandIn:
    """What NLTK takes for its perceptron tagger."""

    def __init__(self, lang: str | None) -> None:
        self._lang = lang or "eng"

    def tag(self, tokens: Iterable[str]) -> Tagged:
        return pos_tag(tokens, None, self._lang)


class _SentenceSplitter:
    """Stands in for Punkt where its data is not installed."""

    def span_tokenize(self, text: str) -> list[tuple[int, int]]:
        return [(words[0].start, words[-1].end) for words in Tagger.load().annotate(text)]

    def tokenize(self, text: str) -> list[str]:
        return [text[start:end] for start, end in self.span_tokenize(text)]


def _tag_replacements(module: Any) -> dict[str, Callable[..., Any]]:
    nltk_get_tagger, nltk_pos_tag = module._get_tagger, module._pos_tag

    def get_tagger(lang: str | None = None) -> _StandIn:
        return _StandIn(lang)

    def tag(tokens: Any, tagset: str | None = None, tagger: Any = None, lang: str = "eng") -> Any:
        if not isinstance(tagger, _StandIn):
            return nltk_pos_tag(tokens, tagset, tagger, lang)
        if goes_to_nltk(tagset, lang):
            return nltk_pos_tag(tokens, tagset, nltk_get_tagger(lang), lang)
        return pos_tag(tokens, tagset, lang)

    return {"_get_tagger": get_tagger, "_pos_tag": tag}


def _tokenize_replacements(module: Any) -> dict[str, Callable[..., Any]]:
    # Before NLTK 3.8.2, Punkt was loaded by the path of its pickle.
    name = "_get_punkt_tokenizer" if hasattr(module, "_get_punkt_tokenizer") else "load"
    get_punkt = getattr(module, name)
    missing: set[str] = set()

    def get_splitter(language: str = "english", *arguments: Any, **options: Any) -> Any:
        if language not in missing:
            try:
                return get_punkt(language, *arguments, **options)
            except LookupError:
                if language not in ("english", "tokenizers/punkt/english.pickle"):
                    raise
                # Looking for the data again at each sentence would be slow.
                missing.add(language)
        return _SentenceSplitter()

    return {name: get_splitter}


class Patch:
    """From `patch_nltk`. NLTK is as it was once every patch has been undone. As a context manager, it undoes itself."""

    def undo(self) -> None:
        """Takes this patch back. Doing so twice does no harm."""
        with _lock:
            _patches.discard(self)
            while _originals and not _patches:
                (owner, name), original = _originals.popitem()
                setattr(owner, name, original)

    def __enter__(self) -> "Patch":
        return self

    def __exit__(self, *_: object) -> None:
        self.undo()


def patch_nltk() -> Patch:
    """Makes `nltk.pos_tag` and `nltk.pos_tag_sents` give this tagger's tags, wherever they were imported.

    So does a `PerceptronTagger()` that is made under the patch, for as long as it lives. One that is given a language
    or a model of its own, or is of a subclass, stays NLTK's.

    If Punkt's data is not installed, NLTK also gets this tagger's English sentence boundaries, so that `word_tokenize`
    and TextBlob work with no data at all.

    Returns:
        The patch. Call its `undo`, or use it in a `with` statement.

    Examples:
        >>> import nltk
        >>> with patch_nltk():
        ...     nltk.pos_tag(["Birds", "sing", "."])
        [('Birds', 'NNS'), ('sing', 'VBP'), ('.', '.')]
    """
    from .perceptron import perceptron_replacements

    tag, tokenize = import_module("nltk.tag"), import_module("nltk.tokenize")
    with _lock:
        if not _patches:
            for owner, replacements in (
                (tag, _tag_replacements(tag)),
                (tokenize, _tokenize_replacements(tokenize)),
                (tag.PerceptronTagger, perceptron_replacements()),
            ):
                for name, replacement in replacements.items():
                    _originals[owner, name] = getattr(owner, name)
                    setattr(owner, name, replacement)
        patch = Patch()
        _patches.add(patch)
    return patch
