import inspect
import pickle

import nltk
import pytest
from nltk.tag.perceptron import PerceptronTagger

from nltk_adapters import lemmatize, patch_nltk, pos_tag, pos_tag_sents, tag_text
from spacy_hmm_tagger.tagsets import penn

WORDS = "We went to a well - known café ( twice ) ; see www.example.org".split()


def test_signatures_and_return_types_are_nltks():
    for ours, theirs in (pos_tag, nltk.pos_tag), (pos_tag_sents, nltk.pos_tag_sents):
        assert [(p.name, p.default) for p in inspect.signature(ours).parameters.values()] == [
            (p.name, p.default) for p in inspect.signature(theirs).parameters.values()
        ]
    assert pos_tag([]) == []
    assert pos_tag(("", "dogs"))[0][0] == ""
    assert pos_tag_sents(iter([WORDS, []])) == [pos_tag(WORDS), []]
    assert pos_tag_sents([WORDS, WORDS[:3]] * 1500) == [pos_tag(WORDS), pos_tag(WORDS[:3])] * 1500
    assert {type(pair) for pair in pos_tag(WORDS)} == {tuple}


def test_classic_conventions_and_tagsets():
    assert [tag for _, tag in pos_tag(WORDS)] == "PRP VBD TO DT RB : VBN NN ( RB ) : VB NN".split()
    assert [tag for _, tag in pos_tag(WORDS[:4], "universal")] == ["PRON", "VERB", "PRT", "DET"]
    assert [tag for _, tag in pos_tag("She is here .".split(), "upos")] == ["PRON", "AUX", "ADV", "PUNCT"]


def test_the_tags_and_their_mapping_are_nltks_own(data, english):
    assert set(penn.TO_PETROV) == nltk.tag.PerceptronTagger().classes
    assert {penn.to_classic(*state[:2]) for state in english.engine.model.states.items[1:]} <= set(penn.TO_PETROV)
    assert all(nltk.map_tag("en-ptb", "universal", tag) == universal for tag, universal in penn.TO_PETROV.items())


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (("a string",), TypeError),
        (([1],), TypeError),
        (("x", None, "fra"), NotImplementedError),
        ((["a"], "x"), ValueError),
    ],
)
def test_errors(arguments, error):
    with pytest.raises(error):
        pos_tag(*arguments)


def test_russian_goes_to_nltk(monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [])
    with pytest.raises(LookupError, match="averaged_perceptron_tagger_rus"):
        pos_tag(["да"], lang="rus")


def test_raw_text_lemmas_and_wordnets_tags():
    assert tag_text("Dogs can't fly. See?", "upos") == [
        [("Dogs", "NOUN"), ("ca", "AUX"), ("n't", "PART"), ("fly", "VERB"), (".", "PUNCT")],
        [("See", "VERB"), ("?", "PUNCT")],
    ]
    assert tag_text("We went to (old) towns")[0] == pos_tag("We went to ( old ) towns".split())
    assert tag_text(" ") == []
    assert lemmatize("The children 's mice were happier".split()) == "the child 's mouse be happy".split()
    assert [tag for _, tag in pos_tag("The big dogs were barking loudly .".split(), "wordnet")] == list("nanvvrn")
    with pytest.raises(TypeError, match="tokenise it first"):
        lemmatize("geese")


def test_the_patch_reaches_an_earlier_import_and_can_be_undone(monkeypatch):
    from nltk import pos_tag as imported_earlier

    monkeypatch.setattr(nltk.data, "path", [])
    getattr(nltk.tag._get_tagger, "cache_clear", int)()
    patch = patch_nltk()
    with patch_nltk():
        assert imported_earlier(WORDS, tagset="universal") == pos_tag(WORDS, "universal")
    assert nltk.pos_tag_sents([WORDS]) == [pos_tag(WORDS)]
    assert nltk.word_tokenize("Dr. Lee left. We stayed.") == ["Dr.", "Lee", "left", ".", "We", "stayed", "."]
    with pytest.raises(LookupError, match="rus"):
        imported_earlier(["да"], lang="rus")
    patch.undo()
    with pytest.raises(LookupError):
        imported_earlier(WORDS)


def test_the_patch_serves_a_library_that_builds_the_perceptron_tagger(monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [])
    with patch_nltk():
        taggers = [PerceptronTagger(), nltk.tag.PerceptronTagger(True, "eng"), PerceptronTagger(lang="eng", loc=None)]
    for tagger in *taggers, pickle.loads(pickle.dumps(taggers[0])):
        assert isinstance(tagger, PerceptronTagger) and tagger.tag_sents([WORDS]) == [pos_tag(WORDS)]
    triples = taggers[0].tag(iter(WORDS), return_conf=True)
    assert [triple[:2] for triple in triples] == pos_tag(WORDS) and 0.9 < triples[0][2] <= 1
    with pytest.raises(LookupError):
        PerceptronTagger()


def test_the_patch_leaves_other_perceptron_taggers_alone(monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [])
    with patch_nltk():
        own = PerceptronTagger(load=False)
        own.train([[("dog", "X")]])
        assert own.tag(["dog"]) == [("dog", "X")]
        for build in type("Subclass", (PerceptronTagger,), {}), lambda: PerceptronTagger(lang="rus"):
            with pytest.raises(LookupError):
                build()


def test_a_patched_perceptron_tagger_that_is_asked_for_its_weights_says_that_it_becomes_nltks(monkeypatch):
    monkeypatch.setattr(PerceptronTagger, "load_from_json", lambda self, *_: self.train([[("dog", "X")]]))
    with patch_nltk():
        tagger = PerceptronTagger()
        assert tagger.tag(["The", "dog"])[1] == ("dog", "NN")
        with pytest.warns(UserWarning, match="NLTK's own model from now on"):
            tagger.tagdict["The"] = "Y"
        assert tagger.tag(["The", "dog"]) == [("The", "Y"), ("dog", "X")]


def test_textblob_needs_no_data_under_the_patch(monkeypatch):
    from textblob import TextBlob

    monkeypatch.setattr(nltk.data, "path", [])
    with patch_nltk():
        assert TextBlob("Birds sing. Dogs bark.").tags == [
            ("Birds", "NNS"),
            ("sing", "VBP"),
            ("Dogs", "NNS"),
            ("bark", "VBP"),
        ]


def test_spacy_is_never_imported(python):
    assert (
        python(
            "-c",
            "import sys; from nltk_adapters import *; HMMTagger().tag(['a']); tag_text('A b.'); "
            "print('spacy' in sys.modules)",
        )
        == "False\n"
    )


@pytest.mark.parametrize(
    ("pairs", "lemmas"),
    [
        ([("leaves", "VBZ"), ("saw", "NN")], ["leave", "saw"]),
        ([("leaves", "NNS"), ("saw", "VBD"), (".", None)], ["leaf", "see", "."]),
        ([("leaves", "VERB"), ("better", "ADJ"), ("and", "CONJ")], ["leave", "good", "and"]),
        ([("leaves", "v"), ("geese", "n"), ("(", "(")], ["leave", "goose", "("]),
    ],
)
def test_lemmatize_keeps_the_tags_that_it_is_given(pairs, lemmas):
    assert lemmatize(pairs) == lemmatize(iter(pairs)) == lemmas


def test_lemmatize_says_when_it_does_not_know_a_tag():
    with pytest.warns(UserWarning, match="does not know the tags BEDZ"):
        assert lemmatize([("He", "PRP"), ("was", "BEDZ")])[1] == "be"
