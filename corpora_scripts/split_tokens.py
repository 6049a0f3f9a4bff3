"""Scores the bundled model on tokens as `text.split()` cuts them, on its newest hard cases, and on nouns and verbs."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from nltk_adapters import lemmatize
from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.storage.lines import read_lines
from spacy_hmm_tagger.tagsets.annotation import annotation_of

from .bundled_scores import wrong_tags
from .data import cases, data_folder, print_table, ud
from .english.conventions import converted_ewt
from .english_cases import wrong_lemmas


class Chunk(NamedTuple):
    """What stands between two spaces."""

    text: str
    tag: str | None  # that of its one word that begins with a letter or digit; None unless it has just one
    has_parts: bool


def cut_at_spaces(sentence: Sentence) -> list[Chunk]:
    """Joins a treebank's words where no space stood between them. The words of a multiword token are joined too."""
    groups, is_open, in_contraction = list[Sentence](), False, 0
    for token in sentence:
        note = annotation_of(token)
        groups += [] if is_open else [[]]
        groups[-1].append(token)
        in_contraction = note.contraction[1] - 1 if note.contraction else max(in_contraction - 1, 0)
        is_open = in_contraction > 0 or note.space_after is False
    chunks = []
    for group in groups:
        real = [token for token in group if token[0][0].isalnum() and token[0].lower() not in ("n't", "n’t")]
        tag = real[0][1] if len(real) == 1 else group[0][1] if len(group) == 1 else None
        chunks.append(Chunk("".join(token[0] for token in group), tag, len(group) > 1))
    return chunks


def split_scores(tagger: Tagger, sentences: list[Sentence]) -> tuple[float, float]:
    """XPOS on the tokens that have a mark or a clitic on them, and on the others."""
    chunked = list(map(cut_at_spaces, sentences))
    tags = chain(*tagger.tag_sents([[chunk.text for chunk in chunks] for chunks in chunked]))
    hits: dict[bool, list[bool]] = {True: [], False: []}
    for chunk, tag in zip(chain(*chunked), tags, strict=True):
        hits[chunk.has_parts] += [tag == chunk.tag] * (chunk.tag is not None)
    return 100 * sum(hits[True]) / len(hits[True]), 100 * sum(hits[False]) / len(hits[False])


def _noun_verb_cases() -> Iterator[tuple[list[str], int, bool]]:
    """Yields each sentence, the place of its marked word, and whether that is a verb."""
    rows: list[list[str]] = []
    for line in chain((line.text for line in read_lines(data_folder() / "noun-verb" / "dev.conll.gz")), [""]):
        if line.startswith("#"):
            continue
        if line.strip():
            rows.append(line.split("\t"))
            continue
        for place, row in enumerate(rows):
            if "POS=" in row[5]:
                yield [one[1] for one in rows], place, "POS=VERB" in row[5]
        rows = []


def noun_verb_scores(tagger: Tagger) -> tuple[float, float]:
    """The share of marked words that get a verb's tag just when they are verbs: of all, and of those not in -ing."""
    hits = [
        (words[place].lower().endswith("ing"), tagger.tag(words)[place].startswith("VB") == is_verb)
        for words, place, is_verb in _noun_verb_cases()
    ]
    without_ing = [is_right for is_ing, is_right in hits if not is_ing]
    return 100 * sum(is_right for _, is_right in hits) / len(hits), 100 * sum(without_ing) / len(without_ing)


def _rows(tagger: Tagger) -> Iterator[list[str]]:
    for name, sentences in ("GUM dev", ud("en_gum", "dev")), ("EWT dev", converted_ewt("dev")):
        scores = "{:.2f} / {:.2f}".format(*split_scores(tagger, sentences))
        yield [f"{name} cut at spaces: tokens with a mark or clitic / the others", scores]
    wrong = {
        "hard-english-3": wrong_tags(tagger.tag, "hard-english-3"),
        "lemmas-3": wrong_lemmas(lemmatize, "lemmas-3"),
    }
    for name, mistakes in wrong.items():
        yield [f"{name}.tsv, of {len(cases(name))}", str(len(cases(name)) - len(mistakes))]
    yield ["Noun Verb: all / without -ing", "{:.1f} / {:.1f}".format(*noun_verb_scores(tagger))]


if __name__ == "__main__":
    print_table(["", "ours"], _rows(Tagger.load()))
