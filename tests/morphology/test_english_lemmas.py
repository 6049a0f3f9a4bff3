"""The kinds of lemma that a reader would wince at."""

import pytest
import spacy
import toy

import nltk_adapters
from corpora_scripts import english_cases
from corpora_scripts.bundled_scores import wrong_tags
from spacy_hmm_tagger import Tagger, read_corpus

MOST_WRONG = {"hard-english": 10, "hard-english-2": 20, "lemmas": 3, "lemmas-2": 9, "sentences": 1, "sentences-2": 6}


def test_the_cases_by_each_route(english):
    wrong = english_cases.mistakes_of(spacy.load("spacy_hmm_tagger"))
    assert {name: cases for name, cases in wrong.items() if len(cases) > MOST_WRONG[name]} == {}
    for name in "lemmas", "lemmas-2":
        assert english_cases.wrong_lemmas(nltk_adapters.lemmatize, name) == wrong[name]
    for name in "hard-english", "hard-english-2":
        assert wrong_tags(english.tag, name) == wrong[name]


@pytest.mark.parametrize(
    "triple",
    """Daniel/NNP/Daniel Evans/NNP/Evans Jan/NNP/Jan Alps/NNP/Alps Democrats/NNPS/Democrat Andes/NNPS/Andes
    stared/VBD/stare starred/VBD/star leaned/VBD/lean bumped/VBD/bump between/IN/between dare/VB/dare lenses/NNS/lens
    seas/NNS/sea APIs/NNS/API DOS/NN/DOS refactored/VBN/refactor Korean/JJ/Korean #cats/NNS/#cats @ravens/NNS/@ravens
    example.org/items/NNS/example.org/items 50ms/NNS/50ms g/NN/g --files/NNS/--files""".split(),
)
def test_a_word_with_its_tag(english, triple):
    word, tag, lemma = triple.replace(".org/", ".org|").split("/")
    word, lemma = word.replace("|", "/"), lemma.replace("|", "/")
    assert english.tag(["The", word, "."], column="lemma", constraints={1: tag})[1] == lemma


@pytest.mark.parametrize(
    ("text", "lemma"),
    [
        ("He 's got a cold .", "have"),
        ("She ’s already written the letter .", "have"),
        ("She 's gone home .", "have"),
        ("He 'd left by then .", "have"),
        ("It 's made of wood .", "be"),
        ("It 's called a wren .", "be"),
        ("She 's leaving soon .", "be"),
        ("He 'd like that .", "would"),
    ],
)
def test_contracted_auxiliaries(english, text, lemma):
    assert english.tag(text.split(), column="lemma")[1] == lemma


def test_a_treebanks_typos_and_split_words_teach_nothing(tmp_path):
    rows = [
        "Zed zed@example.org PROPN _ _ 0 root",
        "@example.org _ X _ _ 1 goeswith",
        "leaned learn VERB _ Tense=Past|Typo=Yes 1 dep",
        "over overcoat NOUN _ Number=Sing 1 dep",
        "coat _ X _ _ 4 goeswith",
    ]
    block = "".join(f"{number}\t{row.replace(' ', chr(9))}\t_\t_\n" for number, row in enumerate(rows, 1))
    tagger = Tagger.train(read_corpus(toy.write(tmp_path / "typos.conllu", toy.inflected() + block)))
    words, tags = ["Zed", "leaned", "over"], {0: "PROPN", 1: "VERB", 2: "NOUN"}
    assert tagger.tag(words, column="lemma", constraints=tags) == ["Zed", "lean", "over"]
    assert tagger.tag(words, column="morph", constraints=tags)[1] == "Tense=Past"
