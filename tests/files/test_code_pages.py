"""A file in a legacy code page is read rightly, with a notice, or refused with the likely code pages."""

import json
import re
from pathlib import Path

import pytest
import toy

from spacy_hmm_tagger import CorpusError, Tagger, read_corpus

SAVED = toy.CASES / "saved"
TEXTS = {
    ("ru", "cp1251"): "Персонал помог нам .",
    ("tr", "cp1254"): "Kahvaltı için teşekkür ederiz .",
    ("el", "cp1253"): "Το δωμάτιο ήταν καθαρό .",
    ("cs", "cp1250"): "Děkujeme za příjemný večer .",
    ("he", "cp1255"): "החדר היה נקי .",
    ("zh", "gbk"): "房间 很 大 。",
    ("ja", "cp932"): "部屋 は きれい でし た 。",
    ("fr", "cp1252"): "Le café était très bon .",
}


def model_of(lang, text):
    """Saves a model of one sentence, in which "помог" may be either of two tags."""
    tagged = [(word, "VBD" if word == "помог" else "NN") for word in text.split()]
    Tagger.train([tagged] * 3 + [[("x", "VBC")]], lang=lang).save("model.hmm")
    return "model.hmm"


def texts_of(result):
    return [json.loads(line)["text"] for line in result.stdout.splitlines()]


@pytest.mark.parametrize(("lang", "code_page"), TEXTS)
def test_the_models_language_tells_the_code_page(cli, lang, code_page):
    text = TEXTS[lang, code_page]
    Path("saved.txt").write_bytes(f"{text}\r\n".encode(code_page))
    result = cli("tag", "saved.txt", "-m", model_of(lang, text), "--format", "jsonl", "--input", "tokens")
    assert json.loads(result.stdout)["words"] == text.split()
    assert result.stderr.count("not in UTF-8") == 1


@pytest.mark.parametrize(("lang", "code_page"), [key for key in TEXTS if key[0] != "fr"])
def test_with_a_model_of_another_language_the_right_code_page_is_among_those_named(cli, lang, code_page):
    text = TEXTS[lang, code_page]
    Path("saved.csv").write_bytes(f"text\r\n{text}\r\n".encode(code_page))
    said = " ".join(cli("tag", "saved.csv", status=1).stderr.split())
    named = re.search(rf"--encoding (\S+) gives '{text[:12]}", said)[1]
    assert texts_of(cli("tag", "saved.csv", "--encoding", named, "--format", "jsonl")) == [text]


@pytest.mark.parametrize(
    ("name", "key"), [("ru-cp1251", ("ru", "cp1251")), ("tr-cp1254", ("tr", "cp1254")), ("zh-gbk", ("zh", "gbk"))]
)
def test_what_excel_saves(cli, name, key):
    result = cli("tag", SAVED / f"{name}.csv", "-m", model_of(key[0], TEXTS[key]), "--format", "jsonl")
    assert texts_of(result)[0].replace(" ", "") == TEXTS[key].replace(" ", "")


def test_utf8_is_not_garbled_by_a_wrong_flag(cli):
    result = cli("tag", SAVED / "ru-utf8.csv", "--encoding", "cp1251", "--format", "jsonl")
    assert texts_of(result) == ["Персонал помог нам."] and "is in UTF-8" in result.stderr


@pytest.mark.parametrize("flags", [[], ["--encoding", "cp1251"]])
def test_a_lexicon_has_an_encoding_of_its_own(cli, flags):
    model, lexicon = model_of("ru", TEXTS["ru", "cp1251"]), SAVED / "ru-lexicon-utf8.tsv"
    assert "помог,VBC" in cli("tag", SAVED / "ru-cp1251.csv", "-m", model, "--lexicon", lexicon, *flags).stdout


def test_so_have_a_corpus_and_a_dictionary(cli):
    Path("corpus.txt").write_bytes("персонал/NOUN помог/VERB нам/PRON\n".encode("cp1251"))
    Path("forms.tsv").write_text("помог\tпомочь\n", "utf-8")
    cli("train", "corpus.txt", "--encoding", "cp1251", "--dictionary", "forms.tsv", "-o", "ru.hmm")
    engine = Tagger.load("ru.hmm").engine
    assert engine.knows(["помог"]) == [True] and engine.contents.dictionary.find("помог") >= 0
    with pytest.raises(CorpusError, match="cp1251 gives 'персонал"):
        read_corpus("corpus.txt")


def test_a_script_that_the_model_has_not_seen_is_named_once(cli):
    assert cli("tag", SAVED / "ru-utf8.csv").stderr.count("--lang") == 1
    assert not cli("tag", "--text", "The word помог means helped.").stderr


def test_excels_unicode_text_is_a_table(cli):
    rows = list(map(json.loads, cli("tag", SAVED / "excel-unicode-text.txt", "--format", "jsonl").stdout.splitlines()))
    assert [(row["id"], row["label"]) for row in rows] == [("1", "good"), ("2", "bad"), ("3", "good")]


def test_text_that_an_ascii_locale_could_not_decode(cli):
    assert cli("tag", "--text", "café".encode().decode("ascii", "surrogateescape")).stdout.startswith("café/")
