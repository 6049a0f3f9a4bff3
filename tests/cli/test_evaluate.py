import json
from pathlib import Path

import pandas as pd
import pytest
import toy


def test_evaluate(cli, corpus):
    Path("train.txt").write_text("a/DT dog/NN\na/DT cat/NN\nold/JJ a/DT a/DT dog/NN dog/NN old/JJ\n")
    Path("gold.txt").write_text("a/DT dog/NN\na/DT dog/JJ new/NN\n")
    cli("train", "train.txt", "-o", "m", "--method", "frequency")
    found = json.loads(cli("evaluate", "gold.txt", "-m", "m", "--json").stdout)
    keys = ("accuracy", "tokens", "known_accuracy", "unknown_accuracy", "sentence_accuracy")
    assert [found[key] for key in keys] == [0.8, 5, 0.75, 1, 0.5]
    assert found["per_tag"]["NN"] == pytest.approx({"precision": 2 / 3, "recall": 1, "f1": 0.8, "support": 2})
    assert found["confusions"] == [{"gold": "JJ", "predicted": "NN", "count": 1}]
    assert "80.00" in cli("evaluate", "gold.txt", "-m", "m").stdout
    cli("train", corpus, "-o", "m", "--column", "upos")
    assert json.loads(cli("evaluate", corpus, "-m", "m", "--json").stdout)["column"] == "upos"


def test_spans_from_the_command_line(cli):
    Path("chunks.txt").write_text(toy.columns([[(*t, label) for t, label in s] for s in toy.chunks()], " "), "utf-8")
    cli("train", "chunks.txt", "-o", "m", "--column", "pos+iob")
    assert json.loads(cli("evaluate", "chunks.txt", "-m", "m", "--json").stdout)["spans"]["f1"] == 1
    assert cli("tag", "-m", "m", "--input", "tokens", stdin="a/DT dog/NN").stdout == "a/B-NP dog/I-NP\n"


def test_lemmas_features_and_raw_text_are_scored(cli, inflected):
    inflected.save("m")
    gold = toy.inflected(10, seed=1)
    toy.write(Path("gold.conllu"), gold.replace("\tthis\t", "\tthat\t"))
    found = json.loads(cli("evaluate", "gold.conllu", "-m", "m", "--json").stdout)
    assert (found["lemma_accuracy"], found["morph_accuracy"]) == (pytest.approx(6 / 7), 1)
    toy.write(Path("gold.conllu"), gold.replace("Ana", "Ana/Lu"))
    raw = json.loads(cli("evaluate", "gold.conllu", "-m", "m", "--raw", "--json").stdout)
    assert (raw["contraction_accuracy"], raw["contractions"]) == (1, gold.count("4-5"))
    assert raw["tokens"] == 70 - raw["contractions"]
    assert raw["mismatches"] == [{"gold": "Ana/Lu", "cut_as": "Ana | / | Lu", "count": gold.count("Ana.")}]
    assert "CoNLL 2018" in cli("evaluate", "gold.conllu", "-m", "m", "--raw").stdout
    toy.write(Path("gold.conllu"), gold.replace("# text", "# note"))
    assert "line 2: this sentence has no `# text" in cli("evaluate", "gold.conllu", "-m", "m", "--raw", status=1).stderr


def test_errors_are_listed_with_their_lines_the_most_confident_first(cli, inflected):
    text = toy.inflected(5, seed=1).replace("\tDET\t", "\tADV\t", 1).replace("Tense=Past", "Tense=Pres", 1)
    text = text.replace("de\tADP", "of\tADP", 1)
    inflected.save("model.hmm")
    cli("evaluate", toy.write(Path("gold.conllu"), text), "-m", "model.hmm", "--errors", "errors.csv")
    errors = pd.read_csv("errors.csv", keep_default_na=False)
    assert sorted(zip(errors["column"], errors["gold"], errors["predicted"], strict=True)) == [
        ("features", "Tense=Pres", "Tense=Past"),
        ("lemma", "of", "de"),
        ("upos", "ADV", "DET"),
    ]
    assert [text.splitlines()[line - 1].split("\t")[1] for line in errors["line"]] == errors["word"].tolist()
    assert errors["confidence"].is_monotonic_decreasing and errors["known"].all()
    assert errors.set_index("column")["after"]["upos"].startswith(text.splitlines()[2].split("\t")[1])


def test_the_errors_never_replace_a_users_file(cli, corpus):
    toy.write(Path("mine.csv"), "my work\n")
    assert "--force" in cli("evaluate", corpus, "--errors", "mine.csv", status=1).stderr
    assert "also an input" in cli("evaluate", corpus, "--errors", corpus, "--force", status=1).stderr
    for _ in range(2):
        cli("evaluate", corpus, "--errors", "errors.csv")
    assert Path("mine.csv").read_text() == "my work\n"
