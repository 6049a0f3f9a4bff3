import re
from dataclasses import replace

import pytest

from corpora_scripts.build_model import CARD, MODEL, SETTINGS
from corpora_scripts.english_cases import first_person_scores, punctuated_lines
from spacy_hmm_tagger import Tagger


@pytest.mark.parametrize(
    ("word", "tags"),
    [
        ("3,141.59", "CD"),
        ("2031-04-17", "CD"),
        ("12/25/2031", "CD"),
        ("https://example.org/a?b=1", "ADD"),
        ("someone@example.org", "ADD"),
        ("#throwback", "NN NNP ADD"),
        ("🎉", "NFP"),
    ],
)
def test_special_tokens(english, word, tags):
    assert english.tag(["I", "wrote", "down", word, "."])[3] in tags.split()


def test_the_file_was_built_from_the_settings_and_the_card(english):
    assert MODEL.stat().st_size <= 24_000_000
    assert replace(english.engine.model.tables.settings, temperature=1) == SETTINGS
    assert english.engine.card["description"] == CARD.read_text("utf-8")


@pytest.mark.parametrize("symbol", ["•", "→", "⇒", "▪", "✔", "★", "🦩", "⌘", "※", "∮", "➤➤"])
@pytest.mark.parametrize("sentence", ["{}", "{} Buy milk", "Open the {} menu .", "a {}", "ALL {} DONE"])
def test_a_symbol_is_never_a_word(english, symbol, sentence):
    words = sentence.format(symbol).split()
    assert english.tag(words, column="upos")[words.index(symbol)] in ("SYM", "PUNCT")


def test_a_number_alone_is_a_cardinal(english):
    numbers = [*map(str, range(130)), "1984", "2031", "3.5", "0.25", "1,000", "48213", "seven"]
    assert [number for number in numbers if english.tag([number]) != ["CD"]] == []


@pytest.mark.parametrize("mark", [";", "--", "—", "–", "-"])
def test_a_semicolon_or_a_dash_between_clauses_is_a_colon(english, mark):
    assert english.tag(f"We waited all day {mark} nobody came .".split())[4] == ":"


@pytest.mark.parametrize("start", [[], ["``"], ["It", "rained", "."]])
@pytest.mark.parametrize(("word", "lemma"), [("Geese", "goose"), ("Mice", "mouse")])
def test_a_capital_at_the_start_does_not_make_a_known_word_a_name(english, start, word, lemma):
    words = [*start, word, "were", "everywhere", "."]
    assert not english.engine.model.knows(word)
    assert (english.tag(words)[len(start)], english.tag(words, column="lemma")[len(start)]) == ("NNS", lemma)
    assert english.tag(["We", "met", "Mr.", word, "today", "."])[3] == "NNP"


def test_the_bundled_model_learns_a_new_tag(english, compiled):
    updated = english.update([[("Take", "VB"), ("zorbex", "DRUG"), ("daily", "RB")]], 5)
    assert updated.tag("They should take zorbex .".split()) == ["PRP", "MD", "VB", "DRUG", "."]
    assert updated.tag("I like zorbex".split()) == ["PRP", "VBP", "DRUG"]
    assert updated.tag(["The", "geese", "left"], column="lemma") == ["the", "goose", "leave"]
    assert "DRUG" not in english.tags


@pytest.mark.parametrize(
    ("text", "tags"),
    [
        ("Dogs bark .", "NNS VBP ."),
        ("The geese left .", "DT NNS VBD ."),
        ("Geese were flying", "NNS VBD VBG"),
        ("Where does this road end ?", "WRB VBZ DT NN VB ."),
        ("Update dependencies", "VB NNS"),
        pytest.param("Cache results between runs", "VB NNS IN NNS", marks=pytest.mark.xfail(strict=True)),
    ],
)
@pytest.mark.parametrize("has_kernel", [True, False])
def test_a_sentence_gets_its_verb_by_every_view_of_the_lattice(english, text, tags, has_kernel, without_kernel):
    if not has_kernel:
        without_kernel()
        english = Tagger.from_bytes(english.to_bytes())
    words = text.split()
    assert english.tag(words) == english.nbest(words)[0].tags == english.explain(words).best.tags == tags.split()
    assert [next(iter(tags)) for tags in english.posteriors(words)] == tags.split()


@pytest.mark.parametrize(
    ("text", "place", "morph"),
    [
        ("We tested it .", 1, "Mood=Ind|Number=Plur|Person=1|Tense=Past|VerbForm=Fin"),
        ("I was late .", 1, "Mood=Ind|Number=Sing|Person=1|Tense=Past|VerbForm=Fin"),
        ("Fix the broken link .", 0, "Mood=Imp|VerbForm=Fin"),
        ("They have seen it .", 2, "Tense=Past|VerbForm=Part"),
        ("It was seen twice .", 2, "Tense=Past|VerbForm=Part|Voice=Pass"),
    ],
)
def test_a_verbs_features_follow_its_neighbours(english, text, place, morph):
    assert english.tag(text.split(), column="morph")[place] == morph


def test_symbols_and_citations_in_science(english):
    (words,) = english.annotate("Survival fell (n = 50, p < 0.01), as reported [18].")
    by_text = {word.text: word for word in words}
    assert (by_text["n"].lemma, by_text["<"].tag, by_text["18"].tag) == ("n", "SYM", "CD")


def test_first_person_prose(english, data_file):
    data_file("text")
    ends_before_i, agreement = first_person_scores(english, punctuated_lines())
    assert ends_before_i <= 10 and agreement >= 99.5


def test_no_address_or_telephone_number_is_left(english):
    texts = [*english.engine.model.counts().vocabulary, *english.engine.contents.analyser.tables.tally.texts]
    assert len(texts) > 100_000
    assert [text for text in texts if re.search(r"\w@\w|\d{3}\W?\d{4}", text)] == []


def test_addresses_and_telephone_numbers_are_still_tagged(english):
    words = "Write to ana.lee@example.com or call 713-555-0142 today .".split()
    assert english.tag(words)[2::3] == ["ADD", "CD"]
