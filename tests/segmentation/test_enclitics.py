"""A verb that the corpus never had with its pronouns is split from them, and a noun that looks like one is not."""

import pytest

from corpora_scripts.data import ud
from spacy_hmm_tagger import TaggedWord, Tagger
from spacy_hmm_tagger.languages.conventions import conventions_of
from spacy_hmm_tagger.segmentation.enclitics import Enclitics


@pytest.fixture(scope="module")
def spanish(data, compiled):
    return Tagger.from_bytes(Tagger.train(ud("es_gsd", "dev")[:500], lang="es", dictionary="auto").to_bytes())


@pytest.fixture(scope="module")
def italian(compiled):
    tagger = Tagger.train([[TaggedWord("ciao", "INTJ", lemma="ciao")]], lang="it", dictionary="auto")
    return Enclitics(conventions_of("it"), lambda word: "", tagger.engine.contents.dictionary)


def words_of(tagger, text):
    return " ".join(word.text for words in tagger.annotate(text, split_multiword=True) for word in words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("dímelo", "di me lo"),
        ("¡Cómpralo!", "¡ Compra lo !"),
        ("DÍGASELO", "DIGA SE LO"),
        ("cuéntame y siéntate", "cuenta me y sienta te"),
        ("quiero comprárselo", "quiero comprar se lo"),
        ("llamame", "llama me"),
        ("vámonos", "vamos nos"),
    ],
)
def test_spanish_verbs(spanish, text, words):
    assert words_of(spanish, text) == words


@pytest.mark.parametrize("text", ["caramelo pelo modelo tomate vela pétalo charla cantase", "Adela", "vive en Míralo"])
def test_other_spanish_words_stay_whole(spanish, text):
    assert words_of(spanish, text) == text


def test_an_unsplit_token_has_its_verbs_tag_and_lemma(spanish):
    word = spanish.annotate("Quiero comprárselo hoy.")[0][1]
    assert (word.text, word.upos, word.lemma) == ("comprárselo", "VERB", "comprar")


@pytest.mark.parametrize(
    ("token", "words"),
    [
        ("dammelo", "da me lo"),
        ("Dimmi", "di mi"),
        ("vattene", "va te ne"),
        ("dirglielo", "dir glie lo"),
        ("Scusami", "scusa mi"),
        ("guardandolo", "guardando lo"),
        ("andiamoci", "andiamo ci"),
    ],
)
def test_italian_verbs(italian, token, words):
    assert italian.split(token) == tuple(words.split())


def test_other_italian_words_stay_whole(italian):
    words = [
        "cavolo",
        "portale",
        "regali",
        "salame",
        "lavati",
        "parlo",
        "fatti",
        "valle",
        "comporti",
        "Carlo",
        "Michele",
    ]
    assert list(filter(italian.split, words)) == []


def test_portuguese_with_no_dictionary(treebank_model):
    text = "Amo-te, deu-se-lhe o guarda-chuva e a vitamina-a"
    assert words_of(treebank_model("pt_bosque"), text) == "Amo te , deu se lhe o guarda-chuva e a vitamina-a"


def test_a_corpus_that_leaves_verbs_whole_is_followed(segmenting):
    contents = segmenting.engine.contents
    tagger = Tagger.from_bytes(contents._replace(card={**contents.card, "lang": "es"}).to_bytes())
    assert words_of(tagger, "du dímelo") == "de le dímelo"
