import itertools
import math
import pickle
import random
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest
import toy
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmm_tagger import Tagger, TaggerError
from spacy_hmm_tagger.text.normalise import curl_quotes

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
    st.sampled_from([*ODD, "the", "dog", "Runs", "well-known", "1,000"]) | st.text(max_size=8), max_size=8
)


@given(tokens)
def test_fast_path_lattice_and_reference_agree_on_any_tokens(english, words):
    from spacy_hmm_tagger.models.hmm.reference import HMMLattice

    tags, decoder = english.tag(words), english._decoder
    assert len(tags) == len(words)
    assert tags == english.tag(words, constraints={}) == english.tag_sents([words])[0]
    decoding = decoder.decode(words)
    assert HMMLattice(decoder.model.tables, decoding.query).best_path() == decoding.lattice.best_path()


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


@pytest.mark.parametrize(
    "spellings",
    [
        ["He said `` no '' again", 'He said " no " again', "He said “ no ” again"],
        ["I do n't know Ana 's plan", "I do n’t know Ana ’s plan"],
        ["A dog ( big ) ran", "A dog -LRB- big -RRB- ran"],
        ["Wait ... go -- now", "Wait … go — now"],
        ["The café shut", unicodedata.normalize("NFD", "The café shut"), "\ufeffThe ca\u00adfé sh\u200but"],
        ["It costs $ 5", "It costs € 5"],
    ],
)
def test_spellings_of_one_sentence_get_the_same_probabilities(english, spellings):
    first, *others = (english.posteriors(text.split(" ")) for text in spellings)
    assert all(other == first for other in others)


def test_straight_quotes_are_told_apart(english):
    assert english.tag('She said " yes " and " no " .'.split())[2::2] == ["``", "''", "``", "''"]
    assert curl_quotes(["end", '"', "and", '"', "begin"], [0, 1, 1, 0, 0]) == ["end", "”", "and", "“", "begin"]


@pytest.mark.parametrize(
    ("word", "tags"),
    [
        ("3,141.59", "CD"),
        ("2031-04-17", "CD"),
        ("12/25/2031", "CD"),
        ("https://example.org/a?b=1", "ADD"),
        ("someone@example.org", "ADD"),
        ("#throwback", "NN NNP ADD"),
        ("🎉", "NFP"),
    ],
)
def test_special_tokens(english, word, tags):
    assert english.tag(["I", "wrote", "down", word, "."])[3] in tags.split()


def test_tags_do_not_depend_on_threads_batches_or_history(english):
    chance = random.Random(0)
    sentences = [[word + "x" * (chance.random() < 0.2) for word in words] for words in toy.column(toy.pairs(1500))]
    expected = [english.tag(words) for words in sentences]
    assert english.tag_sents(iter(sentences), threads=3) == expected
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(english.tag, reversed(sentences))) == expected[::-1]


def test_memory_stays_flat_on_ever_new_words(python, compiled):
    pytest.importorskip("resource")
    code = """
import resource
from spacy_hmm_tagger import Tagger
tagger, peaks = Tagger.load(), []
for batch in range(12):
    tagger.tag_sents([[f"{'wé'[n % 2]}{batch}x{n}y{k}" for k in range(10)] for n in range(2000)])
    peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
print(peaks[-1] / peaks[2])"""
    assert float(python("-c", code)) < 1.05


def test_tagging_imports_no_heavy_library(python):
    code = "import sys, nltk_adapters; nltk_adapters.pos_tag(['a']); print(*sys.modules)"
    assert not {"nltk", "spacy", "scipy", "typer", "torch", "distributed"} & set(python("-c", code).split())


def test_without_a_kernel_there_is_one_warning_and_the_same_tags(python, english):
    code = """
import sys, warnings
sys.modules["spacy_hmm_tagger.lattice._lattice"] = None
from spacy_hmm_tagger import Tagger
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    print(*Tagger.load().tag("Zorblax reads old books".split()), *Tagger.load().tag(["Hi"]), len(caught))"""
    assert python("-c", code).split() == [*english.tag("Zorblax reads old books".split()), *english.tag(["Hi"]), "1"]


def test_a_constraint_moves_the_neighbours(english):
    words = "We saw her duck".split()
    assert english.tag(words, constraints={3: "NN"})[2:] == ["PRP$", "NN"]
    assert english.tag(words, constraints={3: {"VB", "VBP"}})[2] == "PRP"
    assert english.tag(words, constraints={0: "WRB"})[0] == "WRB"
    assert english.tag(words, column="upos", constraints={3: "VERB"})[3] == "VERB"


@pytest.mark.parametrize(
    ("constraints", "message"),
    [({0: "NOPE"}, "valid ones are .* NN "), ({5: "NN"}, "position 5"), ({0: []}, "at least")],
)
def test_bad_constraints(english, constraints, message):
    with pytest.raises(TaggerError, match=message):
        english.tag(["a"], constraints=constraints)


def test_a_lexicon_makes_a_new_tagger_and_is_saved(small, tmp_path):
    path = tmp_path / "words.tsv"
    path.write_text("# mine, all mine\r\ndog\tVBD JJ\r\n#hashtag\tNNP\r\n", "utf-16")
    words = ["the", "dog", "#hashtag"]
    for lexicon in (path, {"dog": ["VBD", "JJ"], "#hashtag": "NNP"}):
        assert pickle.loads(pickle.dumps(small.with_lexicon(lexicon))).tag(words) == ["DT", "JJ", "NNP"]
    assert small.tag(words)[1] == "NN"
    path.write_text("dog NN\ncat NOPE\n")
    with pytest.raises(TaggerError, match="line 2: unknown tag 'NOPE'"):
        small.with_lexicon(path)


@pytest.mark.parametrize("name", ["hmm", "bigram"])
def test_further_training_equals_training_on_both(name):
    first, second = toy.sentences(40), toy.sentences(20, seed=1)
    stored = Tagger.from_bytes(Tagger.train(first, name).to_bytes())
    updated, at_once = stored.update(second, 2), Tagger.train(first + second + second, name)
    for words in toy.column(toy.pairs(10, seed=2)):
        for ours, theirs in zip(updated.posteriors(words), at_once.posteriors(words), strict=True):
            assert all(math.isclose(ours.get(tag, 0), p, abs_tol=0.02) for tag, p in theirs.items())


def test_the_bundled_model_learns_a_new_tag(english, compiled):
    updated = english.update([[("Take", "VB"), ("zorbex", "DRUG"), ("daily", "RB")]], 5)
    assert updated.tag("They should take zorbex .".split()) == ["PRP", "MD", "VB", "DRUG", "."]
    assert updated.tag("I like zorbex".split()) == ["PRP", "VBP", "DRUG"]
    assert "DRUG" not in english.tags


@pytest.mark.parametrize(
    ("corpus", "error", "message"),
    [
        ([], TaggerError, "empty"),
        ([[("a", "_")]], TaggerError, "empty"),
        ([("word", "TAG")], TypeError, "sentence 1"),
        ([[("a", 1)]], TypeError, "tags must be strings"),
        ([[("a", "DT", "NOPE")]], TaggerError, "not a UPOS tag"),
        (([("N", f"w{n}")] for n in itertools.count()), TaggerError, "swapped"),
    ],
)
def test_bad_training_data(corpus, error, message):
    with pytest.raises(error, match=message):
        Tagger.train(corpus)


def test_missing_tags_and_traces_are_never_predicted(method):
    corpus = [*toy.sentences(10), [("*T*", "-NONE-"), ("odd", "_", "_"), ("dog", None, "NOUN")], [("odd", None)]]
    assert set(Tagger.train(corpus, method).tags) <= {tag for sentence in toy.pairs() for _, tag in sentence}


def test_the_least_corpus(method):
    assert Tagger.train([[("a", "X")]], method).tag(["a", "b", ""]) == ["X"] * 3


def test_other_tagsets_need_a_map_for_upos():
    corpus = [[("le", "d"), ("chat", "n")]]
    with pytest.raises(TaggerError, match="no UPOS"):
        Tagger.train(corpus).tag(["le"], column="upos")
    with pytest.raises(TaggerError, match="lacks these tags of the corpus: n"):
        Tagger.train(corpus, tag_map={"d": "DET"})
    assert Tagger.train(corpus, tag_map={"d": "DET", "n": "NOUN"}).tag(["le", "chat"], column="upos") == ["DET", "NOUN"]
