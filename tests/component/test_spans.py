import pytest
import spacy
import toy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_hmm_tagger import TaggerError


def pipeline(lang="en", factory="hmm_tagger", **config):
    nlp = spacy.blank(lang)
    nlp.add_pipe(factory, config=config)
    return nlp


@pytest.mark.parametrize(("key", "use_pos"), [(None, False), ("fields", True)])
def test_span_factory(key, use_pos, tmp_path):
    nlp, references = pipeline(factory="hmm_spans", spans_key=key, use_pos=use_pos, method="crf"), []
    with pytest.raises(TaggerError, match="no model"):
        nlp("text")
    for tokens, labels in (zip(*sentence, strict=True) for sentence in toy.chunks(40)):
        words, xpos = map(list, zip(*tokens, strict=True))
        reference = Doc(nlp.vocab, words, tags=xpos, ents=list(labels))
        reference.spans["fields"] = reference.ents
        references.append(Example(Doc(nlp.vocab, words, tags=xpos), reference))
    nlp.initialize(lambda: references)
    assert nlp.evaluate(references)["ents_f"] == 1
    nlp.to_disk(tmp_path)
    doc = spacy.load(tmp_path)(
        Doc(nlp.vocab, ["a", " ", "dog", "liked", "Ana"], tags=["DT", "_SP", "NN", "VBD", "NNP"])
    )
    assert [(s.start, s.end, s.label_) for s in (doc.spans[key] if key else doc.ents)] == [(0, 3, "NP"), (4, 5, "NAME")]
    assert bool(doc.ents) is (key is None)
    assert doc[0].tag_ == "DT"


def span_examples(nlp, change=lambda words, labels: labels):
    for tokens, labels in (zip(*sentence, strict=True) for sentence in toy.chunks(60)):
        words = [word for word, _ in tokens]
        yield Example(Doc(nlp.vocab, words), Doc(nlp.vocab, words, ents=change(words, list(labels))))


def test_entities_that_are_set_already_stay():
    nlp = pipeline(factory="hmm_spans")
    nlp.initialize(lambda: span_examples(nlp))
    ruler = nlp.add_pipe("entity_ruler", first=True)
    ruler.add_patterns([{"label": "PET", "pattern": "the dog", "id": "rex"}, {"label": "NP", "pattern": "a big"}])
    doc = nlp("the dog chased Ana , a big cat liked Bert")
    found = [(entity.text, entity.label_) for entity in doc.ents]
    assert found[:3] == [("the dog", "PET"), ("Ana", "NAME"), ("a big", "NP")]
    assert (doc.ents[0].ent_id_, found[-1]) == ("rex", ("Bert", "NAME"))
    assert doc.has_annotation("ENT_IOB", require_complete=True)


@pytest.mark.parametrize("name", ["hmm", "crf"])
def test_missing_annotation_is_neither_learnt_nor_scored_as_outside(name):
    nlp = pipeline(factory="hmm_spans", method=name)
    hidden = list(span_examples(nlp, lambda words, labels: [None if label == "B-NAME" else label for label in labels]))
    whole = list(span_examples(nlp))
    nlp.initialize(lambda: whole[:15] + hidden * 3)
    assert [entity.text for entity in nlp("Ana liked Bert .").ents] == ["Ana", "Bert"]
    unannotated = Example(nlp.make_doc("Ana liked the dog"), nlp.make_doc("Ana liked the dog"))
    assert nlp.evaluate([*whole, *hidden, unannotated])["ents_p"] == 1
