"""What users of en_core_web_sm expect of the ready pipeline."""

import pickle

import pytest
import spacy
from spacy.tokens import Doc

import spacy_hmm_tagger
from spacy_hmm_tagger.component import chunks

NAMES = ["tok2vec", "tagger", "attribute_ruler", "lemmatizer"]


@pytest.fixture(scope="module")
def nlp():
    return spacy.load("spacy_hmm_tagger")


def test_preset_boundaries_stay(nlp):
    doc = Doc(nlp.vocab, "We left . They stayed here".split(), sent_starts=[True, False, False, False, False, True])
    assert [sentence.start for sentence in nlp(doc).sents] == [0, 5]


def test_an_earlier_components_boundaries_stay():
    nlp = spacy.load("spacy_hmm_tagger")
    nlp.add_pipe("sentencizer", first=True, config={"punct_chars": [";"]})
    assert [sentence.text for sentence in nlp("We left; they stayed. So?").sents] == ["We left;", "they stayed. So?"]


@pytest.mark.parametrize("names", [NAMES, "tagger", ["parser"]])
def test_the_usual_names_enable_our_component(nlp, names):
    assert spacy.load("spacy_hmm_tagger", enable=names)("The dogs")[1].lemma_ == "dog"
    with nlp.select_pipes(enable=names):
        assert nlp("The dogs")[1].tag_ == "NNS"


def test_select_pipes_works_in_a_copy_and_still_disables(nlp, tmp_path):
    nlp.to_disk(tmp_path / "saved")
    for copy in pickle.loads(pickle.dumps(nlp)), spacy.load(tmp_path / "saved"):
        with copy.select_pipes(enable=NAMES):
            assert copy.pipe_names == ["hmm_tagger"]
        with pytest.warns(UserWarning, match="nothing is tagged"), copy.select_pipes(enable="ner"):
            assert (copy.pipe_names, nlp.pipe_names) == ([], ["hmm_tagger"])


def test_a_doc_is_chunked_once_for_all_its_sentences_and_again_after_an_edit(nlp, monkeypatch):
    doc, calls, letter = nlp("The old dog saw a cat. " * 20), [], chunks._letter
    monkeypatch.setattr(chunks, "_letter", lambda *token: calls.append(token) or letter(*token))
    assert [len(list(sentence.noun_chunks)) for sentence in doc.sents] == [2] * 20
    assert len(calls) == len(doc)
    doc[2].tag_ = "VB"
    assert [chunk.text for chunk in next(doc.sents).noun_chunks] == ["a cat"]


def test_analyze_pipes_lists_all_that_is_set(nlp):
    assigned = nlp.analyze_pipes()["summary"]["hmm_tagger"]["assigns"]
    assert {"token.lemma", "token.morph", "token.is_sent_start", "doc.sents"} <= set(assigned)


@pytest.mark.parametrize("is_nested", [True, False])
def test_a_dict_as_the_lexicon(is_nested):
    lexicon = {"dog": "FW", "U.S.": ["SYM"]}
    nested = {"components": {"hmm_tagger": {"lexicon": lexicon}}}
    nlp = spacy.load("spacy_hmm_tagger", config=nested if is_nested else {"components.hmm_tagger.lexicon": lexicon})
    assert [token.tag_ for token in nlp("The U.S. dog")] == ["DT", "SYM", "FW"]


def test_spacy_info(nlp):
    assert spacy.info("spacy_hmm_tagger", silent=True)["version"] == nlp.meta["version"] == spacy_hmm_tagger.__version__
