"""Runs the `pycon` and `console` examples of the docs, and those in docstrings."""

import csv
import doctest
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module
from itertools import takewhile
from pathlib import Path

import pytest
import toy

from corpora_scripts import command_reference
from spacy_hmm_tagger import read_corpus

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
# The commands are written for a POSIX shell.
HAS_SHELL = os.name == "posix"


def examples(text, has_shell):
    """Without a shell a page ends at its first command, since what follows may need what that makes."""
    blocks = re.findall(r"^```(pycon|console)\n(.*?)^```", text, re.M | re.S)
    return blocks if has_shell else list(takewhile(lambda block: block[0] == "pycon", blocks))


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    """A folder with the files that the examples take a reader to have."""
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    shutil.copytree(ROOT / "spacy_hmm_tagger/configs", tmp_path / "spacy_hmm_tagger/configs")
    for seed, split in enumerate(("train", "dev", "test")):
        (tmp_path / f"{split}.conllu").write_text(toy.conllu(toy.sentences(40, seed)), "utf-8")
    chunks = [[(*token, label) for token, label in sentence] for sentence in toy.chunks(30)]
    (tmp_path / "chunks.txt").write_text(toy.columns(chunks, " "), "utf-8")
    for name in ("a.txt", "b.txt"):
        (tmp_path / name).write_text("Birds sing.\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture
def welsh(data, workplace, tmp_path, monkeypatch):
    """A spreadsheet and a folder of raw text. pip installs into a scratch folder, and fetches nothing."""
    treebank = data / "ud/cy_ccg-ud-train.conllu"
    with open("mine.csv", "w", encoding="utf-8", newline="") as stream:
        table = csv.writer(stream)
        table.writerow(["sentence", "word", "tag", "lemma"])
        for number, sentence in enumerate(list(read_corpus(treebank))[:250], 1):
            table.writerows([number, word[0], word[2], word.lemma] for word in sentence)
    texts = re.findall(r"^# text = (.*)", treebank.read_text("utf-8"), re.M)
    Path("texts").mkdir()
    Path("texts/news.txt").write_text("\n\n".join(texts[250:450]), "utf-8")
    Path("texts/letters.txt").write_text("\n\n".join(texts[450:650]), "utf-8")
    # pip reads NO_BUILD_ISOLATION as the value of build isolation.
    settings = {"TARGET": tmp_path / "site", "NO_INDEX": 1, "NO_DEPS": 1, "NO_CACHE_DIR": 1, "NO_BUILD_ISOLATION": 0}
    for name, value in settings.items():
        monkeypatch.setenv(f"PIP_{name}", str(value))
    (tmp_path / "site").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "site")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, workplace, request):
    if "$ hmm-tagger download" in page.read_text("utf-8") and HAS_SHELL:
        treebank = (request.getfixturevalue("data") / "ud").glob("fr_sequoia*")
        request.getfixturevalue("mirror").files = {path.name: path.read_bytes() for path in treebank}
    if page.name == "own-language.md" and HAS_SHELL:
        request.getfixturevalue("welsh")
    text, names = page.read_text("utf-8"), {}
    for target in re.findall(r"\]\(([^):#]+)[)#]", text):
        assert (page.parent / target).exists()
    for kind, block in examples(text, HAS_SHELL):
        if kind == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            names = example.globs
            continue
        for command, expected in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.M):
            done = subprocess.run(command, shell=True, capture_output=True, encoding="utf-8")
            assert done.returncode == 0, done.stdout + done.stderr
            assert not expected or doctest.OutputChecker().check_output(expected, done.stdout, FLAGS), done.stdout


@pytest.mark.parametrize("name", ["languages.md", "own-language.md", "spans.md", "tagging-files.md"])
def test_pages_whose_examples_need_their_commands_also_pass_without_a_shell(name, workplace, request, monkeypatch):
    monkeypatch.setitem(globals(), "HAS_SHELL", False)
    monkeypatch.setattr(subprocess, "run", None)
    test_examples_run_and_links_lead_somewhere(ROOT / "docs" / name, workplace, request)


@pytest.mark.parametrize(
    "module", ["spacy_hmm_tagger.tagger", "nltk_adapters.functions", "nltk_adapters.patch", "nltk_adapters.tagger"]
)
def test_docstring_examples(module):
    failed, tried = doctest.testmod(import_module(module))
    assert tried and not failed


def test_the_command_reference_is_what_the_command_line_generates():
    assert (ROOT / "docs/commands.md").read_text("utf-8") == command_reference.page()


def test_the_readmes_figures_stand_in_the_manual():
    readme, manual = (ROOT / "README.md").read_text("utf-8"), " ".join(page.read_text("utf-8") for page in PAGES[1:])
    figures = re.findall(r"\d\d\.\d\d(?=%)|[\d.]+(?= times as long)", readme)
    assert len(figures) > 8 and [figure for figure in figures if f" {figure} " not in manual] == []
