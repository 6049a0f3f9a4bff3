"""A lexicon corrects tags, lemmas and features, in every route."""

import pickle
from pathlib import Path

import pytest
import spacy
import toy

from nltk_adapters import HMMTagger
from spacy_hmm_tagger import Tagger, TaggerError

TEXT = "Take your meds daily."
ENTRY = {"tag": "NNS", "lemma": "medication", "morph": "Number=Ptan"}


def third(tagger, text=TEXT):
    word = tagger.annotate(text)[0][2]
    return word.tag, word.lemma, word.morph


@pytest.mark.parametrize("has_kernel", [True, False])
def test_every_route_and_the_saved_model(inflected, has_kernel, without_kernel, tmp_path):
    if not has_kernel:
        without_kernel()
    text, expected = "These dogs meds.", ("NOUN", "medication", "Number=Ptan")
    tagger = Tagger.from_bytes(inflected.to_bytes()).with_lexicon({"MEDS": ENTRY | {"tag": "NOUN"}}, ignore_case=True)
    tagger.save(tmp_path / "model.hmm")
    for one in tagger, Tagger.load(tmp_path / "model.hmm"), pickle.loads(pickle.dumps(tagger)):
        assert third(one, text) == expected
    columns = "tag", "lemma", "morph"
    assert tuple(tagger.tag(["These", "dogs", "Meds"], column=name)[2] for name in columns) == expected
    assert tuple(tagger.table([text])[name][2] for name in columns) == expected
    assert HMMTagger(tagger).tag(["These", "dogs", "meds"])[2] == ("meds", "NOUN")
    token = spacy.load("spacy_hmm_tagger", config={"components.hmm_tagger.model": str(tmp_path / "model.hmm")})(text)[2]
    assert (token.tag_, token.lemma_, str(token.morph)) == expected


def test_a_lemma_alone_leaves_the_tag_to_the_model(english):
    tagger = english.with_lexicon({"saw": {"lemma": "SAW"}})
    found = [word[1:4] for word in tagger.annotate("I saw a saw")[0] if word.text == "saw"]
    assert found == [("VBD", "VERB", "SAW"), ("NN", "NOUN", "SAW")]


def test_each_reading_has_its_own_lemma_and_a_upos_serves_as_a_tag(english):
    tagger = english.with_lexicon({"saw": [{"tag": "VERB", "lemma": "behold"}, {"upos": "NOUN", "lemma": "tool"}]})
    assert tagger.tag(["I", "saw", "a", "saw"], column="lemma")[1::2] == ["behold", "tool"]
    assert english.with_lexicon({"the": "NOUN"}).tag(["the", "dog"], column="upos")[0] == "NOUN"


def test_case_matters_unless_the_option_says_not(english):
    assert third(english.with_lexicon({"Meds": ENTRY}))[1] != "medication"
    assert third(english.with_lexicon({"Meds": ENTRY}, ignore_case=True))[1] == "medication"
    turkish = Tagger.train([[("ılık", "A"), ("ilik", "B"), ("x", "C")]], lang="tr")
    assert turkish.with_lexicon({"ILIK": "C"}, ignore_case=True).tag_sents([["ılık"], ["ilik"]]) == [["C"], ["B"]]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "word,tag,lemma,feats\nmeds,NNS,medication,Number=Ptan\n"),
        ("a.tsv", "lemma\tform\tupos\tmorph\nmedication\tmeds\tNOUN\tNumber=Ptan\n"),
        ("a.json", '{"meds": {"lemma": "medication", "morph": "Number=Ptan"}}'),
    ],
)
def test_files(english, tmp_path, name, content):
    assert third(english.with_lexicon(toy.write(tmp_path / name, content))) == tuple(ENTRY.values())


def test_the_command_line_and_the_spacy_config(cli):
    lexicon = toy.CASES / "saved/lexicon-lemma.csv"
    assert (
        "MEDS/NNS/medication" in cli("tag", "--text", "MEDS", "--lemmas", "--lexicon", lexicon, "--ignore-case").stdout
    )
    config = {"components.hmm_tagger.lexicon": str(lexicon), "components.hmm_tagger.ignore_case": True}
    assert spacy.load("spacy_hmm_tagger", config=config)("Take your Meds.")[2].lemma_ == "medication"


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"lemme": "x"}, "has the key 'lemme'"),
        ({}, "gives no tag"),
        ({"morph": "plural"}, "Number=Plur"),
        ({"lemma": " "}, "blank"),
        ({"tag": "NN", "upos": "VERB"}, "no tag 'NN' whose UPOS is VERB"),
        ([{"lemma": "a"}, {"tag": "NN", "lemma": "b"}], "both 'a' and 'b'"),
    ],
)
def test_a_wrong_entry_is_refused(english, entry, message):
    with pytest.raises(TaggerError, match=message):
        english.with_lexicon({"meds": entry})


def test_nothing_is_ignored_in_silence(cli, small):
    with pytest.warns(UserWarning, match="gives no lemmas"):
        small.with_lexicon({"dog": {"lemma": "hound"}})
    toy.write(Path("words.csv"), "word,tag,note\nNew York,NNP,a city\ndog,NN,\n")
    said = " ".join(cli("tag", "--text", "A dog", "--lexicon", "words.csv").stderr.split())
    assert "'note' is not used" in said and "New York" not in said
