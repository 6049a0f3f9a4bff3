import numpy as np
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st

from corpora_scripts.data import cases
from nltk_adapters import tag_text

MARKED = [
    '"Why?" she asked.',
    "It grew.[4] ‖Few stayed.",
    "It fell (see Fig. 2). ‖Why?",
    "Capt. Reyes met Prof. Ito in vol. 3 of the log.",
    "ASK DR. LUND ABOUT IT. ‖HE KNOWS.",
    "Add 2 tbsp. of oil and 3 cups of water.",
    "We bought pens, paper, etc. ‖Then we left.",
    "She works for the U.S. Navy now.",
    '"Look out!" the old man cried. ‖We ducked.',
    '"Look out!" ‖We all ducked.',
    "I ❤️ this song. ‖It is new.",
    "We won! 🎉🎉 ‖See you there.",
    "It was . . . rather odd.",
    "## Set-up\n‖Install it first.\n‖1. Unpack the box\n‖2. Plug it in",
    "1) Mix the flour ‖2) Add the eggs",
    "_Never_ do that. ‖**It breaks.** ‖Ask us.",
    "He was only\n12. ‖That surprised us.",
    "It was late\n- or so we thought - when he\ngave up.",
]


@pytest.fixture(scope="module")
def nlp():
    return spacy.load("spacy_hmm_tagger")


def bare(sentences):
    return ["".join(sentence.split()) for sentence in sentences]


@pytest.mark.parametrize("marked", MARKED)
def test_each_kind_of_boundary(english, marked):
    found = english.annotate(marked.replace("‖", ""))
    assert ["".join(word.text for word in words) for words in found] == bare(marked.split("‖"))


def test_every_route_agrees_on_every_case(english, nlp, cli):
    for marked in [*MARKED, *(row["text"].replace("\\n", "\n") for row in cases("sentences"))]:
        text = marked.replace("‖", "")
        expected = ["".join(word.text for word in words) for words in english.annotate(text)]
        assert ["".join(word for word, _ in pairs) for pairs in tag_text(text)] == expected
        assert bare(sentence.text for sentence in nlp(text).sents) == expected
        output = cli("tag", "--input", "paragraphs", "--format", "tsv", stdin=text).stdout.strip()
        assert ["".join(row.split("\t")[0] for row in block.split("\n")) for block in output.split("\n\n")] == expected


@given(st.lists(st.lists(st.sampled_from(["A", "a", ".", ":", "[", "1", "]", "(", ")", '"', "\n", ""]), max_size=9)))
def test_every_run_still_ends_with_a_sentence(english, runs):
    engine, words = english.engine, [word for run in runs for word in run]
    segment_stops = np.cumsum(list(map(len, runs))).tolist()
    found = engine.analyse(words, segment_stops, sentences=True)
    ends = found.ends
    for start, stop in zip([0, *segment_stops], segment_stops, strict=False):
        assert found.blanks[start:stop].all() or ends[stop - 1]


def test_every_way_in_gives_the_same_sentences(english, cli):
    text = '"Why?" she asked. The town grew. [4] The reason: It had a port.'
    expected = ['" Why ? " she asked .', "The town grew . [ 4 ]", "The reason : It had a port ."]
    assert [" ".join(word.text for word in words) for words in english.annotate(text)] == expected
    assert [" ".join(word for word, _ in pairs) for pairs in tag_text(text)] == expected
    assert [" ".join(map(str, sentence)) for sentence in spacy.load("spacy_hmm_tagger")(text).sents] == expected
    blocks = cli("tag", "--text", text, "--format", "tsv").stdout.strip().split("\n\n")
    assert [" ".join(row.split()[0] for row in block.splitlines()) for block in blocks] == expected
