import os
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
import toy

from spacy_hmm_tagger import Tagger

HOSTILE = "<script>document.title='hacked'</script><img/src=x>[/bold]"


def test_info(cli):
    shown = cli("info").stdout
    assert all(text in shown for text in ("kernel: ", "CC BY-SA", "model-labelled", "Silveira"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("tag missing.txt", "missing.txt: No such file"),
        ("tag toy.conllu -m toy.conllu", "not a spacy-hmm-tagger model"),
        ("tag toy.conllu --confidence --format slash", "--confidence needs"),
        ("tag toy.conllu --encoding nope", "unknown encoding"),
        ("train bad.tsv -o old.hmm", "bad.tsv, line 3"),
        ("train toy.conllu -o toy.conllu", "also an input"),
        ("train toy.conllu -o nowhere/model", "cannot write"),
        ("train toy.conllu -o old.hmm --method nope", "the methods are hmm"),
        ("train toy.conllu -o old.hmm --method crf --option l2=-1", "positive"),
        ("train toy.conllu -o old.hmm --option depth=3", "no option 'depth'"),
        ("evaluate odd.tsv", "different tagsets"),
        ("explain dog --fix 0=NOPE", "valid ones"),
        ("compare toy.conllu --peer nope", "unknown peer"),
    ],
)
def test_failures_name_their_cause_and_lose_nothing(cli, small, corpus, arguments, message):
    small.save("old.hmm")
    Path("bad.tsv").write_text("a\tDT\nb\tNN\nc\n")
    Path("odd.tsv").write_text("a\tq\nb\tz\n")
    assert message in cli(*arguments.split(), status=1).stderr
    assert Path("old.hmm").read_bytes() == small.to_bytes()


def test_words_stay_text_in_the_trellis(cli, browser):
    assert "[/bold]" in cli("explain", "--tokens", "a [/bold] \x1b[2J").stdout
    cli("explain", "--tokens", f"a {HOSTILE} & \x01x", "-o", "trellis.svg")
    page = browser("trellis.svg").content()
    assert "&lt;script&gt;" in page
    assert "parsererror" not in page


@pytest.mark.parametrize(
    "arguments",
    [
        "tag text.txt -m m.hmm -o m.hmm",
        "tag text.txt -m m.hmm -o symbolic",
        "tag text.txt -m symbolic -o hard",
        "tag text.txt --lexicon lex.txt -o lex.txt",
        "tag bank -o bank/x-ud-train.conllu",
        "train bank -o bank/x-ud-train.conllu",
        "train bank -o bank/../bank/x-ud-test.conllu",
        "train bank --tag-map lex.txt -o lex.txt",
        "train bank --labels lex.txt -o lex.txt",
        "train bank --method rules --option rules=lex.txt -o lex.txt",
        "explain dog --lexicon lex.txt -o lex.txt",
        "explain dog -m m.hmm -o hard",
        "compare bank --report bank/x-ud-test.conllu",
        "compare bank -m m.hmm --report m.hmm",
        "tag-files bank/lex.txt --lexicon lex.txt -o .",
    ],
)
def test_no_command_replaces_a_file_that_it_reads(cli, small, tmp_path, arguments):
    Path("bank").mkdir()
    for name in ("bank/x-ud-train.conllu", "bank/x-ud-test.conllu"):
        toy.write(Path(name), toy.conllu(toy.sentences(5)))
    for name in ("text.txt", "lex.txt", "bank/lex.txt"):
        Path(name).write_text("dog NN\n")
    small.save("m.hmm")
    os.link("m.hmm", "hard")
    if "symbolic" in arguments:
        if os.name != "posix":
            pytest.skip("needs symbolic links")
        os.symlink("m.hmm", "symbolic")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    assert "is also an input" in cli(*arguments.split(), status=1).stderr
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
@pytest.mark.parametrize("command", ["-o text.txt < text.txt", "text.txt >> text.txt"])
def test_nor_one_that_the_shell_has_opened(tmp_path, command):
    (tmp_path / "text.txt").write_text("dog\n")
    done = subprocess.run(
        f'"{sys.executable}" -m spacy_hmm_tagger tag {command}', shell=True, cwd=tmp_path, stderr=subprocess.PIPE
    )
    assert (b"also an input" in done.stderr, (tmp_path / "text.txt").read_text()) == (True, "dog\n")


def test_version_and_short_help(cli):
    assert cli("--version").stdout == f"hmm-tagger {version('spacy-hmm-tagger')}\n"
    assert "download" in cli("-h").stdout
    assert "lemma" in cli("tag", "-h").stdout


def test_tags_have_meanings_and_examples_where_those_are_known(cli):
    assert re.search(r"NNS +noun, plural +NOUN +.*people", cli("tags").stdout)
    assert "NNS: noun, plural" in cli("explain", "Birds sing").stdout
    Tagger.train([[("Ana", "NP"), ("the", "AT"), ("was", "BEDZ")]], "crf").save("brown.hmm")
    assert re.search(r"NP +PROPN +Ana", cli("tags", "-m", "brown.hmm").stdout)
