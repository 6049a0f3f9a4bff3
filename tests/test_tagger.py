import inspect
import zipfile
from pathlib import Path

import pytest
import toy
from hypothesis import given
from hypothesis import strategies as st

import spacy_hmm_tagger
from spacy_hmm_tagger import Tagger, TaggerError


def test_tagging_imports_no_heavy_library(python):
    code = "import sys, nltk_adapters; nltk_adapters.pos_tag(['a']); print(*sys.modules)"
    assert not {"nltk", "spacy", "scipy", "typer", "torch", "distributed"} & set(python("-c", code).split())


def test_a_tagger_can_be_inspected(small):
    assert not hasattr(small, "textbook")
    assert dict(inspect.getmembers(small))["method"] == "hmm"
    with pytest.raises(TaggerError, match="textbook HMM"):
        _ = small.textbook


def test_the_package_works_from_a_zip(python, tmp_path):
    package = Path(spacy_hmm_tagger.__file__).parent
    with zipfile.ZipFile(tmp_path / "code.zip", "w") as archive:
        for path in package.rglob("*"):
            if path.suffix in (".py", ".hmm", ".rules", ".tsv", ".txt"):
                archive.write(path, path.relative_to(package.parent))
    code = """
import sys
sys.path.insert(0, "code.zip")
sys.meta_path = [search for search in sys.meta_path if "editable" not in repr(search).lower()]
import spacy_hmm_tagger
from spacy_hmm_tagger import Tagger
ruled = Tagger.train([[("a", "DT")]], "rules")
print("code.zip" in spacy_hmm_tagger.__file__, *Tagger.load().tag(["Birds", "sing"]), *ruled.tag(["a"]))"""
    assert python("-W", "ignore", "-c", code) == "True NNS VBP DT\n"


@given(
    st.text(max_size=30)
    | st.lists(st.sampled_from(["Dogs", " ", "bark", ".", "\n\n", "don't", "e\u0301", '"'])).map("".join)
)
def test_annotate_gives_offsets_that_slice_the_text(english, text):
    sentences = english.annotate(text)
    words = [word for sentence in sentences for word in sentence]
    assert all(sentences)
    assert all(text[word.start : word.end] == word.text for word in words)
    assert "".join(word.text for word in words) == "".join(text.split())


def test_annotate(english, small):
    first, second, third = english.annotate("A heading\n\nThe geese were\nflying. Dr. Lee left.")
    assert [word.text for word in first + third] == ["A", "heading", "Dr.", "Lee", "left", "."]
    assert second[1] == ("geese", "NNS", "NOUN", "goose", "Number=Plur", 15, 20)
    assert english.annotate("") == english.annotate(" \n\n\t") == []
    assert small.annotate("the dog") == [
        [("the", "DT", "DET", None, None, 0, 3), ("dog", "NN", "NOUN", None, None, 4, 7)]
    ]
    with pytest.raises(TypeError, match="one string"):
        english.annotate(["the", "dog"])


def test_a_method_that_finds_no_sentences_goes_by_punctuation():
    assert list(map(len, Tagger.train(toy.sentences(), "crf").annotate("Ana liked Bert. Bert walk."))) == [4, 3]


@pytest.mark.parametrize("unit", ["the old dog sees a cat and ", "x", "a(: ", "' "])
def test_ten_megabytes_with_no_full_stop(english, compiled, unit):
    text = unit * (10_000_000 // len(unit))
    assert english.annotate(text)[-1][-1].end == len(text.rstrip())
