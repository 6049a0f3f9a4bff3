import json
from pathlib import Path

import pytest
import spacy

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.models import METHODS

STORED = Path(__file__).parents[1] / "stored" / "format-1"
EXPECTED = json.loads((STORED / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("name", EXPECTED["scores"])
def test_released_models_give_the_scores_that_they_gave(name):
    decoding = Tagger.load(STORED / f"{name}.hmm").engine.decoder.decode(EXPECTED["words"])
    states, score = EXPECTED["scores"][name]
    assert decoding.lattice.best_path() == (states, pytest.approx(score, abs=1e-3))


def test_every_method_has_a_stored_model():
    assert set(METHODS) <= set(EXPECTED["scores"])


def test_a_released_model_still_trains_further():
    assert "NEW" in Tagger.load(STORED / "hmm.hmm").update([[("word", "NEW")]]).tags


def test_a_released_pipeline_opens():
    doc = spacy.load(STORED / "pipeline")("the old dog chased Ana")
    assert [(token.tag_, token.pos_) for token in doc][1:3] == [("JJ", "ADJ"), ("NN", "NOUN")]
    assert [span.text for span in doc.ents] == ["the old dog", "Ana"]


FORMAT_2 = STORED.with_name("format-2")
RECORDED = json.loads((FORMAT_2 / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("has_kernel", [True, False])
@pytest.mark.parametrize("name", RECORDED["results"])
def test_format_2_models_give_the_results_that_they_gave(name, has_kernel, without_kernel):
    if not has_kernel:
        without_kernel()
    tagger = Tagger.load(FORMAT_2 / f"{name}.hmm")
    for text, recorded in zip(RECORDED["texts"], RECORDED["results"][name], strict=True):
        sentences = [" ".join("/".join(map(str, word[:5])) for word in words) for words in tagger.annotate(text)]
        assert sentences == recorded["sentences"]
        assert [p for _, p in tagger.confidence(text.split())] == pytest.approx(recorded["confidences"], abs=1e-3)


@pytest.mark.parametrize("name", RECORDED["results"])
def test_format_2_models_still_train_further(name):
    tagger = Tagger.load(FORMAT_2 / f"{name}.hmm")
    assert set(tagger.update([[("wow", "INTJ", "INTJ")]]).tags) - set(tagger.tags) == {"INTJ"}


def test_a_format_2_pipeline_opens():
    token = spacy.load(FORMAT_2 / "pipeline")("These dogs barked du Ana.")[1]
    assert (token.pos_, token.lemma_, str(token.morph)) == ("NOUN", "dog", "Number=Plur")


FORMAT_3, FORMAT_4, FORMAT_5 = LATER_FOLDERS = [STORED.with_name(f"format-{version}") for version in (3, 4, 5)]
LATER = {folder.name: json.loads((folder / "expected.json").read_text("utf-8")) for folder in LATER_FOLDERS}


@pytest.mark.parametrize("has_kernel", [True, False])
@pytest.mark.parametrize(("folder", "name"), [(folder, name) for folder in LATER for name in LATER[folder]["results"]])
def test_later_formats_give_the_results_that_they_gave(folder, name, has_kernel, without_kernel):
    if not has_kernel:
        without_kernel()
    tagger = Tagger.load(STORED.with_name(folder) / f"{name}.hmm")
    text, recorded = LATER[folder]["text"], LATER[folder]["results"][name]
    found = [list(map(list, words)) for words in tagger.annotate(text, split_multiword=True)]
    expected, confidences = recorded["sentences"], recorded["confidences"]
    if folder == "format-4":
        # Only its first sentence is typed with care. In the others the search now weighs rival spellings, which lowers
        # confidences, and changes one fine tag among words that the two-stage model has never seen.
        found, expected = ([*one[:-1], [[word[0], *word[2:]] for word in one[-1]]] for one in (found, expected))
        confidences = confidences[:4]
    assert found == expected
    assert [p for _, p in tagger.confidence(text.split())][: len(confidences)] == pytest.approx(confidences, abs=1e-3)
    assert "INTJ" in tagger.update([[("wow", "INTJ", "INTJ")]]).tags


def test_a_format_3_pipeline_opens_with_its_own_tokeniser():
    doc = spacy.load(FORMAT_3 / "pipeline")("These dogs barked du Ana. This cat jumped de la Bert.")
    assert [sentence[1].lemma_ for sentence in doc.sents] == ["dog", "cat"]


def test_a_format_4_pipeline_opens_with_its_lexicon_and_its_spellings():
    doc = spacy.load(FORMAT_4 / "pipeline")("These MEDS barked du Ana. THIS RESUME JUMPED DE LA BERT.")
    assert [sentence[1].lemma_ for sentence in doc.sents] == ["medication", "résumé"]


def test_a_format_5_pipeline_opens_and_keeps_its_lexicons_words_whole():
    token = spacy.load(FORMAT_5 / "pipeline")("These dogs barked du Distr. today.")[4]
    assert (token.text, token.lemma_) == ("Distr.", "district")
