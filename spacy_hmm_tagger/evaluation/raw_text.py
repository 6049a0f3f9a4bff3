"""Scores a model on a treebank's raw text, cut by the tokeniser that users get."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..corpus.formats.conllu import Block
from ..engine import batched, named
from ..errors import TaggerError
from ..storage.lines import excerpt
from ..tagger import Tagger


class _GoldToken(NamedTuple):
    start: int
    text: str
    tag: str
    is_contraction: bool


def _gold_tokens(block: Block, field: str) -> Iterator[_GoldToken]:
    """The tokens as they are written. A contraction has its first word's tag."""
    if block.text is None:
        raise block.lines[min(block.words)].error("this sentence has no `# text =` comment to score on")
    words, tags, contractions = block.column("FORM"), block.column(field), block.surface()[1]
    place = offset = 0
    while place < len(words):
        text, size = contractions.get(place, (words[place], 1))
        start = block.text.find(text, offset)
        if start < 0 or block.text[offset:start].strip():
            raise block.lines[list(block.words)[place]].error(f"{excerpt(text)} does not come next in `# text`")
        yield _GoldToken(start, text, tags[place], size > 1)
        place, offset = place + size, start + len(text)


def evaluate_raw_text(tagger: Tagger, blocks: Iterable[Block], name: str, lang: str | None, top: int) -> dict[str, Any]:
    """`name` is "xpos" or "upos".

    A gold token is right if the token that covers its first character has its tag. `f1` is stricter: there a token
    must also have the gold token's start and end.
    """
    engine = tagger.engine
    labels = engine.states.column("upos" if name == "upos" and tagger.has_upos else "tag")
    counts, mismatches = Counter[str](), Counter[tuple[str, str]]()
    for batch in batched((block for block in blocks if block.words), 500):
        gold = [list(_gold_tokens(block, name.upper())) for block in batch]
        words, starts, spaces, stops = engine.tokenise([block.text or "" for block in batch], lang)
        tags = named(engine.analyse(words, stops, spaces).states, labels)
        counts["predicted"] += len(words)
        for tokens, first, stop in zip(gold, [0, *stops], stops, strict=False):
            covering = np.searchsorted(starts[first:stop], [token.start for token in tokens], "right") + first - 1
            last = np.searchsorted(starts[first:stop], [token.start + len(token.text) for token in tokens]) + first
            for token, at, after in zip(tokens, covering.tolist(), last.tolist(), strict=True):
                is_same = at >= first and words[at] == token.text and starts[at] == token.start
                is_right = at >= first and tags[at] == token.tag
                counts.update(gold=1, same=int(is_same), right=int(is_right), exact=int(is_same and is_right))
                if token.is_contraction:
                    counts.update(contractions=1, right_contractions=int(is_right))
                if not is_same:
                    mismatches[token.text, " | ".join(words[at:after])] += 1
    if not counts["gold"]:
        raise TaggerError("the gold data has no sentences to score")
    both = counts["gold"] + counts["predicted"]
    return {
        "column": name,
        "tokens": counts["gold"],
        "accuracy": counts["right"] / counts["gold"],
        "f1": 2 * counts["exact"] / both,
        "tokenisation_f1": 2 * counts["same"] / both,
        "contractions": counts["contractions"],
        "contraction_accuracy": counts["right_contractions"] / counts["contractions"]
        if counts["contractions"]
        else None,
        "mismatches": [{"gold": gold, "cut_as": cut, "count": n} for (gold, cut), n in mismatches.most_common(top)],
    }
