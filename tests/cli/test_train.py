import itertools
import re
from pathlib import Path

import pandas as pd
import pytest
import toy

from spacy_hmm_tagger import Tagger, read_corpus

SAVED = toy.CASES / "saved"


def test_train_with_a_map_options_and_a_base(cli):
    Path("odd.txt").write_text("le/d chat/n\n")
    assert "--tag-map" in cli("train", "odd.txt", "-o", "a.hmm", "--lang", "fr").stderr
    assert cli("tag", "-m", "a.hmm", stdin="l'chat").stdout == "l'/d chat/n\n"
    Path("map.csv").write_text("tag;upos\nd;DET\nn;NOUN\n")
    cli("train", "odd.txt", "-o", "a.hmm", "--tag-map", "map.csv", "--method", "bigram", "--option", "end_state=False")
    assert "end" not in Tagger.load("a.hmm").textbook.tables()
    Path("more.txt").write_text("dort/v\n")
    cli("train", "more.txt", "--from", "a.hmm", "--weight", 2, "-o", "a.hmm")
    assert Tagger.load("a.hmm").tags == ("d", "n", "v")


def test_train_says_what_it_read(cli):
    Path("numbers.jsonl").write_text('{"tokens": ["a", "dog", ","], "pos_tags": [1, 0, 2]}')
    Path("names.txt").write_text("NN\nDT\n,\n")
    for labels in ("names.txt", "NN DT ,"):
        said = cli("train", "numbers.jsonl", "--labels", labels, "-o", "m").stderr
        assert "as JSON Lines (word from 'tokens', tag from 'pos_tags'): a/DT dog/NN ,/," in said


@pytest.mark.parametrize("name", ["corpus.xlsx", "corpus.parquet"])
def test_a_workbook_or_parquet_trains_as_csv_does(cli, name):
    (pd.read_excel if name.endswith("xlsx") else pd.read_parquet)(SAVED / name).to_csv("corpus.csv", index=False)
    assert read_corpus(SAVED / name) == read_corpus("corpus.csv")
    cli("train", SAVED / name, "-o", "model.hmm")
    assert len(Tagger.load("model.hmm").tags) > 1


def test_a_mistyped_upos_is_named_with_its_line(cli):
    assert re.search(r"(?s)line 4.*NOUM|NOUM.*line 4", cli("train", SAVED / "typo-tags.csv", "-o", "model.hmm").stderr)


@pytest.mark.parametrize("name", ["map.tsv", "map.txt"])
@pytest.mark.parametrize("mark", ",;")
def test_a_tag_map_is_cut_at_its_marks_whatever_it_is_called(cli, name, mark):
    Path("odd.txt").write_text("le/d chat/n\n")
    Path(name).write_text(f"d{mark}DET\nn{mark}NOUN\n")
    cli("train", "odd.txt", "--tag-map", name, "-o", "model.hmm")
    assert Tagger.load("model.hmm").tag(["le", "chat"], column="upos") == ["DET", "NOUN"]


def test_a_tag_map_matches_in_either_unicode_form(cli):
    cli("train", SAVED / "nfd-corpus.txt", "--tag-map", SAVED / "nfd-map.csv", "-o", "model.hmm")
    assert Tagger.load("model.hmm").tag(["ka", "kai"], column="upos") == ["AUX", "VERB"]


def test_a_dictionary_without_lemmas_in_the_corpus_is_warned_of(cli):
    said = cli("train", SAVED / "no-lemmas.txt", "--dictionary", SAVED / "forms.tsv", "-o", "model.hmm").stderr
    assert "no lemmas" in said


def test_a_treebank_with_too_many_fine_tags_trains_on_its_upos(cli, tmp_path):
    numbers = itertools.count()
    tagged = [[(word, f"T{next(numbers)}", upos) for word, _, upos in words] for words in toy.sentences(600)]
    assert next(numbers) > 4096
    said = cli("train", toy.write(tmp_path / "fine.conllu", toy.conllu(tagged)), "-o", "model.hmm").stderr
    assert "UPOS" in said and "swapped" not in said
    assert Tagger.load("model.hmm").tag(["the", "dog"]) == ["DET", "NOUN"]
