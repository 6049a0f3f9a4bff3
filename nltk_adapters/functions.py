"""Drop-in replacements for `nltk.pos_tag` and `nltk.pos_tag_sents`, and their kin for raw text and lemmas."""

import warnings
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

from spacy_hmm_tagger.engine import Labeller, Labels, SentenceLabeller, label_sentences, threads_for
from spacy_hmm_tagger.errors import TaggerError
from spacy_hmm_tagger.languages.catalogue import ENGLISH, two_letter_code
from spacy_hmm_tagger.languages.installed import how_to_get, installed_model
from spacy_hmm_tagger.tagger import Tagger
from spacy_hmm_tagger.text.normalise import as_tokens

from .labels import labels_for, states_by_label

Tagged = list[tuple[str, str]]
_NLTK_RUSSIAN = "rus"


def _tagger(lang: str) -> Tagger:
    if two_letter_code(lang) != ENGLISH and not installed_model(lang):
        # These are the errors that a call with such a language has always raised.
        raise TaggerError(how_to_get(lang)) if lang == _NLTK_RUSSIAN else NotImplementedError(how_to_get(lang))
    return Tagger.load(lang=lang)


@lru_cache(maxsize=16)
def _labels(tagger: Tagger, tagset: str | None) -> Labels:
    return labels_for(tagger.engine.states, tagset, is_english=tagger.lang == ENGLISH)


@lru_cache(maxsize=16)
def _labeller(tagger: Tagger, tagset: str | None) -> Labeller:
    return tagger.engine.decoder.labeller(_labels(tagger, tagset))


@cache
def _english_labeller(tagset: str | None) -> Labeller:
    return _labeller(Tagger.load(), tagset)


def goes_to_nltk(tagset: str | None, lang: str) -> bool:
    """Russian keeps NLTK's own tagger and tags, unless a tagset is asked for that only a downloaded model has."""
    if lang == _NLTK_RUSSIAN and tagset and tagset not in ("universal", "upos", "wordnet"):
        raise TaggerError(f"unknown tagset {tagset!r}; for Russian there are None, 'universal', 'upos' and 'wordnet'")
    return lang == _NLTK_RUSSIAN and tagset not in ("upos", "wordnet")


@cache
def _english_lemmatiser() -> SentenceLabeller:
    return Tagger.load().engine.labeller("lemma")


def pos_tag(tokens: Iterable[str], tagset: str | None = None, lang: str = "eng") -> Tagged:
    """Tags a list of tokens, as `nltk.pos_tag` does.

    Args:
        tokens: The tokens of one sentence, or of several in a row.
        tagset: None for NLTK's 45 Penn tags (or, in another language, its treebank's tags), "universal" for the 12
            tags of Petrov, Das and McDonald, "upos" for the 17 of Universal Dependencies, or "wordnet" for the n, v,
            a and r that `WordNetLemmatizer` takes.
        lang: "eng", or the code of a language that has been downloaded. "rus" goes to NLTK's own tagger, unless
            `tagset` is "upos" or "wordnet".

    Returns:
        A (token, tag) pair for each token.

    Raises:
        TypeError: `tokens` is one string, or a token is not a string.
        NotImplementedError: The language has not been downloaded.
        TaggerError: The tagset is unknown.

    Examples:
        >>> pos_tag(["Birds", "sing", "."])
        [('Birds', 'NNS'), ('sing', 'VBP'), ('.', '.')]
    """
    if lang == "eng":
        return _english_labeller(tagset).one(tokens)
    if goes_to_nltk(tagset, lang):
        return pos_tag_sents([tokens], tagset, lang)[0]
    return _labeller(_tagger(lang), tagset).one(tokens)


def pos_tag_sents(sentences: Iterable[Iterable[str]], tagset: str | None = None, lang: str = "eng") -> list[Tagged]:
    """Tags many sentences, as `nltk.pos_tag_sents` does. A list of 2,000 or more is shared among up to four threads.

    Args:
        sentences: Each sentence's tokens.
        tagset: As for `pos_tag`.
        lang: As for `pos_tag`.

    Returns:
        What `pos_tag` gives for each sentence.

    Raises:
        TypeError: A sentence is one string, or a token is not a string.
        NotImplementedError: The language has not been downloaded.
        TaggerError: The tagset is unknown.
    """
    if goes_to_nltk(tagset, lang):
        import nltk

        return list(nltk.pos_tag_sents(sentences, tagset, lang))
    return label_sentences(_labeller(_tagger(lang), tagset), sentences, threads_for(sentences))


def tag_text(text: str, tagset: str | None = None, lang: str = "eng") -> list[Tagged]:
    """Cuts raw text into sentences and tokens, and tags them. It needs none of NLTK's data.

    Args:
        text: Any amount of text. The tokens are those of spaCy's tokeniser.
        tagset: As for `pos_tag`.
        lang: "eng", or the code of a language that has been downloaded.

    Returns:
        A list of (token, tag) pairs for each sentence.

    Raises:
        TypeError: `text` is not a string.
        NotImplementedError: The language has not been downloaded.
        TaggerError: The tagset is unknown.

    Examples:
        >>> tag_text("Birds sing. Dogs bark.")
        [[('Birds', 'NNS'), ('sing', 'VBP'), ('.', '.')], [('Dogs', 'NNS'), ('bark', 'VBP'), ('.', '.')]]
    """
    tagger = _tagger(lang)
    return tagger.engine.tag_text(text, _labels(tagger, tagset))


def _are_pairs(tokens: list[Any]) -> bool:
    return all(isinstance(one, tuple) and len(one) == 2 and isinstance(one[1], str | None) for one in tokens)


@lru_cache(maxsize=16)
def _states_by_label(tagger: Tagger) -> dict[str, frozenset[int]]:
    return states_by_label(tagger.engine.states, is_english=tagger.lang == ENGLISH)


def lemmatize(tokens: Iterable[str] | Iterable[tuple[str, str | None]], lang: str = "eng") -> list[str]:
    """Gives the dictionary form of each token. It needs no tags, and none of NLTK's data.

    Args:
        tokens: The tokens of one sentence, or of several in a row. They may be (token, tag) pairs from any tagger,
            whose tags are then kept: the model's own, Penn's, UPOS, NLTK's universal ones or WordNet's.
        lang: "eng", or the code of a language that has been downloaded.

    Returns:
        One lemma for each token.

    Raises:
        TypeError: `tokens` is one string, or a token is not a string.
        NotImplementedError: The language has not been downloaded.

    Examples:
        >>> lemmatize(["Geese", "were", "flying"])
        ['goose', 'be', 'fly']
        >>> lemmatize([("leaves", "VBZ"), ("saw", "NN")])
        ['leave', 'saw']
    """
    lemmatiser = _english_lemmatiser() if lang == "eng" else _tagger(lang).engine.labeller("lemma")
    given: list[Any] = tokens if type(tokens) is list else as_tokens(tokens)
    if not given or type(given[0]) is str or not _are_pairs(given):
        return lemmatiser.one(given)
    states_of = _states_by_label(_tagger(lang))
    if unknown := sorted({tag for _, tag in given if tag and tag not in states_of}):
        warnings.warn(
            f"lemmatize does not know the tags {' '.join(unknown[:10])}, and tags those words itself", stacklevel=2
        )
    allowed = {place: states_of[tag] for place, (_, tag) in enumerate(given) if tag in states_of}
    return lemmatiser.one([word for word, _ in given], allowed)
