"""Lemmatises all the untagged English, and lists the lemmas that are worth reading."""

import argparse
import random
from collections import Counter

from spacy_hmm_tagger import Tagger

from .data import raw_text
from .english.dictionary import entries
from .english.texts import MASC, SOURCES

Triple = tuple[str, str, str]  # a word, its tag and its lemma


def sweep(tagger: Tagger) -> Counter[Triple]:
    """Counts how often each triple comes."""
    paragraphs = (paragraph for source in SOURCES if source != MASC for paragraph in raw_text(source))
    words = (word for paragraph in paragraphs for sentence in tagger.annotate(paragraph) for word in sentence)
    return Counter((word.text, word.tag, word.lemma or "") for word in words)


def suspicion(triple: Triple, known: set[str]) -> str | None:
    """Says why a lemma may be wrong, if there is a reason."""
    word, tag, lemma = triple[0].lower(), triple[1], triple[2].lower()
    if word == lemma:
        is_inflected = tag in ("NNS", "VBD", "VBG", "VBZ", "JJR", "JJS") and word.isalpha() and word not in known
        return "an inflected word is left alone" if is_inflected else None
    if not word.isalpha():
        return None if word.replace(",", "") == lemma else "a token with marks is changed"
    if tag.startswith("NNP"):
        return "a name is changed"
    if tag in ("NN", "VB", "JJ", "RB") or word[:2] != lemma[:2]:
        return "a base form or a stem is changed"
    return None if lemma in known else "the lemma is not in the dictionary"


def main() -> None:
    """Prints each kind's commonest triples, or a random sample of the words that change."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", help="by default the bundled one")
    parser.add_argument("--top", type=int, default=100, help="how many of each kind to list")
    parser.add_argument("--sample", type=int, help="list this many distinct (word, tag) pairs that change instead")
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    counts = sweep(Tagger.load(asked.model))
    if asked.sample:
        changed = {
            triple[:2]: triple for triple, _ in counts.most_common()[::-1] if triple[0].lower() != triple[2].lower()
        }
        print(*map("/".join, random.Random(asked.seed).sample(sorted(changed.values()), asked.sample)))
        return
    known, kinds = {entry.lemma for entry in entries()}, dict[str, list[str]]()
    for triple, _ in counts.most_common():
        if kind := suspicion(triple, known):
            kinds.setdefault(kind, []).append("/".join(triple))
    for kind, triples in sorted(kinds.items()):
        print(f"{kind} ({len(triples):,}):", *triples[: asked.top], "\n")


if __name__ == "__main__":
    main()
