"""`spacy.load("spacy_hmm_tagger")`, alone and inside other libraries."""

import pickle

import pytest
import spacy
from spacy.matcher import Matcher
from spacy.tokens import Doc

TEXT = "The old geese were flying over Ana's garden.  She watched them.\n\nA new day"


@pytest.fixture(scope="module")
def nlp():
    return spacy.load("spacy_hmm_tagger")


def described(doc):
    tokens = [(token.tag_, token.pos_, token.lemma_, str(token.morph), token.is_sent_start) for token in doc]
    return tokens, [chunk.text for chunk in doc.noun_chunks]


def test_everything_is_filled_in_as_annotate_has_it(nlp, english):
    doc = nlp(TEXT)
    assert [sentence.text.strip() for sentence in doc.sents][1:] == ["She watched them.", "A new day"]
    assert [chunk.text for chunk in doc.noun_chunks] == ["The old geese", "Ana's garden", "She", "them", "A new day"]
    assert [chunk.text for chunk in list(doc.sents)[1].noun_chunks] == ["She", "them"]
    ours = [[(t.text, t.tag_, t.pos_, t.lemma_, str(t.morph), t.idx) for t in s if not t.is_space] for s in doc.sents]
    assert ours == [[word[:6] for word in sentence] for sentence in english.annotate(TEXT)]
    assert all(doc.has_annotation(name, require_complete=True) for name in ("TAG", "LEMMA", "MORPH", "SENT_START"))


def test_batches_and_single_docs_agree_even_on_empty_ones(nlp):
    texts = ["", TEXT, " ", "  Yes", "", "Stop. Go home.\n", ""]
    assert list(map(described, nlp.pipe(texts))) == [described(nlp(text)) for text in texts]
    assert [len(list(doc.sents)) for doc in nlp.pipe(texts)] == [0, 3, 1, 1, 0, 2, 0]


def test_disable_exclude_and_config():
    assert not spacy.load("spacy_hmm_tagger", disable=["hmm_tagger"])("Dogs").has_annotation("TAG")
    assert spacy.load("spacy_hmm_tagger", exclude="hmm_tagger").component_names == []
    assert spacy.load("spacy_hmm_tagger", disable=["parser", "ner"]).pipe_names == ["hmm_tagger"]
    for config in {"components.hmm_tagger.lemmas": False}, {"components": {"hmm_tagger": {"lemmas": False}}}:
        assert [(token.tag_, token.lemma_) for token in spacy.load("spacy_hmm_tagger", config=config)("Dogs")] == [
            ("NNS", "")
        ]


def test_it_saves_loads_pickles_and_runs_in_several_processes(nlp, tmp_path, python):
    expected = described(nlp(TEXT))
    assert described(pickle.loads(pickle.dumps(nlp))(TEXT)) == expected
    nlp.to_disk(tmp_path / "saved")
    (tmp_path / "run.py").write_text(f"""
import multiprocessing, spacy
if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    doc = list(spacy.load("saved").pipe([{TEXT!r}] * 2, n_process=2, batch_size=1))[1]
    tokens = [(token.tag_, token.pos_, token.lemma_, str(token.morph), token.is_sent_start) for token in doc]
    print((tokens, [chunk.text for chunk in doc.noun_chunks]))
""")
    assert python("run.py").strip() == str(expected)


@pytest.mark.parametrize("overwrite", [True, False])
def test_preset_lemmas_and_features_are_overwritten_or_kept_and_boundaries_always_stay(overwrite):
    nlp = spacy.load("spacy_hmm_tagger", config={"components.hmm_tagger.overwrite": overwrite})
    doc = nlp.make_doc("The dogs barked. We left.")
    doc[1].lemma_, doc[1].is_sent_start, doc[4].is_sent_start = "hound", True, False
    doc[1].set_morph("Foo=Bar")
    nlp(doc)
    found = doc[1].lemma_, str(doc[1].morph), [sentence.start for sentence in doc.sents]
    assert found == (("dog", "Number=Plur", [0, 1]) if overwrite else ("hound", "Foo=Bar", [0, 1]))
    assert doc[2].lemma_ == "bark"


def test_a_parse_keeps_its_sentences_and_its_chunks(nlp):
    doc = nlp(
        Doc(
            nlp.vocab,
            ["Dogs", "bark", ".", "We", "left"],
            heads=[1, 1, 1, 4, 1],
            deps=["nsubj", "ROOT", "punct", "dep", "dep"],
        )
    )
    assert (len(list(doc.sents)), [chunk.text for chunk in doc.noun_chunks]) == (1, ["Dogs"])


def test_memory_zones(nlp):
    for _ in range(2):
        with nlp.memory_zone():
            assert described(nlp("Zorblaxes flew"))[0][1][2] == "fly"


def test_the_matcher_on_lemmas_and_features(nlp):
    matcher = Matcher(nlp.vocab)
    matcher.add("plural be", [[{"MORPH": {"IS_SUPERSET": ["Number=Plur"]}}, {"LEMMA": "be"}]])
    assert [span.text for span in matcher(nlp(TEXT), as_spans=True)] == ["geese were"]


ESSAY = (
    "Hidden Markov models assign tags to words. A hidden Markov model learns from a tagged corpus. "
    "Large corpora give hidden Markov models better estimates."
)


def test_textacys_key_terms(nlp, library):
    keyterms = library("textacy.extract.keyterms")

    assert "markov model" in keyterms.textrank(nlp(ESSAY), normalize="lemma", topn=1)[0][0].lower()


def test_pytextrank():
    import pytextrank  # noqa: F401

    nlp = spacy.load("spacy_hmm_tagger")
    nlp.add_pipe("textrank")
    assert "Markov model" in nlp(ESSAY)._.phrases[0].text
