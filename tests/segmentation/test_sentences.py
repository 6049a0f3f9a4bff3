import numpy as np
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st

from nltk_adapters import tag_text
from spacy_hmm_tagger.segmentation.sentences import mended_ends


def mended(marked, colon_ends=True):
    """A | follows each word that ends a sentence."""
    words = [word.removesuffix("|") for word in marked.split()]
    ends = np.array([word.endswith("|") for word in marked.split()])
    found = mended_ends(words, ends, [len(words)], colon_ends=colon_ends)
    return " ".join(word + "|" * bool(end) for word, end in zip(words, found, strict=True))


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        ('" Why ? "| she asked .|', '" Why ? " she asked .|'),
        ('He spoke of laws| " that work " .|', 'He spoke of laws " that work " .|'),
        ("It grew .| [ 4 ]| [ 5 ]| Few stayed .|", "It grew . [ 4 ] [ 5 ]| Few stayed .|"),
        ("It fell ( see Fig .| 2 ) .| Why ?|", "It fell ( see Fig . 2 ) .| Why ?|"),
    ],
)
def test_ends_that_typography_speaks_against(found, expected):
    assert mended(found) == expected


@pytest.mark.parametrize(
    "found",
    ["thanks a lot| see you soon|", "It works .| try it|", "Early life| She was born .|", "( Go .| 2 left . )|"],
)
def test_other_ends_stay(found):
    assert mended(found) == found


def test_whether_a_colon_can_end_a_sentence_depends_on_the_language():
    assert mended("Note :| It works :|") == "Note :| It works :|"
    assert mended("Note :| It works :|", colon_ends=False) == "Note : It works :|"


@given(st.lists(st.lists(st.sampled_from(["A", "a", ".", ":", "[", "1", "]", "(", ")", '"', "\n", ""]), max_size=9)))
def test_every_run_still_ends_with_a_sentence(english, runs):
    engine, words = english.engine, [word for run in runs for word in run]
    offsets = np.cumsum(list(map(len, runs))).tolist()
    found = engine.analyse(words, offsets, sentences=True)
    ends = found.ends
    assert not (ends & found.blanks).any()
    for start, stop in zip([0, *offsets], offsets, strict=False):
        assert ends[start:stop][~found.blanks[start:stop]][-1:].all()


def test_every_way_in_gives_the_same_sentences(english, cli):
    text = '"Why?" she asked. The town grew. [4] The reason: It had a port.'
    expected = ['" Why ? " she asked .', "The town grew . [ 4 ]", "The reason : It had a port ."]
    assert [" ".join(word.text for word in words) for words in english.annotate(text)] == expected
    assert [" ".join(word for word, _ in pairs) for pairs in tag_text(text)] == expected
    assert [" ".join(map(str, sentence)) for sentence in spacy.load("spacy_hmm_tagger")(text).sents] == expected
    blocks = cli("tag", "--text", text, "--format", "tsv").stdout.strip().split("\n\n")
    assert [" ".join(row.split()[0] for row in block.splitlines()) for block in blocks] == expected
