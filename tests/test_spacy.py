import json
import pickle
import warnings
from pathlib import Path

import pytest
import spacy
import toy
from spacy.tokens import Doc, DocBin
from spacy.training import Example

import spacy_hmm_tagger
from spacy_hmm_tagger import Tagger, TaggerError

CONFIGS = Path(spacy_hmm_tagger.__file__).with_name("configs")
TEXT = 'She said "the dogs  are barking". We left.'


def pipeline(lang="en", factory="hmm_tagger", **config):
    nlp = spacy.blank(lang)
    nlp.add_pipe(factory, config=config)
    return nlp


def tags(doc):
    return [(token.tag_, token.pos_) for token in doc]


def examples(nlp, tagged):
    for words, xpos, upos in (zip(*sentence, strict=True) for sentence in tagged):
        yield Example(Doc(nlp.vocab, list(words)), Doc(nlp.vocab, list(words), tags=list(xpos), pos=list(upos)))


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


@pytest.mark.parametrize("start", ["fork", "spawn"])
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


def test_preset_tags_are_overwritten_or_obeyed():
    for overwrite in (True, False):
        nlp = pipeline(overwrite=overwrite)
        doc = nlp.make_doc("We saw her duck")
        doc[3].tag_, doc[0].pos_ = "VB", "X"
        component = nlp.get_pipe("hmm_tagger")
        assert (component.nbest(doc)[0].tags[2] == "PRP") is not overwrite
        assert (tags(nlp(doc))[2:] == [("PRP", "PRON"), ("VB", "VERB")] and doc[0].pos_ == "X") is not overwrite
    doc[1].tag_ = "NOPE"
    with pytest.raises(TaggerError, match="valid ones"):
        nlp(doc)
    nlp.set_error_handler(lambda *_: None)
    assert list(nlp.pipe([doc])) == [doc]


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


def test_initialize_trains_only_on_annotated_examples(method):
    nlp = pipeline("fr", method=method)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        nlp.initialize(lambda: examples(nlp, toy.sentences(30)))
        nlp.initialize()
        scores = nlp.evaluate(list(examples(nlp, toy.sentences(10))))
    assert nlp.get_pipe("hmm_tagger").tagger.method == method
    assert min(scores["tag_acc"], scores["pos_acc"]) > 0.8


def test_a_streamed_corpus_is_refused_rather_than_cut_short():
    nlp = pipeline()
    nlp.config["training"]["max_epochs"] = -1
    with pytest.raises(TaggerError, match="first 100"):
        nlp.initialize(lambda: examples(nlp, toy.sentences(100)))


def test_in_place_of_the_tagger_of_en_core_web_sm(data):
    nlp = spacy.load(data / "en_core_web_sm")
    nlp.replace_pipe("tagger", "hmm_tagger")
    assert [token.lemma_ for token in nlp("The mice were running (fast).")] == "the mouse be run ( fast ) .".split()


def test_spacys_commands_from_convert_to_package(tmp_path, python):
    (tmp_path / "toy.conllu").write_text(toy.conllu(toy.sentences(150)), "utf-8")
    python("-m", "spacy", "convert", "toy.conllu", ".")
    python(
        "-m",
        "spacy",
        "train",
        CONFIGS / "tagger.cfg",
        "-o",
        "out",
        "--paths.train",
        "toy.spacy",
        "--paths.dev",
        "toy.spacy",
    )
    python("-m", "spacy", "evaluate", "out/model-best", "toy.spacy", "--gold-preproc", "-o", "scores.json")
    assert json.loads((tmp_path / "scores.json").read_text())["tag_acc"] == 1
    assert len(spacy.load(tmp_path / "out/model-best").get_pipe("hmm_tagger").labels) == 8
    python("-m", "spacy", "assemble", CONFIGS / "tagger.cfg", "assembled")
    assert tags(spacy.load(tmp_path / "assembled")(TEXT)) == tags(pipeline()(TEXT))
    (tmp_path / "packages").mkdir()
    python("-m", "spacy", "package", "out/model-best", "packages", "--build", "none")
    meta = json.loads(next((tmp_path / "packages").glob("*/meta.json")).read_text())
    assert any(name.replace("_", "-").startswith("spacy-hmm-tagger") for name in meta["requirements"])


def test_the_parser_learns_from_our_tags(data, tmp_path, python):
    blocks = (data / "ud/en_ewt-ud-train.conllu").read_text("utf-8").split("\n\n")
    (tmp_path / "slice.conllu").write_text("\n\n".join(blocks[:150]) + "\n\n", "utf-8")
    python("-m", "spacy", "convert", "slice.conllu", ".")
    paths = ["--paths.train", "slice.spacy", "--paths.dev", "slice.spacy"]
    python(
        "-m",
        "spacy",
        "train",
        CONFIGS / "parser.cfg",
        "-o",
        "out",
        *paths,
        "--training.max_steps",
        60,
        "--training.eval_frequency",
        60,
    )
    nlp = spacy.load(tmp_path / "out/model-last")
    docs = list(DocBin().from_disk(tmp_path / "slice.spacy").get_docs(nlp.vocab))
    with_tags = nlp.evaluate([Example(nlp.make_doc(doc.text), doc) for doc in docs])["dep_uas"]
    nlp.disable_pipe("hmm_tagger")
    assert with_tags > max(0.3, nlp.evaluate([Example(nlp.make_doc(doc.text), doc) for doc in docs])["dep_uas"] + 0.05)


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
