"""Our classes under `nltk.jsontags`."""

import base64
import json
import pickle

import nltk
import pytest
import toy
from nltk.jsontags import JSONTaggedDecoder, JSONTaggedEncoder

from nltk_adapters import HMMChunker, HMMTagger
from spacy_hmm_tagger import ModelFileError, Tagger

WORDS = ["the", "big", "dog", "barked"]


def copied(thing):
    return json.loads(json.dumps(thing, cls=JSONTaggedEncoder), cls=JSONTaggedDecoder)


@pytest.mark.parametrize("column", ["tag", "upos"])
def test_a_tagger_keeps_its_column_and_lexicon_as_another_taggers_backoff(inflected, column):
    plain = HMMTagger(inflected, column=column)
    ours = plain.with_lexicon({"big": inflected.tag(WORDS)[3]})
    copy = copied(nltk.UnigramTagger(model={"the": "X"}, backoff=ours))
    assert copy.tag(WORDS) == [("the", "X"), *ours.tag(WORDS)[1:]] and ours.tag(WORDS) != plain.tag(WORDS)


def test_a_chunker():
    chunker, sentence = HMMChunker(Tagger.train(toy.chunks(30))), [token for token, _ in toy.chunks(1)[0]]
    assert copied(chunker).parse(sentence) == chunker.parse(sentence) and chunker.parse(sentence).height() == 3


def test_what_is_no_model_is_refused_and_a_pickle_is_not_opened(small):
    right, pickled = HMMTagger(small).encode_json_obj(), base64.b64encode(pickle.dumps(small)).decode()
    changes = {"model": pickled}, {"model": "é"}, {"model": 1}, {"model": right["model"][:400]}, {"column": ["tag"]}
    for damaged in None, "mine.hmm", [], {}, *(right | change for change in changes):
        with pytest.raises(ModelFileError):
            json.loads(json.dumps({"!nltk_adapters.HMMTagger": damaged}), cls=JSONTaggedDecoder)
