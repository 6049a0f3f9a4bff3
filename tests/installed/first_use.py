"""Tries an installed package as a new user would. It needs no test library, so any wheel can be checked with it."""

import os
import subprocess
import sys
import sysconfig
from importlib.metadata import entry_points
from pathlib import Path
from tempfile import TemporaryDirectory

import nltk
import spacy

import nltk_adapters
import spacy_hmm_tagger
from spacy_hmm_tagger import Tagger, TaggerError


def command(*arguments, stdin="", status=0):
    program = Path(sysconfig.get_path("scripts"), "hmm-tagger")
    # Tagged text must be UTF-8 even where the console is not, and tables must not fail there.
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [program, *arguments], input=stdin, capture_output=True, encoding="utf-8", errors="replace", env=environment
    )
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done.stdout


def check_spacy():
    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger")
    assert [token.pos_ for token in nlp("Birds sing.")] == ["NOUN", "VERB", "PUNCT"]
    spacy.load("spacy_hmm_tagger").to_disk("pipeline")
    doc = spacy.load("pipeline")("The geese were flying. They left.")
    assert [token.lemma_ for token in next(doc.sents)] == ["the", "goose", "be", "fly", "."]
    assert [chunk.text for chunk in doc.noun_chunks] == ["The geese", "They"]


def check_entry_points():
    assert "spacy_hmm_tagger" in spacy.util.get_installed_models()
    assert spacy.info(silent=True)["pipelines"]["spacy_hmm_tagger"] == spacy_hmm_tagger.__version__
    (hooks,) = (point for point in entry_points(group="pyinstaller40") if point.module.startswith("spacy_hmm_tagger"))
    assert Path(*hooks.load()(), "hook-spacy_hmm_tagger.py").exists()


def check_nltk():
    tagged = [("Birds", "NNS"), ("sing", "VBP"), (".", ".")]
    assert nltk_adapters.tag_text("Birds sing.") == [tagged]
    assert nltk_adapters.lemmatize(["The", "geese", "left"]) == ["the", "goose", "leave"]
    assert nltk.UnigramTagger(model={"a": "DT"}, backoff=nltk_adapters.HMMTagger()).accuracy([tagged]) == 1
    with nltk_adapters.patch_nltk():
        assert nltk.pos_tag(["Birds", "sing", "."]) == tagged
    grammar = nltk.CFG.fromstring("S -> 'NNS' 'VBP' '.'")
    assert nltk_adapters.TagParser(Tagger.load(), grammar, "cky").parse_one(["Birds", "sing", "."]).pos() == tagged
    try:
        assert nltk_adapters.TagParser(Tagger.load(), grammar).parse_one(["Birds", "sing", "."]).pos() == tagged
    except TaggerError as error:
        assert "needs NLTK 3.10.4" in str(error) and nltk.__version__ != "3.10.4"


def check_command_line():
    assert "kernel: compiled" in command("info")
    assert spacy_hmm_tagger.__version__ in command("--version")
    assert "--lemmas" in command("tag", "-h")
    assert command("tag", stdin="Łukasz sings.\n").split() == ["Łukasz/NNP", "sings/VBZ", "./."]
    assert "best: NNS VBP ." in command("explain", "Birds sing.")
    assert "NNS" in command("tags") and "French" in command("download", "--list")
    command("tag", "--text", "Birds sing. The dogs barked.", "--format", "conllu", "--lemmas", "-o", "made.conllu")
    command("train", "made.conllu", "-o", "mine.hmm")
    assert '"accuracy": 1.0' in command("evaluate", "made.conllu", "-m", "mine.hmm", "--json")
    assert (
        command("tag", "-m", "mine.hmm", "-j", "2", "--column", "lemma", stdin="dogs barked").split()[0] == "dogs/dog"
    )
    command("tag", "missing.txt", status=1)
    command("tag", "--no-such-flag", status=2)


if __name__ == "__main__":
    assert Path(__file__).parents[2] not in Path(spacy_hmm_tagger.__file__).parents, "this is the checkout's package"
    with TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["HMM_TAGGER_HOME"] = folder
        try:
            check_spacy()
            check_entry_points()
            check_nltk()
            check_command_line()
        finally:
            os.chdir(sys.prefix)
    print(f"The package works on Python {sys.version.split()[0]}, spaCy {spacy.__version__}, NLTK {nltk.__version__}.")
