import json
import sys
from pathlib import Path

import toy

HOSTILE = "<script>document.title='hacked'</script><img/src=x>[/bold]"


def test_compare_trains_every_peer_and_names_a_missing_one(cli, corpus, monkeypatch):
    found = json.loads(cli("compare", corpus, "--json").stdout)
    assert [row["name"] for row in found["taggers"][1:]] == ["NLTK averaged perceptron", "NLTK TnT", "NLTK HMM"]
    assert (
        found["taggers"][0]["gap_interval"][0] <= found["taggers"][0]["gap"] <= found["taggers"][0]["gap_interval"][1]
    )
    assert "CRFsuite " in cli("compare", corpus, "--peer", "crfsuite", "--method", "crf").stdout
    monkeypatch.setitem(sys.modules, "pycrfsuite", None)
    assert "CRFsuite is left out" in cli("compare", corpus, "--peer", "crfsuite").stdout


def test_compare_ready_made(cli, data):
    gold = "\n\n".join((data / "ud/en_ewt-ud-dev.conllu").read_text("utf-8").split("\n\n")[:200])
    Path("gold.conllu").write_text(gold, "utf-8")
    found = json.loads(
        cli("compare", "gold.conllu", "--spacy", data / "en_core_web_sm", "--spacy", "nope", "--json").stdout
    )
    assert [row["name"].split()[0] for row in found["taggers"]] == ["spacy-hmm-tagger", "nltk.pos_tag", "spaCy"]
    assert min(row["accuracy"] for row in found["taggers"]) > 0.85
    assert "nope is left out" in found["notes"][0]
    assert "Words only" in found["notes"][1]


def test_corpus_text_stays_text_in_the_report(cli, browser):
    sentences = [[(HOSTILE, "<b>"), ("x", "A")], [("y", "A"), (HOSTILE, "A")], [(HOSTILE, "<b>"), ("x", "A")]] * 4
    Path("hostile.tsv").write_text(toy.columns(sentences))
    cli("compare", "hostile.tsv", "--test", "hostile.tsv", "--method", "frequency", "--report", "report.html")
    page = browser("report.html").content()
    assert "&lt;script&gt;document.title" in page
    assert all(part in page for part in ("<circle", 'class="heat"', 'class="wrong"', "<title>Taggers compared"))
    assert not any(part in page for part in ("<script", "<img", "<b>", "://"))
