import nltk
import pytest
import toy

from nltk_adapters import HMMChunker
from spacy_hmm_tagger import TaggerError


def test_chunker_returns_nltks_trees(small):
    trees = [nltk.chunk.conlltags2tree([(*token, label) for token, label in sentence]) for sentence in toy.chunks()]
    chunker = HMMChunker.train(trees[:60], "crf")
    assert chunker.parse(trees[70].leaves()) == trees[70]
    assert chunker.accuracy(trees[60:]).f_measure() == 1
    with pytest.raises(TaggerError, match="IOB"):
        HMMChunker(small)
