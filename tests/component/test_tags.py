import multiprocessing
import pickle

import pytest
import spacy
import toy
from pipelines import TEXT, pipeline, tags
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_hmm_tagger import Tagger, TaggerError


def test_tags_pos_white_space_and_quotes():
    doc = pipeline()(TEXT)
    assert [token.tag_ for token in doc] == "PRP VBD `` DT NNS _SP VBP VBG '' . PRP VBD .".split()
    assert [token.pos_ for token in doc[4:8]] == ["NOUN", "SPACE", "AUX", "VERB"]
    assert not doc.has_annotation("SENT_START")
    assert tags(pipeline()("")) == []


def test_batches_single_docs_and_the_lattice_agree():
    nlp, careful = pipeline(), pipeline(confidence=True)
    texts = [TEXT, "", "Zoë left  early. She had to.", *(" ".join(words) for words in toy.column(toy.pairs(200)))]
    assert (
        list(map(tags, nlp.pipe(texts))) == [tags(nlp(text)) for text in texts] == list(map(tags, careful.pipe(texts)))
    )


def test_given_sentence_boundaries_are_used(english):
    nlp, words = pipeline(), ["They", "will", "Book", "flights"]
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[True, False, False, True]))
    assert [token.tag_ for token in doc] == english.tag(words[:3]) + english.tag(words[3:])


def test_a_saved_pipeline_carries_its_model_and_lexicon(small, tmp_path, python):
    small.save(tmp_path / "my.hmm")
    (tmp_path / "words.txt").write_text("dog VBD\n")
    nlp = pipeline(model=str(tmp_path / "my.hmm"), lexicon=str(tmp_path / "words.txt"))
    nlp.to_disk(tmp_path / "saved")
    (tmp_path / "my.hmm").write_text("no longer a model")
    (tmp_path / "words.txt").unlink()
    assert (
        python("-c", "import spacy; print(*[t.tag_ for t in spacy.load('saved')('Ana dog Bert')])") == "NNP VBD NNP\n"
    )
    for copy in pickle.loads(pickle.dumps(nlp)), pipeline().from_bytes(nlp.to_bytes()):
        assert tags(copy(TEXT)) == tags(nlp(TEXT))
    with pytest.raises(TaggerError, match="not a spacy-hmm-tagger model"):
        pipeline(model=str(tmp_path / "my.hmm"))("text")


@pytest.mark.parametrize("start", [one for one in ("fork", "spawn") if one in multiprocessing.get_all_start_methods()])
def test_several_processes_keep_tags_and_confidence(start, tmp_path, python):
    (tmp_path / "run.py").write_text(f"""
import multiprocessing, spacy
if __name__ == "__main__":
    multiprocessing.set_start_method({start!r})
    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger", config={{"confidence": True}})
    for n in (1, 2):
        docs = nlp.pipe([{TEXT!r}] * 4, n_process=n, batch_size=1)
        print([(token.tag_, token.pos_, token._.tag_confidence) for doc in docs for token in doc])
""")
    one, two = python("run.py").splitlines()
    assert one == two
    assert "None" not in two


def test_confidence_survives_docbin(english):
    doc = pipeline(confidence=True)("Time flies fast")
    (copy,) = DocBin().from_bytes(DocBin(store_user_data=True, docs=[doc]).to_bytes()).get_docs(spacy.blank("en").vocab)
    assert [(token.tag_, token._.tag_confidence) for token in copy] == english.confidence(["Time", "flies", "fast"])


@pytest.mark.parametrize("overwrite", [True, False])
def test_preset_tags_are_overwritten_or_obeyed(overwrite):
    nlp, text = pipeline(overwrite=overwrite), "We saw her dog"
    doc = nlp.make_doc(text)
    doc[3].tag_, doc[0].pos_ = "VB", "PROPN"
    plain = [("PRP", "PRON"), ("VBD", "VERB"), ("PRP$", "PRON"), ("NN", "NOUN")]
    steered = [("NNP", "PROPN"), ("VBD", "VERB"), ("PRP", "PRON"), ("VB", "VERB")]
    expected = plain if overwrite else steered
    assert nlp.get_pipe("hmm_tagger").nbest(doc)[0].tags == [tag for tag, _ in expected]
    assert tags(nlp(doc)) == expected


def test_a_preset_tag_that_the_model_lacks_is_kept():
    nlp = pipeline(overwrite=False, confidence=True)
    nlp.add_pipe("attribute_ruler", first=True).add([[{"LOWER": "aspirin"}]], {"TAG": "MED"})
    doc = nlp("Take an aspirin")
    assert tags(doc) == [("VB", "VERB"), ("DT", "DET"), ("MED", "NOUN")]
    assert doc[2]._.tag_confidence == 0


def test_a_doc_that_fails_goes_on_if_the_error_handler_lets_it(small):
    nlp = pipeline(lemmas=True)
    nlp.get_pipe("hmm_tagger").tagger = small
    with pytest.raises(TaggerError, match=r"no lemmas\. To get them"):
        nlp("a dog")
    nlp.set_error_handler(lambda *_: None)
    assert [tags(doc) for doc in nlp.pipe(["a"])] == [[("", "")]]


def test_the_extension_is_registered_only_with_the_component_and_never_by_force(python):
    code = """
import spacy
from spacy.training import Example
from spacy.tokens import Token
nlp = spacy.blank("en")
Token.set_extension("tag_confidence", default="mine")
nlp.add_pipe("hmm_tagger")
print(nlp("a")[0]._.tag_confidence)"""
    assert python("-c", code) == "mine\n"


def test_the_scorer_can_be_replaced_or_left_out():
    spacy.registry.scorers.register("test.count.v1", func=lambda: lambda examples, **_: {"docs": len(examples)})
    for scorer, expected in ({"@scorers": "test.count.v1"}, {"docs": 1}), (None, {}):
        nlp = pipeline(scorer=scorer)
        assert nlp.get_pipe("hmm_tagger").score([Example(nlp("a"), nlp("a"))]) == expected


def test_exclude_leaves_the_model_out(small, english, tmp_path):
    component = pipeline().get_pipe("hmm_tagger")
    component.to_disk(tmp_path, exclude=["model"])
    assert (component.to_bytes(exclude=["model"]), list(tmp_path.iterdir())) == (b"", [])
    component.from_bytes(small.to_bytes(), exclude=["model"]).from_disk(tmp_path, exclude=["model"])
    assert component.tagger is english


def test_other_vocabularies_and_memory_zones():
    nlp = pipeline()
    for _ in range(2):
        with nlp.memory_zone():
            assert nlp("NN dogs bark .")[-1].tag_ == "."
    assert tags(nlp.get_pipe("hmm_tagger")(spacy.blank("en")(TEXT))) == tags(nlp(TEXT))


def test_misfits_get_one_warning(tmp_path):
    Tagger.train([[("a", "x")]]).save(tmp_path / "odd.hmm")
    for nlp, message in (pipeline("de"), "hmm-tagger train"), (pipeline(model=str(tmp_path / "odd.hmm")), "pos_ unset"):
        with pytest.warns(UserWarning, match=message) as caught:
            docs = [nlp("a b"), nlp("c")]
        assert len(caught) == 1
    assert tags(docs[1]) == [("x", "")]


def test_in_place_of_the_tagger_of_en_core_web_sm(data):
    nlp = spacy.load(data / "en_core_web_sm")
    nlp.replace_pipe("tagger", "hmm_tagger")
    assert [token.lemma_ for token in nlp("The mice were running (fast).")] == "the mouse be run ( fast ) .".split()
