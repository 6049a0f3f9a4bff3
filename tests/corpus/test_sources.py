import nltk
import pytest
import spacy
import toy
from spacy.tokens import Doc, DocBin

from spacy_hmm_tagger import CorpusError, read_corpus

PAIRS, TRIPLES = toy.pairs(25), toy.sentences(25)


def test_folders_and_docbins(tmp_path):
    for split, part in ("train", TRIPLES[:20]), ("test", TRIPLES[20:]):
        (tmp_path / f"xx_toy-ud-{split}.conllu").write_text(toy.conllu(part), "utf-8")
    assert read_corpus(tmp_path) + read_corpus(tmp_path, split="test") == TRIPLES
    columns = (map(list, zip(*sentence, strict=True)) for sentence in TRIPLES)
    docs = [Doc(spacy.blank("xx").vocab, words, tags=tags, pos=upos) for words, tags, upos in columns]
    DocBin(docs=docs).to_disk(tmp_path / "docs.spacy")
    assert read_corpus(tmp_path / "docs.spacy") == TRIPLES
    (tmp_path / "docs.spacy").write_bytes(b"junk")
    with pytest.raises(CorpusError, match="not a readable"):
        read_corpus(tmp_path / "docs.spacy")


def test_nltk_corpora(data):
    assert len(read_corpus("nltk:brown:humor,science_fiction")) == 1053 + 948
    assert sum(map(len, read_corpus("nltk:treebank"))) == 94_084
    with pytest.raises(CorpusError, match="it has adventure"):
        read_corpus("nltk:brown:gossip")


def test_a_missing_nltk_corpus_gets_the_download_command(monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [])
    with pytest.raises(CorpusError, match=r"python -m nltk\.downloader alpino"):
        read_corpus("nltk:alpino")
