"""What each release offered still works. The files in tests/stored were written by them, and are never made again."""

import json
import pickle
from pathlib import Path

import pytest
import surface

from spacy_hmm_tagger import CorpusError, Tagger

STORED = Path(__file__).parents[1] / "stored"
RELEASES = [STORED / f"release-{commit}" for commit in ("a6acff8", "eb3b9a4", "926242a", "bc89d4e")]
RELEASE, SECOND_RELEASE, THIRD_RELEASE, FOURTH_RELEASE = RELEASES
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def recorded(name, release=RELEASE):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def unpickled(name, release=RELEASE):
    return pickle.loads((release / f"{name}.pickle").read_bytes())


TAGS = recorded("tags")
SENTENCES = [text.split(" ") for text in TAGS.pop("sentences")]


def accepts_every_call_of(old, new):
    """The old parameters keep their names, kinds, defaults and places, and any new one is optional."""
    positional = [parameter for parameter in old if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    added = [parameter for parameter in new if parameter not in old]
    return (
        new[: len(positional)] == positional
        and all(parameter in new for parameter in old)
        and all(default is not None or kind.startswith("VAR_") for _, kind, default in added)
    )


@each_release
def test_names_and_arguments(release):
    today = surface.python_names()
    for name, parameters in recorded("names", release).items():
        assert name in today
        assert parameters is None or accepts_every_call_of(parameters, today[name]), name


@each_release
def test_config_keys_and_their_defaults(release):
    today = surface.config_keys()
    for factory, config in recorded("config", release).items():
        assert {key: today[factory][key] for key in config} == config


@each_release
def test_flags_with_their_defaults_and_choices(release):
    today = surface.flags()
    for flag, old in recorded("flags", release).items():
        assert today[flag]["default"] == old["default"], flag
        assert today[flag]["required"] <= old["required"], flag
        assert set(today[flag]["choices"]) >= set(old["choices"]), flag


@pytest.mark.parametrize("has_kernel", [True, False])
@pytest.mark.parametrize("name", TAGS)
def test_stored_models_give_the_tags_that_they_gave(name, has_kernel, without_kernel):
    if not has_kernel:
        without_kernel()
    tagger = unpickled("tagger") if name == "pickled" else Tagger.load(STORED / "format-1" / f"{name}.hmm")
    assert [" ".join(tags) for tags in tagger.tag_sents(SENTENCES)] == TAGS[name]


def test_pickled_nltk_objects():
    assert unpickled("hmm_tagger").tag(["the", "cat"]) == [("the", "DET"), ("cat", "VERB")]
    assert str(unpickled("chunker").parse(["the", "dog", "liked", "Ana"])) == "(S (NP the dog) liked (NAME Ana))"
    assert unpickled("parser").parse_one(["Ana", "liked", "Bert"]).pos()[1] == ("liked", "VBD")


def test_a_pickled_pipeline_runs_in_a_new_process(python):
    code = f"""
import pickle
doc = pickle.load(open({str(RELEASE / "pipeline.pickle")!r}, "rb"))("the dog cat Ana")
print(*[token.tag_ for token in doc], doc.ents[0].label_, 0 < doc[0]._.tag_confidence <= 1)"""
    assert python("-c", code) == "DT NN VBD NNP NP True\n"


def test_pickled_results():
    alternatives, trellis, spans, report, error = unpickled("results")
    assert alternatives[0].tags == trellis.best.tags == ["DT", "NN"]
    assert "<svg" in trellis.to_svg()
    assert (spans[0].label, report.done, type(error)) == ("NP", [], CorpusError)


def test_a_pickled_corpus_still_teaches_lemmas_and_multiword_tokens():
    corpus = unpickled("corpus", SECOND_RELEASE)
    assert corpus[0][-1] == (".", None, "PUNCT")
    assert Tagger.train(corpus).tag(["These", "dogs", "barked", "du", "Ana"], column="lemma")[1:4] == [
        "dog",
        "bark",
        "de",
    ]


def test_the_second_releases_pickled_taggers_and_results():
    assert unpickled("tagger", SECOND_RELEASE).tag(["zorb", "dogs"], column="lemma")[1] == "dog"
    assert unpickled("hmm_tagger", SECOND_RELEASE).tag(["These", "dogs"]) == [("These", "DET"), ("dogs", "NOUN")]
    sentences, alternatives, trellis, doc = unpickled("results", SECOND_RELEASE)
    assert sentences[0][1]._asdict() == {
        "text": "dogs",
        "tag": "NOUN",
        "upos": "NOUN",
        "lemma": "dog",
        "morph": "Number=Plur",
        "start": 6,
        "end": 10,
    }
    assert alternatives[0].tags == trellis.best.tags == ["DET", "NOUN", "VERB"]
    assert doc[1].lemma_ == "dog"


def test_the_second_releases_pickled_pipeline_runs_in_a_new_process(python):
    code = f"""
import pickle
doc = pickle.load(open({str(SECOND_RELEASE / "pipeline.pickle")!r}, "rb"))("These dogs barked.")
print(doc[1].lemma_, doc[1].morph, len(list(doc.sents)), len(list(doc.noun_chunks)))"""
    assert python("-c", code) == "dog Number=Plur 1 0\n"


def test_the_third_releases_pickled_taggers_corpus_and_results():
    tagger = unpickled("tagger", THIRD_RELEASE)
    assert tagger.tag(["These", "zorb"]) == ["DET", "NOUN"]
    assert unpickled("hmm_tagger", THIRD_RELEASE).tag(["These", "dogs"]) == [("These", "DET"), ("dogs", "NOUN")]
    assert unpickled("corpus", THIRD_RELEASE)[-1][0].lemma == "goose"
    sentences, alternatives, trellis = unpickled("results", THIRD_RELEASE)
    assert sentences == tagger.annotate("These dogs barked du Ana. This cat jumped.", split_multiword=True)
    assert alternatives[0].tags == trellis.best.tags == ["DET", "NOUN", "VERB"]
    assert "barked" in str(trellis) and "barked" in trellis.to_svg()


def test_the_third_releases_pickled_pipeline_runs_in_a_new_process_with_its_own_tokeniser(python):
    code = f"""
import pickle
nlp = pickle.load(open({str(THIRD_RELEASE / "pipeline.pickle")!r}, "rb"))
print(*[sentence[1].lemma_ for sentence in nlp("These dogs barked du Ana. This cat jumped.").sents])"""
    assert python("-c", code) == "dog cat\n"


def test_the_fourth_releases_pickled_taggers_corpus_and_results():
    tagger = unpickled("tagger", FOURTH_RELEASE)
    assert unpickled("hmm_tagger", FOURTH_RELEASE).tag(["THESE", "DOGS"]) == [("THESE", "DET"), ("DOGS", "NOUN")]
    assert unpickled("corpus", FOURTH_RELEASE)[0][0].lemma == "this"
    sentences, alternatives, trellis, shown, lemmas = unpickled("results", FOURTH_RELEASE)
    text = "These MEDS barked du Ana. THIS RESUME JUMPED DE LA BERT."
    assert sentences == tagger.annotate(text)
    assert lemmas == tagger.table([text])["lemma"]
    assert alternatives[0].tags == trellis.best.tags == ["DET", "NOUN", "VERB"]
    assert "DOGS → dogs" in str(trellis) and "RESUME" in shown.to_html()


def test_the_fourth_releases_model_with_a_dictionary_still_respells():
    tagger = Tagger.load(FOURTH_RELEASE / "respelling.hmm")
    assert tagger.tag("these resumes barked de la chloe".split(), column="lemma")[1::4] == ["résumé", "Chloé"]


def test_the_fourth_releases_pickled_pipeline_runs_in_a_new_process_with_its_lexicon(python):
    code = f"""
import pickle
nlp = pickle.load(open({str(FOURTH_RELEASE / "pipeline.pickle")!r}, "rb"))
print(*[sentence[1].lemma_ for sentence in nlp("These MEDS barked du Ana. THIS CAT JUMPED.").sents])"""
    assert python("-c", code) == "medication cat\n"
