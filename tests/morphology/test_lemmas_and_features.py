import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from itertools import accumulate, chain, product

import numpy as np
import pytest
import toy
from hypothesis import given, settings
from hypothesis import strategies as st
from no_kernel import no_kernel

from corpora_scripts.data import raw_text, ud, words_of
from spacy_hmm_tagger import TaggedWord, Tagger, TaggerError, read_corpus
from spacy_hmm_tagger.morphology.lemmatiser import Lemmatiser
from spacy_hmm_tagger.text.edits import edit_between

SENTENCE = "These sheep barked de la Ana .".split()


def corpus(tmp_path, text=None):
    return read_corpus(toy.write(tmp_path / "toy.conllu", text or toy.inflected()))


def test_features_follow_agreement_where_the_word_does_not_show_them(inflected):
    assert inflected.tag(SENTENCE, column="morph")[:4] == ["Number=Plur", "Number=Plur", "Tense=Past", ""]
    assert inflected.tag(["This", *SENTENCE[1:]], column="morph")[1] == "Number=Sing"


def test_unseen_words_go_by_their_endings(inflected):
    words = "These blorps glimmered de la Zoë .".split()
    assert inflected.tag(words, column="lemma") == "this blorp glimmer de le Zoë .".split()
    assert inflected.tag_sents([words, []], column="morph") == [inflected.tag(words, column="morph"), []]


def test_blank_and_odd_tokens_are_their_own_lemmas(inflected, english):
    assert inflected.tag(["", " ", "These"], column="lemma") == ["", " ", "this"]
    assert english.tag(["It", "’s", "€", "5", "🎉", "x" * 5000], column="lemma") == [
        "it",
        "be",
        "€",
        "5",
        "🎉",
        "x" * 5000,
    ]


def test_an_emoji_keeps_its_joiners_in_its_lemma(english):
    emoji = ["👩\u200d💻", "❤\ufe0f"]
    assert english.tag(["Thanks", *emoji], column="lemma")[1:] == emoji


def test_a_constraint_reaches_the_lemma(english):
    words = ["We", "saw", "wood"]
    assert [english.tag(words, column="lemma", constraints={1: tag})[1] for tag in ("VBD", "VBP")] == ["see", "saw"]


def test_tags_are_the_same_with_or_without_them(tmp_path):
    annotated = corpus(tmp_path, "".join(line for line in toy.inflected().splitlines(True) if "4-5" not in line))
    plain = Tagger.train([[tuple(token) for token in sentence] for sentence in annotated])
    assert Tagger.train(annotated).posteriors(SENTENCE) == plain.posteriors(SENTENCE)
    for column, field in ("lemma", "LEMMA"), ("morph", "FEATS"):
        with pytest.raises(TaggerError, match=f"train on CoNLL-U with a {field} column"):
            plain.tag(SENTENCE, column=column)


def test_tagging_alone_never_unpacks_them(inflected):
    tagger = Tagger.from_bytes(inflected.to_bytes())
    tagger.tag(SENTENCE)
    assert "tables" not in vars(tagger.engine.contents.analyser)


@pytest.mark.filterwarnings("ignore:the English rules")
def test_every_method_learns_them_and_contractions_too(method, tmp_path):
    tagger = pickle.loads(pickle.dumps(Tagger.train(pickle.loads(pickle.dumps(corpus(tmp_path))), method)))
    words = "These dogs barked du Ana .".split()
    assert tagger.tag(words)[3] == "ADP"
    assert tagger.tag(words, column="lemma") == "this dog bark de Ana .".split()


def test_further_training_keeps_them_and_adds_to_them(inflected, small, tmp_path):
    more = toy.inflected(20).replace("barked\tbark", "barked\twoof").replace("Tense=Past", "Tense=Past|Voice=Act")
    updated = inflected.update(corpus(tmp_path, more.replace("du", "dou")), 100)
    assert updated.tag(SENTENCE, column="lemma")[2] == "woof"
    assert updated.tag(SENTENCE, column="morph")[1:3] == ["Number=Plur", "Tense=Past|Voice=Act"]
    assert updated.tag(["This", "dog", "barked", "dou", "Ana"])[3] == "ADP"
    assert inflected.update([[("zip", "NEW")]], 50).tag(["zip", *SENTENCE], column="lemma")[:2] == ["zip", "this"]
    assert small.update(corpus(tmp_path)).tag(SENTENCE, column="lemma")[2] == "bark"


def test_the_reference_trains_and_chooses_as_the_kernel_does(data, without_kernel):
    train, dev = ud("fr_sequoia", "train")[:45], words_of(ud("fr_sequoia", "dev")[:15])
    compiled = Tagger.train(train)
    expected, stored = compiled.tag_sents(dev, column="morph"), compiled.to_bytes()
    without_kernel()
    assert Tagger.from_bytes(stored).tag_sents(dev, column="morph") == expected
    weights = [tagger.engine.contents.analyser.tables.classifier.weights for tagger in (compiled, Tagger.train(train))]
    assert len(set(weights[0].keys) ^ set(weights[1].keys)) < 0.01 * len(weights[0].keys)


@given(st.text("abc", min_size=1), st.text("abc", min_size=1))
def test_an_edit_turns_its_word_into_its_lemma(word, lemma):
    assert edit_between(word, lemma).apply(word) == lemma


def test_an_edit_can_take_off_a_prefix():
    assert edit_between("gemacht", "machen").apply("gesagt") == "sagen"


def test_words_are_ordinary_named_tuples_with_or_without_the_kernel(inflected, without_kernel):
    text = "These dogs barked du Ana. This sheep jumped."
    compiled = inflected.annotate(text)
    without_kernel()
    plain = Tagger.from_bytes(inflected.to_bytes()).annotate(text)
    assert pickle.loads(pickle.dumps(compiled)) == plain
    assert hash(compiled[0][1]) == hash(plain[0][1]) and compiled[0][1]._replace(start=0).lemma == "dog"


@lru_cache(maxsize=1)
def reference_lemmatiser(analyser):
    with no_kernel():
        return Lemmatiser(analyser.tables.tally, analyser.states, analyser.tables.word_list)


def lemmas_both_ways(tagger, sentences):
    """From the kernel and from the reference, for the same tags and features."""
    analyser, words = tagger.engine.contents.analyser, [word for sentence in sentences for word in sentence]
    found = tagger.engine.analyse(words, list(accumulate(map(len, sentences))), columns=["lemma", "morph"])
    reference = reference_lemmatiser(analyser)
    return tuple(lemmatiser.lemmas(words, found.states, found.morphs) for lemmatiser in (analyser, reference))


@pytest.mark.parametrize("treebank", ["en_ewt", "fr_sequoia", "tr_imst"])
def test_the_kernel_gives_the_references_lemmas(data, compiled, english, treebank):
    tagger = english if treebank == "en_ewt" else Tagger.train(ud(treebank, "train")[:600])
    sentences = words_of(ud(treebank, "dev")[:400])
    shouted = [[word.upper() for word in words] for words in sentences[:50]]
    from_kernel, from_reference = lemmas_both_ways(tagger, sentences + shouted)
    assert from_kernel == from_reference


ODD_LETTERS = "aeginsdS'’ 1,0İßΣ\u0301\u200b"


@given(st.lists(st.text(ODD_LETTERS, max_size=9) | st.text(max_size=70), min_size=1, max_size=60))
@settings(max_examples=15)
def test_the_kernel_gives_the_references_lemmas_for_odd_tokens(compiled, english, words):
    from_kernel, from_reference = lemmas_both_ways(english, [[*words, "12,000"]])
    assert from_kernel == from_reference


def test_threads_may_share_a_new_lemmatiser(data, english):
    sentences, tagger = words_of(ud("en_ewt", "dev")[:600]), Tagger.from_bytes(english.to_bytes())
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda words: tagger.tag(words, column="lemma"), sentences))
    assert found == english.tag_sents(sentences, column="lemma")


def test_users_can_train_lemmas_from_records_of_their_own():
    def sentence(noun):
        return [TaggedWord("two", "NUM", lemma="two"), TaggedWord(f"{noun}s", "NOUN", lemma=noun, morph="Number=Plur")]

    tagger = Tagger.train(map(sentence, toy.NOUNS[:-1]))
    assert tagger.tag(["two", "blorps"], column="lemma") == ["two", "blorp"]
    assert tagger.tag(["two", "blorps"], column="morph")[1] == "Number=Plur"


def test_a_record_shows_its_fields_and_still_acts_as_a_tuple(tmp_path):
    record = corpus(tmp_path)[0][2]
    word, tag, upos = record
    assert record == (word, None, "VERB") == (record.word, tag, upos) and "morph='Tense=Past'" in repr(record)
    changed = pickle.loads(pickle.dumps(record.replace(word="X")))
    assert (changed, changed.lemma, changed.morph) == (("X", None, "VERB"), word[:-2], "Tense=Past")
    with pytest.raises(TaggerError, match="features are written as"):
        TaggedWord("dogs", "NNS", morph="plural")


def test_lemmas_are_the_same_with_features_or_without(english, data_file):
    data_file("text")
    words = [[word.text for word in sentence] for sentence in english.annotate(" ".join(raw_text("fiction")[:1500]))]
    tokens, segment_stops = list(chain.from_iterable(words)), list(accumulate(map(len, words)))
    both = english.engine.analyse(tokens, segment_stops, columns=("lemma", "morph"))
    assert list(chain.from_iterable(english.tag_sents(words, column="lemma"))) == both.lemmas


def test_lemmas_stay_right_after_their_memory_has_filled_up(compiled, inflected):
    stems = ["".join(letters) + "og" for letters in product("bdgklmnprtvz", repeat=5)]
    stems += [f"a{stem}" for stem in stems[:30_000]] + stems[:1000]
    states = np.full(len(stems), inflected.engine.states.tags.index("NOUN"), np.int32)
    morphs = np.full(len(stems), inflected.engine.morphs.index("Number=Plur"), np.int32)
    assert inflected.engine.contents.analyser.lemmas([f"{stem}s" for stem in stems], states, morphs) == stems
