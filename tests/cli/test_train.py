from pathlib import Path

from spacy_hmm_tagger import Tagger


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
