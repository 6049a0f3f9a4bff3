import pytest

from spacy_hmm_tagger import read_corpus
from spacy_hmm_tagger.tagsets import brown, penn


@pytest.mark.parametrize(
    ("tagset", "text"),
    [
        (penn, "She/PRP/PRON has/VBZ/AUX not/RB/PART had/VBN/VERB time/NN/NOUN to/TO/PART go/VB/VERB"),
        (penn, "Did/VBD/AUX he/PRP/PRON do/VB/VERB that/DT/PRON if/IN/SCONJ it/PRP/PRON is/VBZ/AUX red/JJ/ADJ"),
        (brown, "Town/NN-TL-HL/NOUN de/FW-IN/X didn't/DOD*/AUX not/*/PART it's/PPS+BEZ/PRON Al's/NP$/PROPN"),
        (brown, "he/pps/PRON was/bedz/AUX as/cs/SCONJ --/---HL/PUNCT has/HVZ/VERB my/PP$/PRON one/CD/NUM"),
    ],
)
def test_upos_from_penn_and_brown(tagset, text):
    words, tags, upos = zip(*(token.split("/") for token in text.split()), strict=True)
    assert tagset.to_upos(words, tags) == list(upos)


def test_penn_conversion_agrees_with_ewts_annotators(data):
    rows = [zip(*sentence, strict=True) for sentence in read_corpus(data / "ud/en_ewt-ud-dev.conllu")]
    agreed = [a == b for words, tags, upos in rows for a, b in zip(penn.to_upos(words, tags), upos, strict=True)]
    assert sum(agreed) / len(agreed) > 0.965
