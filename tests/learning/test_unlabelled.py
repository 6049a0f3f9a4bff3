"""Learning from untagged text."""

import tracemalloc
from itertools import chain

import pytest
import toy

from corpora_scripts.data import ud
from corpora_scripts.language_scores import upos_score
from corpora_scripts.unlabelled_scores import small_corpus
from spacy_hmm_tagger import Tagger, TaggerError
from spacy_hmm_tagger.engine.unlabelled import MOST_CHARACTERS, sample_of
from spacy_hmm_tagger.files.prose import read_texts

CERTAIN = [[("the", "DET"), ("dog", "NOUN"), ("barks", "VERB")]] * 10


@pytest.fixture(scope="module")
def welsh(data, compiled):
    """A model without the text, and one with it that has been saved and read again."""
    corpus, texts = small_corpus("cy_ccg")
    helped = Tagger.train(corpus, lang="cy", unlabelled=iter(texts[:600]))
    return Tagger.train(corpus, lang="cy"), Tagger.from_bytes(helped.to_bytes())


def test_text_helps_tags_and_harms_neither_lemmas_nor_features(welsh):
    gold = ud("cy_ccg", "dev")
    alone, helped = welsh
    assert upos_score(helped, gold) > upos_score(alone, gold) + 2
    assert "Held-out accuracy was" in helped.engine.card["description"]
    words = [[token[0] for token in sentence] for sentence in gold]
    for column in "lemma", "morph":
        right = [getattr(token, column) for token in chain(*gold)]
        before, after = (
            sum(map(str.__eq__, chain(*t.tag_sents(words, column=column)), map(str, right))) for t in welsh
        )
        assert after >= before > 0


def test_confidence_stays_near_accuracy(welsh):
    gold, helped = ud("cy_ccg", "dev"), welsh[1]
    chances = [item[-1] for sentence in gold for item in helped.confidence([t[0] for t in sentence], column="upos")]
    assert 100 * sum(chances) / len(chances) == pytest.approx(upos_score(helped, gold), abs=2.5)


@pytest.mark.parametrize("options", [{}, {"context": True, "caseless": True}])
@pytest.mark.parametrize("text", ["the cat sleeps. " * 9, "x"])
def test_text_that_does_not_help_leaves_the_plain_model(options, text):
    with pytest.warns(UserWarning, match="did not help.* 30 held-out words"):
        tagger = Tagger.train(CERTAIN, unlabelled=[text], **options)
    assert tagger.to_bytes() == Tagger.train(CERTAIN, **options).to_bytes()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"unlabelled": "the dog"}, TypeError, "iterable of strings, not str"),
        ({"unlabelled": [["the", "dog"]]}, TypeError, "text 1 must be a string"),
        ({"unlabelled": ["", " \n"]}, TaggerError, "is empty"),
        ({"unlabelled": ["the dog"], "method": "crf"}, TaggerError, "only the method 'hmm'"),
        ({"unlabelled": ["the dog"], "tagged_sents": CERTAIN[:1]}, TaggerError, "needs several"),
        ({"unlabelled": ["the dog"], "tagged_sents": toy.chunks(10)}, TaggerError, "IOB"),
    ],
)
def test_what_cannot_be_used_is_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        Tagger.train(**{"tagged_sents": CERTAIN} | arguments)


def test_a_long_text_is_sampled_evenly_in_bounded_memory():
    tracemalloc.start()
    sample = sample_of((f"{number} {'word ' * 800}" for number in range(10_000)), seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.99 * MOST_CHARACTERS < sum(map(len, sample)) <= MOST_CHARACTERS
    assert peak < 2 * MOST_CHARACTERS
    assert {int(piece.split()[0]) // 1000 for piece in sample} == set(range(10))


def test_a_book_in_one_string_is_cut_between_words():
    book = "A sentence of some words. " * 1000
    pieces = sample_of([book], seed=0)
    assert len(pieces) > 1
    assert " ".join(pieces) == book.strip()


def test_files_and_folders_are_read_in_any_usual_form(tmp_path):
    (tmp_path / "a.txt").write_bytes("Un tŷ.\r\nDau.\r\n".encode("utf-16"))
    (tmp_path / "b.csv").write_bytes(b"id,text\n1,Tri.\n")
    toy.write(tmp_path / "c.conllu", toy.conllu([[("Birds", "NNS", "NOUN"), ("sing", "VBP", "VERB")]]))
    assert list(read_texts([str(tmp_path)], None)) == ["Un tŷ.", "Dau.", "Tri.", "Birds sing"]


def test_the_command_reads_every_file_and_replaces_none(cli, tmp_path):
    (tmp_path / "tagged.txt").write_text("the/DET dog/NOUN barks/VERB\n" * 10)
    (tmp_path / "a.txt").write_text("the cat sleeps\n")
    train = "train", "tagged.txt", "--unlabelled", "a.txt"
    assert "did not help" in cli(*train, "-o", "m.hmm").stderr
    assert "b.txt" in cli(*train, "--unlabelled", "b.txt", "-o", "m.hmm", status=1).stderr
    assert "also an input" in cli(*train, "-o", "a.txt", "--force", status=1).stderr
    assert "--unlabelled" in cli(*train, "--from", "m.hmm", "-o", "n.hmm", status=1).stderr
