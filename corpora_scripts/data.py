"""Finds the corpora, and cuts the splits that the docs report on."""

import csv
import os
from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path
from typing import Any

from spacy_hmm_tagger import read_corpus
from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.evaluation.gold import column_of
from spacy_hmm_tagger.storage.lines import read_lines

Split = tuple[list[Sentence], list[Sentence]]


def data_folder() -> Path:
    """Returns the folder that HMM_TAGGER_DATA names."""
    if not os.environ.get("HMM_TAGGER_DATA"):
        raise SystemExit("Set HMM_TAGGER_DATA to the folder that holds the corpora; docs/development.md says how.")
    return Path(os.environ["HMM_TAGGER_DATA"])


def cases(name: str) -> list[dict[str, str]]:
    """Returns the rows of a table in the folder `cases`."""
    with (Path(__file__).with_name("cases") / f"{name}.tsv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))


def raw_text(name: str) -> list[str]:
    """Returns the paragraphs of one source of untagged English."""
    return [line.text for line in read_lines(data_folder() / "text" / f"{name}.txt.gz")]


def ud_file(treebank: str, split: str) -> Path:
    """Returns one CoNLL-U file of Universal Dependencies."""
    return data_folder() / "ud" / f"{treebank}-ud-{split}.conllu"


def ud(treebank: str, split: str, column: Any = None) -> list[Sentence]:
    """Returns the sentences of that file."""
    return read_corpus(ud_file(treebank, split), column=column)


def words_of(sentences: list[Sentence]) -> list[list[Any]]:
    """Returns each sentence without its tags."""
    return column_of(sentences, 0)


def spacy_pipeline(*enable: str) -> Any:
    """Loads en_core_web_sm with those components, or with all but `ner`."""
    import spacy

    options: dict[str, Any] = {"enable": list(enable)} if enable else {"exclude": ["ner"]}
    folder = data_folder() / "en_core_web_sm"
    return spacy.load(folder if folder.exists() else "en_core_web_sm", **options)


def _cut(source: str, size: int) -> Split:
    sentences = read_corpus(source)
    return sentences[:size], sentences[size:]


def _whole_brown() -> Split:
    from nltk.corpus import brown

    test = brown.fileids()[9::10]
    train = [name for name in brown.fileids() if name not in test]
    return read_corpus(f"nltk:brown:{','.join(train)}"), read_corpus(f"nltk:brown:{','.join(test)}")


def _ud_split(treebank: str, column: str) -> Split:
    return ud(treebank, "train", column), ud(treebank, "test", column)


SPLITS: dict[str, Callable[[], Split]] = {
    "treebank": lambda: _cut("nltk:treebank", 3000),
    "Brown news": lambda: _cut("nltk:brown:news", 4160),
    "Brown whole": _whole_brown,
    "EWT UPOS": lambda: _ud_split("en_ewt", "upos"),
    "EWT XPOS": lambda: _ud_split("en_ewt", "xpos"),
    "French": lambda: _ud_split("fr_sequoia", "upos"),
    "Turkish": lambda: _ud_split("tr_imst", "upos"),
    "Vietnamese": lambda: _ud_split("vi_vtb", "upos"),
}


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    """Prints a table as Markdown, each row as soon as it is measured."""
    for row in chain([header, ["---"] * len(header)], rows):
        print(f"| {' | '.join(row)} |", flush=True)
