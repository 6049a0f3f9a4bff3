import gc
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
import toy
from hypothesis import given
from hypothesis import strategies as st

from corpora_scripts.data import ud, words_of
from spacy_hmm_tagger import Tagger, read_corpus
from spacy_hmm_tagger.decoding.parts import with_lexicon
from spacy_hmm_tagger.decoding.reference import ReferenceDecoder
from spacy_hmm_tagger.engine.stages import _vocabulary
from spacy_hmm_tagger.models.base import Query
from spacy_hmm_tagger.models.hmm.reference import HMMLattice
from spacy_hmm_tagger.text.normalise import is_plain_letter, normalise_word

ODD = [
    "",
    " ",
    "\n",
    "\u200b",
    "😀",
    "\ud800",
    "a\0b",
    "İ",
    "ß",
    "é" * 70,
    "x" * 65,
    '"',
    "'",
    "-LRB-",
    "$",
    "THE",
    ".",
]
tokens = st.lists(
    st.sampled_from([*ODD, "the", "dog", "Runs", "Mice", "well-known", "1,000"]) | st.text(max_size=8), max_size=8
)


def reference_decoder(tagger):
    """Plain Python from end to end."""
    contents = tagger.engine.contents
    vocabulary = _vocabulary(contents)
    vocabulary = vocabulary and with_lexicon(vocabulary, contents.lexicon)
    return ReferenceDecoder(PlainHMM(contents.model), contents.lexicon, False, contents.respeller, vocabulary)


class PlainHMM:
    def __init__(self, model):
        self.states, self.temperature, self.normalise, self.tables = (
            model.states,
            model.temperature,
            model.normalise,
            model.tables,
        )

    def solve(self, *fields):
        lattice = HMMLattice(self.tables, Query(*fields))
        lattice.settle()
        return lattice, lattice.best_path()[0]


def check_against_reference(tagger, words, spaces=None, allowed=None):
    groups, segment_stops = tagger.engine.model.states.groups("tag"), [len(words)]
    ours, theirs = (
        d.tag_run(words, segment_stops, spaces, allowed, groups, True)
        for d in (tagger.engine.decoder, reference_decoder(tagger))
    )
    assert ours.words == theirs.words
    for name in ("states", "ends", "blanks"):
        assert getattr(ours, name).tolist() == getattr(theirs, name).tolist()
    assert ours.confidences == pytest.approx(theirs.confidences)


@pytest.fixture(scope="module")
def listed(english):
    return english.with_lexicon({"dog": ["VB", "JJ"], '"': "SYM", "İ": "UH"})


@given(tokens, st.randoms(use_true_random=True))
def test_the_kernel_and_the_reference_agree_on_any_tokens(compiled, listed, words, chance):
    spaces = chance.choice([None, [chance.random() < 0.5 for _ in words]])
    allowed = {
        at: frozenset(chance.sample(range(1, len(listed.engine.model.states)), chance.choice([1, 3, 40])))
        for at in range(len(words))
        if chance.random() < 0.2
    }
    check_against_reference(listed, words, spaces, allowed)


def test_the_kernel_and_the_reference_agree_on_real_text(compiled, english, data):
    sentences = words_of(ud("en_ewt", "dev"))[::40]
    for words in [*sentences, sentences[3] + sentences[4] + sentences[5], *([word] for word in sentences[9])]:
        for change in (str, str.lower, str.title):
            check_against_reference(english, list(map(change, words)))


def test_the_kernel_and_the_reference_agree_with_many_states(compiled, data):
    sentences = read_corpus("nltk:brown:news")
    tagger = Tagger.train(sentences[:1500])
    assert len(tagger.engine.model.states) > 128
    for words in words_of(sentences[1400:1600:5]):
        check_against_reference(tagger, words)


@given(tokens)
def test_every_way_of_asking_gives_the_same_tags(english, words):
    tags = english.tag(words)
    assert len(tags) == len(words)
    assert tags == english.tag(words, constraints={}) == english.tag_sents([words])[0]
    assert tags == [tag for tag, _ in english.confidence(words)]
    for (tag, confidence), distribution in zip(english.confidence(words), english.posteriors(words), strict=True):
        assert confidence == pytest.approx(distribution[tag])
    if visible := [tag for word, tag in zip(words, tags, strict=True) if normalise_word(word)]:
        assert english.explain(words).best.tags == visible


def test_a_plain_letter_is_one_that_normalising_leaves_alone():
    letters = [letter for letter in map(chr, range(1 << 16)) if is_plain_letter(letter)]
    assert {"é", "ж", "한", "中"} <= set(letters)
    for before in ("a", "가", "ᠠ"):
        assert all(normalise_word(before + letter) == before + letter for letter in letters)


def test_a_huge_token_and_a_huge_sentence(english, compiled):
    assert english.tag(["the", "x" * 1_000_000, "runs"])[::2] == english.tag(["the", "x" * 64, "runs"])[::2]
    assert english.tag(["The", "dog", "barks", "."] * 250_000) == ["DT", "NN", "VBZ", "."] * 250_000
    assert min(probability for _, probability in english.confidence(["The", "dog", "."] * 10_000)) > 0.5


def test_blank_tokens_and_unknown_words_leave_the_rest_alone(english):
    words = "She quickly read the old book .".split()
    spaced = english.tag([*words[:2], " ", "", *words[2:]])
    assert spaced[:2] + spaced[4:] == english.tag(words)
    assert english.tag(["Zorblax", *words[1:]])[1:] == english.tag(words)[1:]


@pytest.mark.parametrize("bad", ["a string", b"bytes", ["a", 1], [None], None])
def test_what_is_not_a_list_of_strings_is_refused(english, bad):
    with pytest.raises(TypeError):
        english.tag(bad)


def test_tags_do_not_depend_on_threads_batches_or_history(english):
    chance = random.Random(0)
    sentences = [[word + "x" * (chance.random() < 0.2) for word in words] for words in toy.column(toy.pairs(1500))]
    expected = [english.tag(words) for words in sentences]
    assert english.tag_sents(iter(sentences), threads=3) == expected
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(english.tag, reversed(sentences))) == expected[::-1]


@pytest.mark.parametrize("was_collecting", [True, False])
def test_the_collector_is_left_as_it_was_even_after_an_error(english, was_collecting):
    (gc.enable if was_collecting else gc.disable)()
    try:
        with pytest.raises(TypeError):
            english.tag_sents([["a"]] * 600 + [[1]], threads=2)
        assert gc.isenabled() is was_collecting
    finally:
        gc.enable()


# Python traces the kernel's allocations and NumPy's too. Unlike resident memory, that count varies by only a few KiB.
# The largest cache is emptied every 170,000 new words, so each half of the run sees it full.
GROWTH = """
import tracemalloc
from spacy_hmm_tagger import Tagger
tagger, sizes, leak, letters = Tagger.load(), [], [], str.maketrans("0123456789", "abcdefghij")
tagger.annotate("Birds sing.")
tracemalloc.start()
for batch in range(36):
    words = [f"{{'wwwé'[n % 4]}}{{batch + 100}}x{{n}}s".translate(letters) for n in range(10_000)]
    {work}
    sizes.append(tracemalloc.get_traced_memory()[0] >> 20)
print(max(sizes[18:]) - max(sizes[:18]))"""


@pytest.mark.parametrize(
    ("work", "is_flat"),
    [
        ("tagger.tag(words)", True),
        ("tagger.annotate(' '.join(words))", True),
        ("leak += words; tagger.tag(words)", False),
    ],
)
def test_memory_stays_flat_on_ever_new_words_and_a_leak_would_show(python, compiled, work, is_flat):
    assert (int(python("-c", GROWTH.format(work=work))) < 6) is is_flat


def test_without_a_kernel_there_is_one_warning_and_the_same_tags(python, english):
    code = """
import sys, warnings
sys.modules["spacy_hmm_tagger.lattice._lattice"] = None
from spacy_hmm_tagger import Tagger
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    print(*Tagger.load().tag("Zorblax reads old books".split()), *Tagger.load().tag(["Hi"]), len(caught))"""
    assert python("-c", code).split() == [*english.tag("Zorblax reads old books".split()), *english.tag(["Hi"]), "1"]
