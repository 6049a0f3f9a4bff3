"""What users of en_core_web_sm expect of the ready pipeline."""

import pickle
import re
import warnings
from importlib.metadata import requires

import pytest
import spacy
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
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


def test_spacy_validate_finds_the_pipeline_compatible(nlp):
    (required,) = (line for line in requires("spacy-hmm-tagger") if re.match("spacy[<>]", line))
    assert SpecifierSet(nlp.meta["spacy_version"]) == Requirement(required).specifier


@pytest.mark.parametrize("names", ["ner", ["parser", "ner"], ("lemmatizer",)])
def test_disabling_what_en_core_web_sm_has_leaves_ours_running(nlp, names):
    with nlp.select_pipes(disable=names):
        assert nlp("The dogs")[1].tag_ == "NNS"


def test_a_real_component_is_still_disabled_and_a_misspelt_one_refused():
    nlp = spacy.load("spacy_hmm_tagger")
    nlp.add_pipe("entity_ruler", name="ner")
    with nlp.select_pipes(disable=["ner", "parser"]):
        assert nlp.pipe_names == ["hmm_tagger"]
    assert nlp.pipe_names == ["hmm_tagger", "ner"]
    with pytest.raises(ValueError, match="E001"):
        nlp.select_pipes(disable=["nre"])


def test_a_chunks_root_is_its_noun_also_in_a_copy_of_the_doc(nlp):
    doc = nlp("The old geese crossed a busy road. We watched.")
    for copy in Doc(nlp.vocab).from_bytes(doc.to_bytes()), doc, doc.copy():
        assert [chunk.root.text for chunk in copy.noun_chunks] == ["geese", "road", "We"]
    assert (doc[:3].root.text, doc.has_annotation("DEP"), len(list(doc.sents))) == ("The", False, 2)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(next(doc.noun_chunks))
    assert (doc[0].text, doc[0].tag_) == ("The old geese", "NNS")


def test_a_later_parse_and_a_users_own_hook_decide_the_root(nlp):
    (chunk,) = nlp("The old geese").noun_chunks
    for token in chunk:
        token.dep_, token.head = "dep", chunk[1]
    assert chunk.root.text == "old"
    doc = nlp("The old geese")
    doc.user_span_hooks["root"] = lambda span: span[1]
    assert next(doc.noun_chunks).root.text == "old"


def test_merge_noun_chunks_gives_the_nouns_tags_also_in_a_saved_pipeline(tmp_path):
    nlp = spacy.load("spacy_hmm_tagger")
    nlp.add_pipe("merge_noun_chunks")
    nlp.to_disk(tmp_path / "saved")
    for copy in nlp, pickle.loads(pickle.dumps(nlp)), spacy.load(tmp_path / "saved"):
        doc = copy("The old geese left. A big dog came.")
        assert [[token.tag_ for token in one] for one in doc.sents] == [["NNS", "VBD", "."], ["NN", "VBD", "."]]
        assert (doc[0].text, doc[0].pos_, str(doc[0].morph)) == ("The old geese", "NOUN", "Number=Plur")
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            doc.to_bytes()
            copy("").to_bytes()
    assert len(spacy.load(tmp_path / "saved", disable=["merge_noun_chunks"])("The old geese")) == 3


def test_merge_entities_gives_the_nouns_tags():
    nlp, names = spacy.load("spacy_hmm_tagger"), ["the Bank of England", "five dollars", "very soon"]
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "X", "pattern": name} for name in names])
    nlp.add_pipe("merge_entities")
    doc = nlp("We will pay the Bank of England five dollars very soon.")
    merged = [(token.text, token.tag_, token.ent_iob_) for token in doc if token.ent_type_ == "X"]
    assert merged == list(zip(names, ["NNP", "NNS", "RB"], "BBB", strict=True))


def test_a_text_over_spacys_limit_is_tagged_once_the_limit_is_raised():
    nlp, text = spacy.load("spacy_hmm_tagger"), "The international organisations disagreed. " * 24_000
    with pytest.raises(ValueError, match="E088"):
        nlp(text)
    nlp.max_length = len(text)
    assert [token.tag_ for token in nlp(text)[-5:]] == ["DT", "JJ", "NNS", "VBD", "."]
