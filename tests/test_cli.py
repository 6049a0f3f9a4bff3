import json
import subprocess
import sys
from pathlib import Path

import pytest
import toy
from seqeval import metrics

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.evaluation import scores

COMMAND = [sys.executable, "-m", "spacy_hmm_tagger"]
HOSTILE = "<script>document.title='hacked'</script><img/src=x>[/bold]"


@pytest.fixture
def corpus(tmp_path):
    path = tmp_path / "toy.conllu"
    path.write_text(toy.conllu(toy.sentences()), "utf-8")
    return path


def test_tag_formats(cli):
    assert cli("tag", stdin="Birds sing.\n\nWe don't.").stdout == "Birds/NNS sing/VBP ./.\n\nWe/PRP do/VBP n't/RB ./.\n"
    assert cli("tag", "--input", "tokens", "--column", "upos", stdin="U.S. dogs\n").stdout == "U.S./PROPN dogs/NOUN\n"
    assert cli("tag", "--input", "paragraphs", stdin="We\nleft\n\nYes").stdout == "We/PRP left/VBD\nYes/UH\n"
    assert cli("tag", "--format", "tsv", stdin="Yes. No").stdout == "Yes\tUH\tINTJ\n.\t.\tPUNCT\n\nNo\tUH\tINTJ\n\n"
    assert "1\tYes\t_\tINTJ\tUH\t_\t_\t_\t_\tSpaceAfter=No\n" in cli("tag", "--format", "conllu", stdin="Yes.").stdout
    record = json.loads(cli("tag", "--confidence", "--nbest", 2, stdin="Time flies").stdout)
    assert record["nbest"][0]["tags"] == record["tags"]
    assert len(record["confidence"]) == len(record["upos"]) == 2
    assert len(cli("tag", stdin="a " + "!?" * 500_000 + " b").stdout.split()) == 3


def test_conllu_keeps_all_but_its_tag_columns(cli, corpus):
    cli("train", corpus, "-o", "toy.hmm")
    extras = "# newdoc \n1-2\txy" + "\t_" * 8 + "\n"
    blank = toy.conllu([[(word, "_", "_") for word, *_ in sentence] for sentence in toy.sentences(5)])
    assert cli("tag", "-m", "toy.hmm", stdin=extras + blank).stdout == extras + toy.conllu(toy.sentences(5))


def test_jobs_keep_the_order(cli, tmp_path, python):
    (tmp_path / "text").write_text("".join(f"line {n} has a dog\n" for n in range(20_000)))
    assert (
        python(*COMMAND[1:], "tag", "text", "--input", "tokens", "-j", 2)
        == cli("tag", "text", "--input", "tokens").stdout
    )


def test_a_pipe_is_answered_line_by_line_and_may_close():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "tag", "--input", "tokens"], **pipes, bufsize=0) as process:
        process.stdin.write(b"the dog\n")
        assert process.stdout.readline() == b"the/DT dog/NN\n"
        process.stdout.close()
        process.stdin.write(b"nobody reads this\n")
        assert (process.stderr.read(), process.wait()) == (b"", 0)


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
def test_failures_name_their_cause_and_lose_nothing(cli, corpus, arguments, message):
    Path("old.hmm").write_text("old")
    Path("bad.tsv").write_text("a\tDT\nb\tNN\nc\n")
    Path("odd.tsv").write_text("a\tq\nb\tz\n")
    assert message in cli(*arguments.split(), status=1).stderr
    assert Path("old.hmm").read_text() == "old"


def test_train_with_a_map_options_and_a_base(cli):
    Path("odd.txt").write_text("le/d chat/n\n")
    assert "--tag-map" in cli("train", "odd.txt", "-o", "a.hmm", "--lang", "fr").stderr
    assert cli("tag", "-m", "a.hmm", stdin="l'chat").stdout == "l'/d chat/n\n"
    Path("map.csv").write_text("tag;upos\nd;DET\nn;NOUN\n")
    cli("train", "odd.txt", "-o", "a.hmm", "--tag-map", "map.csv", "--method", "bigram", "--option", "end_state=False")
    assert "end" not in Tagger.load("a.hmm").textbook.tables()
    Path("more.txt").write_text("dort/v\n")
    cli("train", "more.txt", "--from", "a.hmm", "--weight", 2, "-o", "a.hmm")
    assert Tagger.load("a.hmm").tags == ("d", "n", "v")


def test_evaluate(cli, corpus):
    Path("train.txt").write_text("a/DT dog/NN\na/DT cat/NN\nold/JJ a/DT a/DT dog/NN dog/NN old/JJ\n")
    Path("gold.txt").write_text("a/DT dog/NN\na/DT dog/JJ new/NN\n")
    cli("train", "train.txt", "-o", "m", "--method", "frequency")
    found = json.loads(cli("evaluate", "gold.txt", "-m", "m", "--json").stdout)
    keys = ("accuracy", "tokens", "known_accuracy", "unknown_accuracy", "sentence_accuracy")
    assert [found[key] for key in keys] == [0.8, 5, 0.75, 1, 0.5]
    assert found["per_tag"]["NN"] == pytest.approx({"precision": 2 / 3, "recall": 1, "f1": 0.8, "support": 2})
    assert found["confusions"] == [{"gold": "JJ", "predicted": "NN", "count": 1}]
    assert "80.00" in cli("evaluate", "gold.txt", "-m", "m").stdout
    cli("train", corpus, "-o", "m", "--column", "upos")
    assert json.loads(cli("evaluate", corpus, "-m", "m", "--json").stdout)["column"] == "upos"


def test_spans_from_the_command_line(cli):
    Path("chunks.txt").write_text(toy.columns([[(*t, label) for t, label in s] for s in toy.chunks()], " "), "utf-8")
    cli("train", "chunks.txt", "-o", "m", "--column", "pos+iob")
    assert json.loads(cli("evaluate", "chunks.txt", "-m", "m", "--json").stdout)["spans"]["f1"] == 1
    assert cli("tag", "-m", "m", "--input", "tokens", stdin="a/DT dog/NN").stdout == "a/B-NP dog/I-NP\n"


def test_span_scores_agree_with_seqeval():
    import random

    chance = random.Random(0)
    gold, guess = ([chance.choices(["O", "B-X", "I-X", "B-Y", "I-Y"], k=6) for _ in range(200)] for _ in range(2))
    found = scores.span_scores(gold, guess)
    expected = [measure(gold, guess) for measure in (metrics.precision_score, metrics.recall_score, metrics.f1_score)]
    assert [found["precision"], found["recall"], found["f1"]] == pytest.approx(expected)


def test_the_bootstrap_interval_is_near_the_normal_one():
    gold, ours = [["A"]] * 1000, [["A"]] * 1000
    theirs = [["B"]] * 100 + [["A"]] * 900
    interval = scores.paired_bootstrap(scores.sentence_counts(gold, ours), scores.sentence_counts(gold, theirs), 0)
    assert interval == pytest.approx((0.1 - 0.0186, 0.1 + 0.0186), abs=0.003)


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
    page = browser("report.html")
    assert "&lt;script&gt;document.title" in page
    assert all(part in page for part in ("<circle", 'class="heat"', 'class="wrong"', "<title>Taggers compared"))
    assert not any(part in page for part in ("<script", "<img", "<b>", "://"))


def test_words_stay_text_in_the_trellis(cli, browser):
    assert "[/bold]" in cli("explain", "--tokens", "a [/bold] \x1b[2J").stdout
    cli("explain", "--tokens", f"a {HOSTILE} & \x01x", "-o", "trellis.svg")
    page = browser("trellis.svg")
    assert "&lt;script&gt;" in page
    assert "parsererror" not in page
