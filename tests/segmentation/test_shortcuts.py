"""The kernel's shortcuts give what the plain rules give."""

import random

import numpy as np
import pytest

from spacy_hmm_tagger.languages.conventions import conventions_of
from spacy_hmm_tagger.segmentation import gaps
from spacy_hmm_tagger.segmentation.affixes import AffixTokeniser
from spacy_hmm_tagger.segmentation.boundaries import _Rows
from spacy_hmm_tagger.segmentation.fit_multiword import learn_splitter
from spacy_hmm_tagger.segmentation.protected import protected_spans
from spacy_hmm_tagger.segmentation.rules import rules_or_tokenizer
from spacy_hmm_tagger.segmentation.sentences import TaggedSentences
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
    words += ["".join(random.Random(n).choices("aB1é’'.,-!? «", k=1 + n % 12)) for n in range(2000)]
    spaces = np.arange(len(words)) % 2 == 0
    expected = _Rows({3904355907: 2}).attributes(words, spaces)
    without_kernel()
    assert (_Rows({3904355907: 2}).attributes(words, spaces) == expected).all()


def test_the_kernels_plain_ends_are_those_of_the_rules(english, without_kernel):
    chance, states = random.Random(0), english.engine.states
    choices = [
        "",
        *"Prof Prof. Mr. e.g. v. xiv Vi him it in no a rhythm dog Then It went . . . . ! ? ] ) `` '' '' ' 1 a1".split(),
        *"I D. ; - … ca i L' 2005 » ” ( 。 。 中 《 》".split(),
    ]
    cases = []
    for _ in range(12_000):
        words = chance.choices(choices, k=chance.randint(1, 7))
        spaces, proposed = (np.array([chance.random() < share for _ in words]) for share in (0.6, 0.1))
        found = np.array([chance.randrange(1, len(states)) for _ in words])
        cases.append((words, spaces, proposed, found, [chance.randint(0, len(words)), len(words)]))

    def ends():
        readers = [TaggedSentences(states, conventions_of(lang), len) for lang in ("en", "de", "el")]
        return [reader.ends(*case).tolist() for reader in readers for case in cases]

    expected = ends()
    without_kernel()
    assert ends() == expected


def test_the_kernel_finds_the_marks_that_the_reference_does(compiled):
    chance = random.Random(0)
    for _ in range(3000):
        text = "".join(chance.choices("a1 .,«。-", k=chance.randint(0, 6)))
        is_cut = bytes(chance.choices([0, 1], k=len(text) + 1))
        assert gaps.gap_code().uncut_marks(text, is_cut, ".,«。") == gaps.uncut_marks(text, is_cut, ".,«。")


def test_the_kernel_passes_over_no_multiword_token(without_kernel):
    chance = random.Random(0)
    stems = ["".join(chance.choices("bdgklmn", k=4)) for _ in range(40)]
    written = [("du", ("de", "le")), ("à'l", ("à", "il")), ("maison", ("maison",))]
    written += [
        pair for s in stems for pair in ((f"aux{s}", ("à", f"les{s}")), (f"{s}éla", (f"{s}e", "la")), (s, (s,)))
    ]
    splitter = learn_splitter([chance.choices(written, k=6) for _ in range(400)], {})
    tokens = ["DU", "À’l", "a\u0300'l", "Auxmmmm", "MMMMÉLA", "mmmme\u0301la", "maison", "aux", "du" * 40, "𝒜"]
    expected = splitter.splits(tokens, [4, len(tokens)])
    without_kernel()
    again = type(splitter).from_parts(splitter.to_parts(), conventions_of(None), None)
    assert again.splits(tokens, [4, len(tokens)]) == expected and [place for place, _ in expected] == list(range(6))


@pytest.mark.parametrize("address", ["www.пример.рф", "a.b@exemple.fr", "https://example.org/a", "#été", "👍🏽"])
@pytest.mark.parametrize("text", ["{}", "Voir {} ici", "Voir\n{} à 3.5 ou 4:1 ", "看 {}"])
def test_an_address_is_found_whatever_else_the_text_holds(address, text):
    start = text.index("{")
    assert list(protected_spans(text.format(address))) == [(start, start + len(address))]
