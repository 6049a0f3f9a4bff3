import json
import warnings
from pathlib import Path

import pytest
import spacy
import toy
from pipelines import TEXT, pipeline, tags
from spacy.tokens import Doc, DocBin
from spacy.training import Example

import spacy_hmm_tagger
from spacy_hmm_tagger import TaggerError

CONFIGS = Path(spacy_hmm_tagger.__file__).with_name("configs")


def examples(nlp, tagged):
    for words, xpos, upos in (zip(*sentence, strict=True) for sentence in tagged):
        yield Example(Doc(nlp.vocab, list(words)), Doc(nlp.vocab, list(words), tags=list(xpos), pos=list(upos)))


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
    component = spacy.load(tmp_path / "out/model-best").get_pipe("hmm_tagger")
    assert (len(component.labels), component.tagger.lang) == (8, "en")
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


@pytest.mark.parametrize("get_examples", [None, [], lambda: None, lambda: ["text"]])
def test_bad_examples_get_spacys_own_errors(get_examples):
    with pytest.raises(TypeError, match=r"\[E9(30|78)\].*hmm_tagger"):
        pipeline().get_pipe("hmm_tagger").initialize(get_examples)


def test_update_warns_once_unless_the_examples_have_been_learnt():
    nlp = pipeline()
    learnt, new = (list(examples(nlp, toy.sentences(5, seed))) for seed in (0, 1))
    nlp.initialize(lambda: learnt)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        nlp.update(learnt)
        assert not caught
        nlp.update(new)
        nlp.update(new)
    assert ["nlp.initialize" in str(warning.message) for warning in caught] == [True]


@pytest.mark.parametrize("merging", [[], ["--merge-subtokens"]])
def test_spacy_train_learns_contractions_lemmas_and_features(tmp_path, python, merging):
    toy.write(tmp_path / "toy.conllu", toy.inflected())
    python("-m", "spacy", "convert", "toy.conllu", ".", "-n", 5, *merging)
    options = [f"--components.hmm_tagger.{key}=true" for key in ("lemmas", "morphology", "sentences")]
    paths = ["--paths.train", "toy.spacy", "--paths.dev", "toy.spacy"]
    python("-W", "error:nlp.update", "-m", "spacy", "train", CONFIGS / "tagger.cfg", "-o", "out", *paths, *options)
    doc = spacy.load(tmp_path / "out/model-best")("These sheep jumped du Ana.")
    assert [(token.tag_, token.lemma_) for token in doc[2:4]] == [("VERB", "jump"), ("ADP", "de")]
    assert str(doc[1].morph) == "Number=Plur"
    python("-m", "spacy", "evaluate", "out/model-best", "toy.spacy", "--output", "scores.json")
    scores = json.loads((tmp_path / "scores.json").read_text())
    assert min(scores["lemma_acc"], scores["morph_acc"], scores["sents_f"]) > 0.7
