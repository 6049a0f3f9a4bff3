"""The weights that `context=True` fits, on a real corpus."""

import numpy as np
import pytest

from corpora_scripts.data import ud, words_of
from spacy_hmm_tagger import ModelFileError, TaggedWord, Tagger
from spacy_hmm_tagger.storage import modelfile


@pytest.fixture(scope="module")
def welsh(data, tmp_path_factory):
    """With a dictionary, caseless tables, and a tag that came with further training."""
    sentences = [[TaggedWord(w[0], w[-1], w[-1], lemma=w.lemma, morph=w.morph) for w in s] for s in ud("cy_ccg", "dev")]
    forms = tmp_path_factory.mktemp("welsh") / "forms.tsv"
    forms.write_text("".join(f"{w[0]}\t{w.lemma}\n" for s in ud("cy_ccg", "train") for w in s if w.lemma), "utf-8")
    tagger = Tagger.train(sentences[:200], dictionary=forms, context=True, caseless=True)
    return tagger.update([[("y", "NEW", "X"), ("mae", "NEW", "X")]] * 20)


def test_the_kernel_agrees_with_the_reference(welsh, without_kernel):
    sentences = words_of(ud("cy_ccg", "dev")[200:212])
    sentences += [sentences[0] + [word.upper() for word in sentences[1]] + sentences[2], ["Mae"], ["y", "", "mae"]]

    def results(tagger):
        emissions = [
            tagger.engine.decoder.decode(words, allowed).lattice.emissions(position)
            for words in sentences
            for allowed in ({}, {0: frozenset({1, 2})})
            for position in range(len(list(filter(None, words))))
        ]
        return np.concatenate(emissions), tagger.tag_sents(sentences), tagger.tag_sents(sentences, column="morph")

    emissions, *labels = results(welsh)
    without_kernel()
    assert results(Tagger.from_bytes(welsh.to_bytes())) == (pytest.approx(emissions, abs=1e-4), *labels)


def test_a_damaged_lexical_table_is_refused(welsh):
    parts = modelfile.decode(welsh.to_bytes(), "")
    parts["model/cues/lexical"] = parts["model/cues/lexical"][:-1]
    with pytest.raises(ModelFileError, match="wrong size"):
        Tagger.from_bytes(modelfile.encode(parts))


def _stems(count, first=0):
    return [
        "".join(chr(ord("a") + int(digit)) for digit in f"{number * 7919:07}") for number in range(first, first + count)
    ]


def test_a_rare_neighbours_ending_decides_a_tag():
    def sentences(stems):
        pairs = ("to", "PART"), ("ko", "ADP")
        return [[("ve", tag), (stem + ending, "X")] for n, stem in enumerate(stems) for ending, tag in [pairs[n % 2]]]

    unseen = sentences(_stems(20, 1000))
    plain, thorough = (Tagger.train(sentences(_stems(300)), context=context) for context in (False, True))
    right = [[tag for _, tag in sentence] for sentence in unseen]
    assert thorough.tag_sents(words_of(unseen)) == right != plain.tag_sents(words_of(unseen))


def test_features_are_learnt_from_the_dictionary_entry_that_tagging_will_find(tmp_path):
    """Only the capitalised form's lemma shows the number, and every word is new."""
    stems, numbers = _stems(220), ("Number=Sing", "Number=Plur")
    is_plural = np.random.default_rng(0).integers(2, size=len(stems)).tolist()
    lines = [f"{s.title()}\t{s.title()}{'o' * plural}\n{s}\t{s}\n" for s, plural in zip(stems, is_plural, strict=True)]
    (tmp_path / "forms.tsv").write_text("".join(lines))
    corpus = [
        [TaggedWord(s.title(), "NOUN", morph=numbers[plural])] for s, plural in zip(stems, is_plural, strict=True)
    ]
    tagger = Tagger.train(corpus[:200], dictionary=tmp_path / "forms.tsv", context=True)
    assert tagger.tag_sents(words_of(corpus[200:]), column="morph") == [[word.morph] for (word,) in corpus[200:]]
