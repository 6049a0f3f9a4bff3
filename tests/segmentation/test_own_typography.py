"""A rule of typography holds only where the corpus does not plainly contradict it."""

from functools import cache
from itertools import accumulate, chain, pairwise

import numpy as np
import pytest

from corpora_scripts.data import ud
from corpora_scripts.raw_text_scores import raw_scores
from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.languages.conventions import conventions_of
from spacy_hmm_tagger.segmentation.boundaries import SentenceModel, learn_sentences
from spacy_hmm_tagger.segmentation.fit_tokens import learn_tokeniser
from spacy_hmm_tagger.segmentation.training import raw_sentence


@pytest.fixture(scope="module")
def ancient(data, compiled):
    return cache(lambda treebank: Tagger.train(ud(treebank, "dev"), lang=treebank[:3]))


@pytest.fixture(scope="module")
def written(data, compiled):
    """Gives the sentences of a dev file, as pairs of a token and whether a space follows it."""

    @cache
    def read(treebank):
        sentences = map(raw_sentence, ud(treebank, "dev"))
        return [[(token, space) for (token, _), space in zip(*sentence, strict=True)] for sentence in sentences]

    return read


def learnt(sentences):
    tokens, spaces = zip(*(zip(*sentence, strict=True) for sentence in sentences), strict=True)
    return learn_sentences(tokens, spaces, conventions_of(None))


@pytest.mark.parametrize(("treebank", "floor"), [("grc_proiel", 21), ("xcl_caval", 57)])
def test_sentences_of_treebanks_that_punctuate_in_another_way(ancient, treebank, floor):
    assert raw_scores(ancient(treebank), treebank)["Sentences"] >= floor


def test_a_model_that_never_saw_a_stop_goes_by_those_of_an_edition(ancient):
    sentences = [[word[0] for word in sentence] for sentence in ud("grc_proiel", "test")[:40]]
    text = " ".join(" ".join(one + other) + "." for one, other in zip(sentences[::2], sentences[1::2], strict=True))
    found = ancient("grc_proiel").annotate(text)
    assert len(found) > 10
    assert {words[-1].text for words in found} == {"."}


def test_the_reference_leaves_the_same_gaps_to_the_model(ancient, without_kernel):
    text = " ".join(word[0] for sentence in ud("xcl_caval", "test")[:20] for word in sentence)
    expected, stored = ancient("xcl_caval").annotate(text), ancient("xcl_caval").to_bytes()
    without_kernel()
    assert Tagger.from_bytes(stored).annotate(text) == expected


def with_marks(changes):
    return lambda sentence: [(changes.get(token, token), space) for token, space in sentence]


def with_low_quotes(sentence):
    is_spaced = [True, *(space for _, space in sentence)]
    return [
        ((",," if is_spaced[place] else "''") if token in "«»" else token, space)
        for place, (token, space) in enumerate(sentence)
    ]


def as_in_a_manuscript(sentence):
    return [(token, True) for token, _ in sentence if token.isalpha()]


@pytest.mark.parametrize(
    ("treebank", "retype", "floor"),
    [
        ("he_htb", with_marks({".": "׃", ",": "."}), 95),
        ("ru_gsd", with_marks({".": "·", ",": "."}), 90),
        ("ru_gsd", with_marks({".": ":", ",": "."}), 85),
        ("pt_bosque", with_low_quotes, 83),
        ("la_ittb", as_in_a_manuscript, 30),
    ],
)
def test_a_retyped_treebank_keeps_its_sentences(written, treebank, retype, floor):
    sentences = list(filter(None, map(retype, written(treebank))))
    known, new = sentences[: len(sentences) // 2], sentences[len(sentences) // 2 :]
    tokens, spaces = zip(*chain(*new), strict=True)
    model = SentenceModel(learnt(known), conventions_of(None))
    found = set(pairwise([0, *model.sentence_stops(list(tokens), np.array(spaces), [len(tokens)])]))
    right = set(pairwise(accumulate(map(len, new), initial=0)))
    assert 200 * len(found & right) / (len(found) + len(right)) >= floor


@pytest.mark.parametrize("treebank", ["he_htb", "pt_bosque", "ru_gsd"])
def test_news_contradicts_no_rule(written, treebank):
    assert learnt(written(treebank))["left_to_model"] == []


def test_a_rule_for_tokens_is_switched_off_for_one_mark_alone():
    tokens = ["one", ", ", "two", ", ", "three", ", ", "four", ", ", "ne;e "] * 10
    starts = np.array([0, *accumulate(map(len, tokens[:-1]))])
    assert learn_tokeniser([("".join(tokens), starts)], conventions_of(None))["switched_off"] == ["pause;"]
