"""Tokens with a mark or a clitic on them, as `text.split()` and TweetTokenizer leave them."""

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc

from corpora_scripts import split_tokens
from corpora_scripts.bundled_scores import wrong_tags
from corpora_scripts.data import cases, ud
from corpora_scripts.english_cases import wrong_lemmas
from nltk_adapters import HMMTagger, lemmatize, pos_tag
from spacy_hmm_tagger import Tagger

WORDS = "Hello, world! It's a nice day, isn't it?".split()
TAGS = "UH NN PRP DT JJ NN VBZ PRP".split()
PIECES = [*"\"'(),.!?*$ ", " ", "it", "'s", "n't", "do", "DON'T", "U.S.", "left", "dogs", "5", "Mr", "B", "é"]


def test_every_route_gives_the_tag_of_the_first_real_word(english):
    nlp = spacy.blank("en")
    doc = nlp.add_pipe("hmm_tagger")(Doc(nlp.vocab, WORDS))
    assert pos_tag(WORDS) == HMMTagger().tag(WORDS) == list(zip(WORDS, TAGS, strict=True))
    assert [token.tag_ for token in doc] == english.tag(WORDS) == english.tag_sents([WORDS])[0] == TAGS
    assert [tag for tag, _ in english.confidence(WORDS)] == english.nbest(WORDS, 3)[0].tags == TAGS
    assert [next(iter(candidates)) for candidates in english.posteriors(WORDS)] == TAGS


@pytest.mark.xfail(strict=True, reason="in brackets after a subject, it is taken for a caption's adjective")
def test_a_verb_in_brackets(english):
    assert english.tag("She (left), and I stayed.".split())[1] == "VBD"


@pytest.mark.parametrize(("tag", "lemma"), [("VBD", "leave"), ("JJ", "left")])
def test_a_constraint_falls_on_the_first_real_word(english, tag, lemma):
    words = "She (left), and I stayed.".split()
    assert english.tag(words, constraints={1: tag})[1] == tag
    assert english.tag(words, column="lemma", constraints={1: tag})[1] == lemma


@pytest.mark.parametrize(
    ("text", "place", "lemma"),
    [
        ("The dog barked.", 2, "bark"),
        ("DON'T BUY THIS", 0, "do"),
        ("He left the U.S. today", 3, "U.S."),
        ("Eat fruit, e.g. apples", 2, "e.g."),
        ("The CEO sold a DVD .", 4, "DVD"),
        ("I want a CASTLE .", 3, "castle"),
        ("I want two CASTLES .", 3, "castle"),
        ("He ﬁnds it .", 1, "find"),
        ("She hath a dog .", 1, "have"),
    ],
)
def test_lemmas(text, place, lemma):
    assert lemmatize(text.split())[place] == lemma


def test_a_token_that_the_model_or_the_lexicon_knows_stays_whole(english):
    own = Tagger.train([[("I", "PPSS"), ("didn't", "DOD*"), (".", ".")], [("I", "PPSS"), ("did", "DOD"), (".", ".")]])
    assert own.tag(["I", "didn't."]) == ["PPSS", "DOD*"]
    assert own.tag(["I", "did."]) == ["PPSS", "DOD"]
    assert english.with_lexicon({"wham!": "NNP"}).tag("I like wham! a lot".split())[2] == "NNP"


def test_the_kernel_cuts_as_plain_python_does(english, without_kernel):
    found = []

    @settings(max_examples=60)
    @given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=10).map("".join).map(str.split))
    def collect(words):
        found.append((words, english.tag(words)))

    collect()
    without_kernel()
    plain = Tagger.from_bytes(english.to_bytes())
    assert [(words, plain.tag(words)) for words, _ in found] == found


def test_floors(english, data):
    with_marks, others = split_tokens.split_scores(english, ud("en_gum", "dev"))
    assert with_marks >= 95
    assert others >= 97.1
    assert len(cases("hard-english-3")) - len(wrong_tags(english.tag, "hard-english-3")) >= 46
    assert not wrong_lemmas(lemmatize, "lemmas-3")
