"""Scores a model on a treebank's raw text, cut as it is for users."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, groupby
from typing import Any

from ..corpus.formats.conllu import Block
from ..engine import Engine, named
from ..errors import TaggerError
from ..storage.lines import excerpt
from ..tagsets.ud import main_word
from .conll18 import ScoredWord, Sentence, conll18_scores

_NEW_PARAGRAPH = re.compile(r"#\s*new(par|doc)\b")


def gold_sentence(block: Block) -> Sentence:
    """Returns the tokens as they are written, each with its words."""
    if block.text is None:
        raise block.lines[min(block.words)].error("this sentence has no `# text =` comment to score on")
    words = list(map(ScoredWord, *map(block.column, ("FORM", "UPOS", "XPOS", "FEATS", "LEMMA"))))
    tokens, contractions, place, rest = [], block.surface()[1], 0, "".join(block.text.split())
    while place < len(words):
        text, size = contractions.get(place, (words[place].form, 1))
        if not rest.startswith(bare := "".join(text.split())):
            raise block.lines[list(block.words)[place]].error(f"{excerpt(text)} does not come next in `# text`")
        tokens.append((text, words[place : place + size]))
        place, rest = place + size, rest[len(bare) :]
    return tokens


def paragraphs_of(blocks: Iterable[Block]) -> Iterator[str]:
    """Yields the treebank's text, with a break only at `# newpar` and `# newdoc`."""
    parts: list[str] = []
    for block in blocks:
        # A block holds every line up to the next one's first row, and so that one's comments.
        if block.words:
            parts += [block.text or "", " " * block.surface()[0][-1]]
        later = block.lines[max(block.words, default=0) :]
        if parts and any(_NEW_PARAGRAPH.match(line.text) for line in later):
            yield "".join(parts)
            parts = []
    if parts:
        yield "".join(parts)


def found_sentences(engine: Engine, paragraphs: Sequence[str], lang: str | None = None) -> list[Sentence]:
    """Returns what the model makes of them."""
    tokens = engine.tokenise(paragraphs, lang)
    found = engine.analyse_text(tokens, columns=engine.columns, split_multiword=True)
    tags, nothing = named(found.states, engine.states.tags), ["_"] * len(found.words)
    upos = named(found.states, engine.states.column("upos")) if engine.states.has_upos else tags
    feats = nothing if found.morphs is None else named(found.morphs, engine.morphs)
    words = map(ScoredWord, found.words, upos, tags, feats, found.lemmas or nothing)
    places = range(len(found.words)) if found.tokens is None else found.tokens.tolist()
    return [
        [(tokens.words[at], [word for _, word in group]) for at, group in groupby(sentence, lambda pair: pair[0])]
        for sentence in found.by_sentence(list(zip(places, words, strict=True)))
    ]


def _token_scores(gold: list[Sentence], found: list[Sentence], name: str, top: int) -> dict[str, Any]:
    """A gold token is right if the token that covers its first character has its tag."""

    def placed(sentences: list[Sentence]) -> tuple[list[Any], list[int], list[str]]:
        tokens = list(chain.from_iterable(sentences))
        tags = [getattr(words[main_word([word.upos for word in words])], name) for _, words in tokens]
        return tokens, list(accumulate((len("".join(text.split())) for text, _ in tokens), initial=0)), tags

    (tokens, starts, tags), (ours, our_starts, our_tags) = placed(gold), placed(found)
    counts, mismatches = Counter[str](), Counter[tuple[str, str]]()
    for place, (text, words) in enumerate(tokens):
        first, stop = bisect_right(our_starts, starts[place]) - 1, bisect_right(our_starts, starts[place + 1] - 1)
        is_same = our_starts[first : first + 2] == starts[place : place + 2]
        is_right = our_tags[first : first + 1] == [tags[place]]
        counts.update(same=int(is_same), right=int(is_right), exact=int(is_same and is_right))
        if len(words) > 1:
            counts.update(contractions=1, right_contractions=int(is_right))
        if not is_same:
            mismatches[text, " | ".join(cut for cut, _ in ours[first:stop])] += 1
    both, contractions = len(tokens) + len(ours), counts["contractions"]
    return {
        "tokens": len(tokens),
        "accuracy": counts["right"] / len(tokens),
        "f1": 2 * counts["exact"] / both,
        "tokenisation_f1": 2 * counts["same"] / both,
        "contractions": contractions,
        "contraction_accuracy": counts["right_contractions"] / contractions if contractions else None,
        "mismatches": [{"gold": text, "cut_as": cut, "count": n} for (text, cut), n in mismatches.most_common(top)],
    }


def evaluate_raw_text(engine: Engine, blocks: Iterable[Block], name: str, lang: str | None, top: int) -> dict[str, Any]:
    """Returns the CoNLL 2018 measures that the model has, and how its tokens differ. `name` is "xpos" or "upos"."""
    blocks = list(blocks)
    gold = [gold_sentence(block) for block in blocks if block.words]
    if not gold:
        raise TaggerError("the gold data has no sentences to score")
    found = found_sentences(engine, list(paragraphs_of(blocks)), lang)
    lacks = {"XPOS": name != "xpos", "UFeats": "morph" not in engine.columns, "Lemmas": "lemma" not in engine.columns}
    scores = {measure: score for measure, score in conll18_scores(gold, found).items() if not lacks.get(measure)}
    return {"column": name, "conll18": scores, **_token_scores(gold, found, name, top)}
