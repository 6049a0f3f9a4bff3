"""Raw text is cut as the model's corpus and its lexicon are."""

import pickle
from pathlib import Path

import pytest
import toy
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.errors import ModelFileError
from spacy_hmm_tagger.segmentation.tokenise import tokeniser_for
from spacy_hmm_tagger.storage import modelfile

ENTRIES = {"Distr.": "PROPN", "stand-by": "NOUN", "New York": "PROPN", "New York Times": "PROPN", "Wham!": "PROPN"}


def trained(*sentences, **options):
    return Tagger.train([[(word, "X") for word in one.split("|")] for one in sentences], "frequency", **options)


def cut(tagger, text, **options):
    return " ‖ ".join("|".join(word.text for word in one) for one in tagger.annotate(text, **options))


@pytest.fixture(scope="module")
def columns():
    return trained("k'|am|stand-by|in|Distr.|Five|.", "ba|Saint Louis|am|.")


@pytest.fixture(scope="module")
def listing(english):
    return english.with_lexicon(ENTRIES | {"gonna": "VERB"})


def test_brown_keeps_its_contractions(data):
    from nltk.corpus import brown

    tagger = Tagger.train(brown.tagged_sents(categories="mystery")[:1500], lang="en")
    assert [(word.text, word.tag) for word in tagger.annotate("He didn't go.")[0]][1] == ("didn't", "DOD*")
    text = "Ali'd say Zork’s frob-like dog ate, and DIDN'T."
    assert cut(tagger, text) == "Ali'd|say|Zork’s|frob-like|dog|ate|,|and|DIDN'T|."
    assert cut(tagger, text, segmenter="rules") == "|".join(tokeniser_for("en").split([text]).words)


@pytest.mark.parametrize(
    "text, expected",
    [
        ("am k', ba", "am|k'|,|ba"),
        ("K’ am “STAND-BY”, ba", "K’|am|“|STAND-BY|”|,|ba"),
        ("am 'stand-by' k'ba", "am|'|stand-by|'|k'|ba"),
        ("am 'k' ba", "am|'|k|'|ba"),
        ("am 'k' ba' am", "am|'|k'|ba|'|am"),
        ("(Distr. five) saint louis", "(|Distr.|five|)|saint louis"),
        ("stand-byes far-off", "stand|-|byes|far|-|off"),
    ],
)
def test_the_words_of_a_corpus_stay_whole(columns, text, expected):
    assert cut(columns, text) == expected


def test_what_was_learnt_is_stored_and_checked(columns):
    assert cut(pickle.loads(pickle.dumps(columns)), "k'am stand-by") == "k'|am|stand-by"
    parts = modelfile.decode(columns.to_bytes(), "the model") | {"token_habits/whole": [""]}
    with pytest.raises(ModelFileError, match="tokens are malformed"):
        Tagger.from_bytes(modelfile.encode(parts))


def test_plain_rules_can_be_asked_for(columns, cli):
    assert cut(trained("a|stand-by", segmenter="rules"), "a stand-by") == "a|stand|-|by"
    columns.save("mine.hmm")
    assert cli("tag", "--model", "mine.hmm", "--text", "stand-by").stdout.count("/X") == 1
    assert cli("tag", "--model", "mine.hmm", "--text", "stand-by", "--segmenter", "rules").stdout.count("/X") == 3


def test_habits_reach_unseen_words():
    keeps = trained("a|well-known|far-off|stand-by|cannot", lang="en")
    assert cut(keeps, "Cannot") == "Cannot"
    assert cut(keeps, "an odd-looking one, 3-4") == "an|odd-looking|one|,|3|-|4"
    cuts = trained(*(f"ein|{word}|-|Haus" for word in ("Holz", "Stein", "Glas", "Eis", "Lehm")), lang="de")
    assert cut(cuts, "Stroh-Dach auf http://a.de/b-c") == "Stroh|-|Dach|auf|http://a.de/b-c"
    clitics = trained("l'|eau|did|n't", "va|-tu", "es|-tu", "as|-tu|aujourd'hui|d'|un|d'|eau|d'|air|d'|or")
    assert cut(clitics, "L’air wasn't peux-tu aujourd'hui") == "L’|air|was|n't|peux|-tu|aujourd'hui"


def test_a_slip_in_the_corpus_teaches_nothing():
    tagger = trained("go|home.", "a|far-off|x", *["go|home|.", "a|far|-|off|x"] * 2, lang="en")
    assert cut(tagger, "go far-off home.") == "go|far|-|off|home|."


@pytest.mark.parametrize(
    "text, expected",
    [
        ('The Distr. Court is on "stand-by", too.', 'The|Distr.|Court|is|on|"|stand-by|"|,|too|.'),
        ("We left the Distr. She stayed.", "We|left|the|Distr. ‖ She|stayed|."),
        ("New York's New York Times", "New York|'s|New York Times"),
        ("we love New\nYork.", "we|love|New\nYork|."),
        ("Then Wham! sang, and they are gonna stop.", "Then|Wham!|sang|,|and|they|are|gonna|stop|."),
    ],
)
def test_an_entry_is_one_token(listing, text, expected):
    assert cut(listing, text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "a New Yorker",
        "RENew York",
        "non-stand-by",
        "stand-by-me",
        "new york",
        "New\n\nYork",
        "a.com/stand-by",
        "Distr...",
    ],
)
def test_other_text_is_left_alone(english, listing, text):
    assert cut(listing, text) == cut(english, text)


def test_entries_in_any_case(english):
    tagger = english.with_lexicon({"São Tomé": "NNP", "o'er-run": "VB"}, ignore_case=True)
    assert cut(tagger, "in SA\u0303O TOMÉ, O’er-run") == "in|SA\u0303O TOMÉ|,|O’er-run"


def test_every_route_keeps_entries(listing, cli):
    text, words = "In New York, wait.", ["In", "New York", ",", "wait", "."]
    table = listing.table([text, "", "New", "York\n\nstand-by"])
    assert table["word"] == [*words, "New", "York", "stand-by"]
    assert table["start"].tolist() == [0, 3, 11, 13, 17, 0, 0, 6]
    assert "New York" in listing.show(text).to_html()
    toy.write(Path("words.csv"), "word,tag\nNew York,NNP\n")
    for language in [], ["--lang", "en"]:
        assert (
            "\tNew York\t"
            in cli("tag", "--text", text, "--lexicon", "words.csv", "--format", "conllu", *language).stdout
        )


def test_entries_with_a_learned_segmenter(treebank_model):
    french = treebank_model("fr_sequoia")
    tagger = french.with_lexicon({"du": {"upos": "DET", "lemma": "du"}, "Distr.": "NOUN", "pomme de terre": "NOUN"})
    text = "Il a du pain au Distr. Nord et une pomme de terre au Distr. Il part."
    expected = "Il|a|du|pain|à|le|Distr.|Nord|et|une|pomme de terre|à|le|Distr. ‖ Il|part|."
    assert cut(tagger, text, split_multiword=True) == expected
    assert [(word.upos, word.lemma) for word in tagger.annotate(text)[0] if word.text == "du"] == [("DET", "du")]


def test_a_model_with_nothing_to_keep_runs_its_tokeniser_alone(english):
    for tagger in english, english.with_lexicon({"meds": "NNS"}):
        assert tagger.engine._split == tokeniser_for("en").split


PIECES = [*ENTRIES, "k'", "am", "New", "York", *" \n\t-'’.\"\u0301\u200b\u00a0北"]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=12).map("".join), max_size=4))
def test_no_character_is_lost_and_texts_stay_apart(columns, listing, texts):
    for engine in columns.engine, listing.engine:
        tokens = engine.tokenise(texts)
        alone = [engine.tokenise([text]) for text in texts]
        assert tokens.words == [word for one in alone for word in one.words]
        assert tokens.spaces.tolist() == [space for one in alone for space in one.spaces.tolist()]
        for text, one in zip(texts, alone, strict=True):
            assert "".join("".join(one.words).split()) == "".join(text.split())
            assert all(word and text.startswith(word, at) for word, at in zip(one.words, one.starts, strict=True))
