"""Our tokens against spaCy's own."""

import gzip
import unicodedata

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.lang.en import English

from spacy_hmm_tagger import TaggerError
from spacy_hmm_tagger.segmentation.affixes import LONGEST_CHUNK, AffixTokeniser
from spacy_hmm_tagger.segmentation.rules import rules_or_tokenizer
from spacy_hmm_tagger.segmentation.tokenise import Tokeniser, reference_split, tokeniser_for
from spacy_hmm_tagger.spacy_insides.data import RUN_ON_INFIX

PIECES = [
    *" " * 6,
    *".,:;()[]'’\"“-–/\\*<>_=$%#@!?…&+^|°",
    "\n",
    "\xa0",
    "😀",
    "5",
    "10",
    "km",
    "US",
    "a",
    "m",
    "x",
    "D",
]
PIECES += ["Mr", "e", "g", "can", "not", "n't", "'s", "word", "Word", "é", "l", "www.", ".com", "http://", "EE.", "UU."]
WORDS = ["Inc", "inc", "NATO", "McCoy", "qq", "Qq", "xD", "org", "cannot", "’S", "°F", "US$", "C$", "--", "—", "ft"]
texts = st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


@pytest.fixture(scope="module")
def tokenizers():
    by_lang = {lang: spacy.blank(lang).tokenizer for lang in ("en", "fr", "es", "de", "pt", "tr", "xx")}
    by_lang["en"].infix_finditer = spacy.util.compile_infix_regex([*English.Defaults.infixes, RUN_ON_INFIX]).finditer
    return by_lang


@pytest.fixture(scope="module")
def ready_tokenizer():
    tokenizer = spacy.load("spacy_hmm_tagger").tokenizer
    assert tokenizer.suffix_search.__self__.pattern.startswith("(?=")
    return tokenizer


def spacys(tokenizer, text):
    return [(token.text, token.idx) for token in tokenizer(text) if not token.is_space]


def pairs(tokens):
    return list(zip(tokens.words, tokens.starts.tolist(), strict=True))


def test_the_english_rules_are_those_of_the_installed_spacy(tokenizers):
    rules, tokenizer = rules_or_tokenizer("en"), tokenizers["en"]
    assert rules.letters_are_inert
    for name in ("prefix_search", "suffix_search", "infix_finditer", "url_match"):
        assert getattr(rules, name).__self__.pattern == getattr(tokenizer, name).__self__.pattern
    assert tokenizer.token_match is None
    assert rules.special_cases == {text: tuple(token[65] for token in case) for text, case in tokenizer.rules.items()}


@pytest.mark.parametrize("lang", ["en", "fr", "es", "de", "xx"])
@settings(max_examples=500)
@given(text=texts)
def test_any_text_gets_spacys_tokens(tokenizers, lang, text):
    assert pairs(tokeniser_for(lang).split([text])) == spacys(tokenizers[lang], text)


@settings(max_examples=1500)
@given(text=st.lists(st.sampled_from([*PIECES, *WORDS]), max_size=8).map("".join))
def test_stand_ins_and_guarded_patterns_change_no_token(tokenizers, ready_tokenizer, text):
    expected = spacys(tokenizers["en"], text)
    assert pairs(tokeniser_for("en").split([text])) == spacys(ready_tokenizer, text) == expected


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ("What a day!We left.", ["What a day !", "We left ."]),
        ("Did it work?!It did.", ["Did it work ? !", "It did ."]),
        ("See example.com/find?Id=3 now.", ["See example.com/find?Id=3 now ."]),
        ("Oh sh!t.", ["Oh sh!t ."]),
    ],
)
def test_a_missing_space_after_an_exclamation_or_a_question(english, ready_tokenizer, text, sentences):
    assert [" ".join(word.text for word in words) for words in english.annotate(text)] == sentences
    assert [token.text for token in ready_tokenizer(text)] == " ".join(sentences).split()


def test_no_special_case_could_be_taken_for_a_stand_in():
    runs = AffixTokeniser(rules_or_tokenizer("en")).noticed_runs()
    assert {run for run in runs if set(run.lower()) == {"q"}} == {"q", "Q"}


def test_patterns_that_a_user_has_changed_are_not_guarded(monkeypatch):
    monkeypatch.setattr(English.Defaults, "suffixes", [*English.Defaults.suffixes, "ish"])
    assert [token.text for token in spacy.load("spacy_hmm_tagger").make_doc("greenish")] == ["green", "ish"]


def test_special_cases_among_other_marks_and_across_spaces(tokenizers):
    affix_rules, cases = AffixTokeniser(rules_or_tokenizer("en")), sorted(tokenizers["en"].rules)
    for number, case in enumerate(cases):
        text = f"{case} ({case}), x{case} ){cases[number * 7 % 400]} :{case}{cases[number * 3 % 400]} - {case}/a"
        expected = spacys(tokenizers["en"], text)
        assert (
            pairs(tokeniser_for("en").split([text]))
            == pairs(reference_split([text], affix_rules.text_spans))
            == expected
        )


def check_lines(lang, tokenizer, lines):
    lines = [
        line
        for line in lines
        if unicodedata.is_normalized("NFC", line) and max(map(len, line.split() or [""])) <= LONGEST_CHUNK
    ]
    words, _, _, segment_stops = Tokeniser(lang).split(lines)
    for line, start, stop in zip(lines, [0, *segment_stops], segment_stops, strict=False):
        assert words[start:stop] == [token.text for token in tokenizer(line) if not token.is_space]


def test_three_million_words_of_english(tokenizers, ready_tokenizer, data_file, compiled):
    paths = sorted(data_file("text").glob("*.gz"))
    assert paths
    for path in paths:
        lines = gzip.decompress(path.read_bytes()).decode().splitlines()
        check_lines("en", tokenizers["en"], lines)
        check_lines("en", ready_tokenizer, lines[::10])


@pytest.mark.parametrize("treebank", ["fr_sequoia", "pt_bosque", "tr_imst", "en_ewt"])
def test_the_text_of_treebanks(tokenizers, data, treebank):
    lines = (data / f"ud/{treebank}-ud-dev.conllu").read_text("utf-8").splitlines()
    check_lines(treebank[:2], tokenizers[treebank[:2]], [line[9:] for line in lines if line.startswith("# text = ")])


def test_decomposed_accents_are_cut_as_composed_ones_are():
    text = "Zoë Dupré-Léon,é.È"
    decomposed = tokeniser_for("en").split([unicodedata.normalize("NFD", text)]).words
    assert [unicodedata.normalize("NFC", word) for word in decomposed] == tokeniser_for("en").split([text]).words


def test_a_language_that_is_not_split_at_spaces_keeps_spacys_tokeniser():
    assert pairs(Tokeniser("zh").split(["你好 世界"])) == [("你", 0), ("好", 1), ("世", 3), ("界", 4)]


def test_a_missing_package_is_named():
    with pytest.raises(TaggerError, match="pip install pythainlp"):
        Tokeniser("th")
