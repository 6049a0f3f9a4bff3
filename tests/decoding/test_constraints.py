import pickle

import pytest
import toy

from spacy_hmm_tagger import Tagger, TaggerError


def test_a_constraint_moves_the_neighbours(english):
    words = "We saw her duck".split()
    assert english.tag(words, constraints={3: "NN"})[2:] == ["PRP$", "NN"]
    assert english.tag(words, constraints={3: {"VB", "VBP"}})[2] == "PRP"
    assert english.tag(words, constraints={0: "WRB"})[0] == "WRB"
    assert english.tag(words, column="upos", constraints={3: "VERB"})[3] == "VERB"


@pytest.mark.parametrize(
    ("constraints", "message"),
    [({0: "NOPE"}, "valid ones are .* NN "), ({5: "NN"}, "position 5"), ({0: []}, "at least")],
)
def test_bad_constraints(english, constraints, message):
    with pytest.raises(TaggerError, match=message):
        english.tag(["a"], constraints=constraints)


def test_a_lexicon_makes_a_new_tagger_and_is_saved(small, tmp_path):
    path = tmp_path / "words.tsv"
    path.write_text("# mine, all mine\r\ndog\tVBD JJ\r\n#hashtag\tNNP\r\n", "utf-16")
    words = ["the", "dog", "#hashtag"]
    for lexicon in (path, {"dog": ["VBD", "JJ"], "#hashtag": "NNP"}):
        assert pickle.loads(pickle.dumps(small.with_lexicon(lexicon))).tag(words) == ["DT", "JJ", "NNP"]
    assert small.tag(words)[1] == "NN"
    path.write_text("dog NN\ncat NOPE\n")
    with pytest.raises(TaggerError, match="line 2: unknown tag 'NOPE'"):
        small.with_lexicon(path)


@pytest.mark.parametrize(("listed", "alike"), [("€", "$"), ("🎉", ":)"), ("—", "--"), ("“", "``"), ("x²", "x2")])
def test_a_lexicon_entry_does_not_leak_to_words_that_normalise_alike(english, listed, alike):
    tagger = Tagger.from_bytes(english.with_lexicon({listed: "WP$"}).to_bytes())
    assert tagger.tag(["a", listed, "b"])[1] == "WP$"
    assert tagger.tag(["a", alike, "b"]) == english.tag(["a", alike, "b"])


def test_a_lexicon_entry_matches_however_the_word_is_encoded(small):
    tagger = small.with_lexicon({"café": "VBD", "o'clock": "VBD"})
    assert tagger.tag(["cafe\u0301", "o’clock", "caf\u00adé"]) == ["VBD"] * 3


@pytest.mark.parametrize(
    "text", ["word,tag,note\ndog,VBD,checked\n", "tag,word\nVBD,dog\n", "My words;;\nnote;Token;POS\n;dog;VBD\n"]
)
def test_a_header_says_which_column_of_a_lexicon_is_which(small, tmp_path, text):
    assert small.with_lexicon(toy.write(tmp_path / "words.csv", text)).tag(["the", "dog"]) == ["DT", "VBD"]


def test_an_empty_lexicon_file_gets_a_warning(small, tmp_path):
    with pytest.warns(UserWarning, match="no entries"):
        small.with_lexicon(toy.write(tmp_path / "words.csv", "word,tag\n"))
