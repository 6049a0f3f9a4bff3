"""Scores models on raw text by the CoNLL 2018 measures, beside the published scores."""

import argparse
from collections.abc import Iterator
from typing import Any

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.formats.conllu import read_blocks
from spacy_hmm_tagger.evaluation.raw_text import evaluate_raw_text
from spacy_hmm_tagger.storage.lines import read_lines

from .data import cases, print_table, ud, ud_file

# Each treebank, and the split that it is trained on.
TREEBANKS = {
    **dict.fromkeys(("fr_sequoia", "tr_imst", "cy_ccg", "vi_vtb", "th_tud"), "train"),
    **dict.fromkeys(("zh_gsdsimp", "he_htb", "de_gsd", "pt_bosque"), "dev"),
}
SYSTEMS = ("UDPipe 1", "UDPipe 2", "Stanza")
_COLUMNS = {"Words": "words", "Sentences": "sentences", "UPOS": "upos", "UFeats": "feats", "Lemmas": "lemma"}


def trained(treebank: str, **options: Any) -> Tagger:
    """Trains a model on the treebank's one split."""
    return Tagger.train(ud(treebank, TREEBANKS.get(treebank, "dev")), lang=treebank[:2], **options)


def raw_scores(tagger: Tagger, treebank: str) -> dict[str, float]:
    """Returns the scores on the test file, as percentages."""
    blocks = read_blocks(read_lines(ud_file(treebank, "test")))
    scores = evaluate_raw_text(tagger.engine, blocks, "upos", None, 0)["conll18"]
    return {measure: 100 * score for measure, score in scores.items()}


def _published(treebank: str, measures: list[str]) -> Iterator[str]:
    rows = {row["system"]: row for row in cases("published") if (row["treebank"], row["mode"]) == (treebank, "raw")}
    for system in SYSTEMS:
        yield " / ".join(rows[system][_COLUMNS[measure]] or "–" for measure in measures) if system in rows else ""


def _rows(as_downloaded: bool, measures: list[str]) -> Iterator[list[str]]:
    for treebank, split in TREEBANKS.items():
        if as_downloaded and split == "train":
            sentences = ud(treebank, "train") + ud(treebank, "dev")
            tagger = Tagger.train(sentences, lang=treebank[:2], dictionary="auto", context=True)
        elif not as_downloaded:
            tagger = trained(treebank)
        else:
            continue
        scores = raw_scores(tagger, treebank)
        ours = " / ".join(f"{scores[measure]:.2f}" if measure in scores else "–" for measure in measures)
        yield [treebank + ", trained on dev" * (split == "dev"), ours, *_published(treebank, measures)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--downloaded", action="store_true", help="train as `hmm-tagger download` does")
    is_downloaded = parser.parse_args().downloaded
    shown = list(_COLUMNS)[: 5 if is_downloaded else 3]
    print_table([" / ".join(shown), "ours", *SYSTEMS], _rows(is_downloaded, shown))
