"""The kernel's shortcuts give what the plain rules give."""

import random

import numpy as np

from spacy_hmm_tagger.segmentation.affixes import AffixTokeniser
from spacy_hmm_tagger.segmentation.boundaries import _Rows
from spacy_hmm_tagger.segmentation.marks import possible_ends
from spacy_hmm_tagger.segmentation.rules import rules_or_tokenizer
from spacy_hmm_tagger.segmentation.tokenise import Tokeniser

MARKS = [*".,-/:;'\"’“”()$£%+*<>=_#@!?—…^", ".", ".", "-", "://"]
RUNS = "hello Worlds ABCDEF aBCDEf abCDef com x I s US http www".split(), "1 7 77 12 33 333 2020 0 8 123456 192".split()


def test_a_stand_in_is_cut_as_its_chunk_is(compiled):
    tokeniser, rules, chance = Tokeniser("en"), AffixTokeniser(rules_or_tokenizer("en", True)), random.Random(0)
    for number in range(10_000):
        chunk = "".join(chance.choices(MARKS + 2 * RUNS[number % 2], k=chance.randint(1, 7)))
        assert tokeniser.split([chunk]).words == [chunk[start:stop] for start, stop in rules.text_spans(chunk)]


def test_the_kernel_describes_words_as_the_reference_does(without_kernel):
    words = [*"a Été ΟΔΌΣ İki ǅa 中文 ไทย x1 l' ﬁn ʼa Straße שלום 𝒜 ꙮ".split(), "e\u0301", "a" * 70]
    words += map(chr, range(0x21, 0xD000, 7))
    spaces = np.arange(len(words)) % 2 == 0
    expected = _Rows({3904355907: 2}).attributes(words, spaces)
    without_kernel()
    assert (_Rows({3904355907: 2}).attributes(words, spaces) == expected).all()


def test_the_kernel_finds_the_same_plain_stops(without_kernel):
    words = random.Random(0).choices("Prof xiv rhythm dog Then went . . . ! ] a1 It".split(), k=3000)
    arguments = words, np.arange(len(words)) % 9 == 0, 0, len(words) - 1, frozenset({"prof"})
    expected = possible_ends(*arguments)
    without_kernel()
    assert possible_ends(*arguments) == expected and {is_plain for _, is_plain in expected} == {True, False}
