"""Adds to a treebank the tokens that a model will meet in real text.

A treebank splits French "du" into "de le", and a tokeniser may cut "peut-être" where the treebank does not. A token
that covers several words takes its main word's tags, lemma and features. A piece of a word takes that word's tags.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any

from ..tagsets.annotation import Annotation, TaggedWord, annotated, annotation_of
from ..tagsets.ud import main_word
from ..text.case import is_symbol
from .tokenise import Tokeniser

Token = tuple[Any, ...]
# A tokeniser that cuts more of the words than this, as one for Chinese characters does, would drown the treebank.
_MOST_RECUT_SHARE = 0.6


def as_written(sentence: Sequence[Token]) -> list[Token]:
    """Returns the sentence with each contraction as one token."""
    written, place = [], 0
    while place < len(sentence):
        token, note = sentence[place], annotation_of(sentence[place])
        text, size = note.contraction or (token[0], 1)
        if size > 1 and place + size <= len(sentence):
            space_after = annotation_of(sentence[place + size - 1]).space_after
            token = sentence[place + main_word([word[-1] for word in sentence[place : place + size]])]
            note = annotation_of(token)
            token = annotated((text, *token[1:]), Annotation(note.lemma, note.morph, space_after, None, note.is_typo))
        else:
            size = 1
        written.append(token)
        place += size
    return written


class SurfaceForms:
    """Follows each sentence with the other ways that it may be cut. `added` counts the tokens that this brings.

    Unless `keeps_whole`, only the new tokens and their neighbours keep their tags, so the rest is not counted twice.
    """

    def __init__(self, find_tokeniser: Callable[[], Tokeniser | None], *, keeps_whole: bool) -> None:
        self._find_tokeniser, self._keeps_whole = find_tokeniser, keeps_whole
        self._marks: dict[str, Token] = {}  # how the corpus tags each punctuation mark
        self.added = 0

    def _piece(self, text: str, whole: Token, is_start: bool) -> Token:
        if text == whole[0]:
            return whole
        if is_start and len(text) > len(whole[0]):
            return annotated((text, *whole[1:]), annotation_of(whole)._replace(lemma=None))
        if is_symbol(text) and not is_symbol(whole[0]):
            return self._marks.get(text, (text, None))
        return annotated((text, *whole[1:]), Annotation(morph=annotation_of(whole).morph))

    def _as_tokenised(self, written: Sequence[Token]) -> Sequence[Token]:
        spaces = [annotation_of(token).space_after for token in written]
        tokeniser = None if None in spaces else self._find_tokeniser()
        if tokeniser is None:
            return written
        self._marks.update((token[0], token) for token in written if len(token[0]) == 1 and is_symbol(token[0]))
        texts = [token[0] + " " * bool(space) for token, space in zip(written, spaces, strict=True)]
        token_starts, tokens = list(accumulate(map(len, texts), initial=0)), tokeniser.split(["".join(texts)])
        if len(tokens.words) > (1 + _MOST_RECUT_SHARE) * len(written) + 4:
            return written
        places = [
            (word, start, bisect_right(token_starts, start) - 1)
            for word, start in zip(tokens.words, tokens.starts.tolist(), strict=True)
        ]
        return [self._piece(word, written[at], start == token_starts[at]) for word, start, at in places]

    def _additions(self, sentence: Sequence[Token], earlier: Sequence[Token]) -> list[Token]:
        """Returns what of a sentence is worth learning, after an earlier cutting of it was."""
        old = set(map(id, earlier))
        new_places = [place for place, token in enumerate(sentence) if id(token) not in old]
        if self._keeps_whole or not new_places:
            return list(sentence) if new_places else []
        tagged = {near for place in new_places for near in (place - 1, place, place + 1)}
        # An untagged word on each side keeps the rest from being taken for the sentence's edge.
        kept = sorted({near for place in tagged for near in (place - 1, place, place + 1) if 0 <= near < len(sentence)})
        return [sentence[place] if place in tagged else (sentence[place][0], None) for place in kept]

    def __call__(self, sentences: Iterable[Any]) -> Iterator[Any]:
        """Yields the sentences, each followed by what its other cuttings add."""
        for given in sentences:
            sentence = list(given) if isinstance(given, Iterator) else given
            yield sentence
            if isinstance(sentence, list | tuple) and TaggedWord in map(type, sentence):
                written = as_written(sentence)
                for addition in (
                    self._additions(written, sentence),
                    self._additions(self._as_tokenised(written), written),
                ):
                    if any(any(token[1:]) for token in addition):
                        self.added += len(addition)
                        yield addition
