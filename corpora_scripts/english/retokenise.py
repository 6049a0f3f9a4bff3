"""Tagged sentences as NLTK's and spaCy's tokenisers would cut them, so that the model has met both habits."""

from collections.abc import Callable
from functools import cache
from typing import Any

from spacy_hmm_tagger.corpus.selection import Sentence

_MODIFIED = ("NN", "NNS", "NNP", "NNPS", "JJ")
_BARE_CLITICS = {("nt", "RB"), ("m", "VBP"), ("ve", "VBP"), ("s", "VBZ"), ("s", "POS"), ("re", "VBP")}


def _compound_tags(parts: Sentence, following: str) -> tuple[Any, ...]:
    """Follows the classic Penn convention: a hyphenated modifier is an adjective, and a name or number stays one."""
    tags = {tag for _, tag, _ in parts[::2]}
    if tags == {"CD"} or tags <= {"NNP", "NNPS"} or (following not in _MODIFIED and parts[-1][1] in _MODIFIED):
        return parts[-1][1:]
    return ("NN", "NOUN") if following not in _MODIFIED and parts[-1][1] in ("RP", "IN") else ("JJ", "ADJ")


def _joined(sentence: Sentence) -> Sentence:
    """Joins hyphenated words, hashtags, and contractions typed with no apostrophe, each into one token."""
    joined: Sentence = []
    start = 0
    while start < len(sentence):
        stop = start + 1
        while stop + 1 < len(sentence) and sentence[stop][:2] == ("-", "HYPH") and sentence[stop + 1][0].isalnum():
            stop += 2
        parts = sentence[start:stop]
        if len(parts) > 1 and parts[0][0].isalnum():
            following = sentence[stop][1] if stop < len(sentence) else ""
            joined.append(("".join(part[0] for part in parts), *_compound_tags(parts, following)))
        elif joined and len(parts) == 1 and parts[0][:2] in _BARE_CLITICS and joined[-1][0].isalpha():
            joined[-1] = (joined[-1][0] + parts[0][0], *joined[-1][1:])
        elif joined and joined[-1][0] == "#" and parts[0][0][0].isalpha():
            joined[-1] = ("#" + parts[0][0], "NN", "NOUN")
        else:
            joined += parts
        start = stop
    return joined


def _split(sentence: Sentence, cut: Callable[[str], list[str]]) -> Sentence:
    """The pieces of a word keep its tags, apart from the marks between them."""
    split: Sentence = []
    for word, tag, upos in sentence:
        is_compound = any(map(str.isalpha, word)) and any(mark in word for mark in "-@#:&/")
        for piece in cut(word) if is_compound else [word]:
            if piece == word or tag == "ADD" or any(map(str.isalnum, piece)):
                split.append((piece, tag, upos))
            else:
                split.append((piece, *{"-": ("HYPH", "PUNCT"), "&": ("CC", "CCONJ")}.get(piece, ("SYM", "SYM"))))
    return split


@cache
def _cutters() -> tuple[Callable[[str], list[str]], Callable[[str], list[str]]]:
    import spacy
    from nltk.tokenize import NLTKWordTokenizer

    by_nltk, by_spacy = NLTKWordTokenizer(), spacy.blank("en").tokenizer
    return lambda word: by_nltk.tokenize(f"{word} x")[:-1], lambda word: [token.text for token in by_spacy(word)]


def tokenisations(sentence: Sentence) -> list[Sentence]:
    """Returns the sentence as given, then each other way of cutting it."""
    by_nltk, by_spacy = _cutters()
    ways = (sentence, _split(_joined(sentence), by_nltk), _split(sentence, by_spacy))
    return [list(way) for way in dict.fromkeys(map(tuple, ways))]
