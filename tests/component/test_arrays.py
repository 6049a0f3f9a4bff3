"""The kernel's reading and writing of Docs, against spaCy's own arrays."""

import pytest
import spacy
from spacy.tokens import Doc

from spacy_hmm_tagger.spacy_insides import arrays

TEXTS = ['The geese were flying.\n\n"We saw them," she said.', "", " ", "Hi", "Zoë isn't here. " * 30]


def annotated(texts):
    nlp = spacy.load("spacy_hmm_tagger", config={"components.hmm_tagger.confidence": True})
    return [(doc.to_json(), [token._.tag_confidence for token in doc]) for doc in nlp.pipe(texts)]


def test_the_installed_spacys_structs_are_known(compiled):
    assert arrays._checked_structs() is not None


def test_any_other_spacy_gets_the_same_docs(compiled, monkeypatch):
    expected = annotated(TEXTS)
    monkeypatch.setattr(arrays, "_checked_structs", lambda: None)
    assert annotated(TEXTS) == expected


def test_predictions_may_be_set_apart_and_in_any_order():
    nlp = spacy.load("spacy_hmm_tagger")
    component, docs = nlp.get_pipe("hmm_tagger"), [nlp.make_doc(text) for text in TEXTS]
    predictions = component.predict(docs)
    component.set_annotations(docs[:0:-1], predictions[:0:-1])
    assert not docs[0].has_annotation("TAG")
    component.set_annotations(docs[:1], predictions[:1])
    assert [doc.to_json() for doc in docs] == [nlp(text).to_json() for text in TEXTS]


def test_a_prediction_for_another_doc_is_refused():
    nlp = spacy.load("spacy_hmm_tagger")
    component = nlp.get_pipe("hmm_tagger")
    with pytest.raises(ValueError, match="Doc of 3 tokens was given the prediction for one of 1"):
        component.set_annotations([Doc(nlp.vocab, ["a", "b", "c"])], component.predict([nlp.make_doc("Hi")]))


def test_what_is_not_a_doc_is_never_read_as_one(compiled):
    nlp = spacy.load("spacy_hmm_tagger")
    with pytest.raises(TypeError, match="expected a Doc, not Span"):
        nlp.get_pipe("hmm_tagger")(nlp.make_doc("Birds sing.")[:2])
