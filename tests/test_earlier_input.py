"""No result depends on what was tagged before."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmm_tagger import Tagger

WORDS = ["cats", "dogs", "Dogs", "DOGS", "barked", "du", "This", "sheep", "Anna", "résumé", "resume", "12", "Mr", "I"]


def twins(word):
    """Returns the word, and those that Python holds as the same bytes at a greater width."""
    held = word.encode("latin-1")
    return [word, *([held.decode("utf-16-le")] if len(held) % 2 == 0 else [])]


TOKENS = [twin for word in WORDS for twin in twins(word)] + [".", "?", "“", "”", "\n"]
TEXTS = st.lists(st.sampled_from(TOKENS), min_size=1, max_size=8).map(" ".join)


def results(tagger, text):
    columns = [tagger.tag(text.split(), column=column) for column in ("tag", "upos", "lemma", "morph")]
    return tagger.annotate(text), columns, tagger.confidence(text.split())


def test_a_word_with_the_bytes_of_another_leaves_it_alone(english):
    assert twins("cats") == ["cats", "慣獴"]
    english.annotate("Two 慣獴 sleep here.")
    assert english.annotate("Two cats sleep here.")[0][1].lemma == "cat"


@pytest.mark.parametrize("model", ["inflected", "segmenting"])
@given(earlier=st.lists(TEXTS, max_size=5), text=TEXTS)
def test_a_used_model_gives_what_a_fresh_one_does(request, model, earlier, text):
    stored = request.getfixturevalue(model).to_bytes()
    used = Tagger.from_bytes(stored)
    for one in [*earlier, " ".join(twins(word)[-1] for word in WORDS)]:
        results(used, one)
    assert results(used, text) == results(Tagger.from_bytes(stored), text)


def test_the_bundled_model_gives_the_same_in_either_order(english):
    chance = random.Random(0)
    texts = [" ".join(chance.choices(TOKENS, k=chance.randint(1, 8))) for _ in range(500)]
    other = Tagger.from_bytes(english.to_bytes())
    assert [results(english, text) for text in texts] == [results(other, text) for text in texts[::-1]][::-1]
