"""Keeps soft hyphens from hiding a token's end, as one in "cannot" or "shouldn't" would from a tokeniser's rules."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from ..segmentation.tokenise import Tokens
from .runs import as_written

_INSIDE_WORD = re.compile(r"(?<=\w)\xad+(?=\S)(?!\xad)")


def split_past_soft_hyphens(split: Callable[[Sequence[str]], Tokens], texts: Sequence[str]) -> Tokens:
    """Cuts texts as if they had none. Each token is still a slice of its text, with any that follow its letters."""
    bare = [_INSIDE_WORD.sub("", text) for text in texts]
    tokens = split(bare)
    words, starts = list(tokens.words), tokens.starts.copy()
    for text, plain, (first, stop) in zip(texts, bare, pairwise([0, *tokens.segment_stops]), strict=True):
        if len(plain) < len(text):
            prose = as_written(text).edited((*found.span(), "") for found in _INSIDE_WORD.finditer(text))
            origins = [*prose.starts.tolist(), len(text)]
            spans = zip(starts[first:stop].tolist(), words[first:stop], strict=True)
            words[first:stop] = [text[origins[start] : origins[start + len(word)]] for start, word in spans]
            starts[first:stop] = prose.starts[starts[first:stop]]
    return tokens._replace(words=words, starts=starts)
