import unicodedata

import pytest

from spacy_hmm_tagger.text.normalise import curl_quotes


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
