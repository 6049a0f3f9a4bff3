import csv
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import conllu
import pandas as pd
import pytest
import toy

from spacy_hmm_tagger import read_corpus

COMMAND = [sys.executable, "-m", "spacy_hmm_tagger"]


def test_tag_formats(cli):
    assert cli("tag", stdin="Dogs bark.\n\nWe don't.").stdout == "Dogs/NNS bark/VBP ./.\n\nWe/PRP do/VBP n't/RB ./.\n"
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
    extras = "# sent_id = 1\n", "# newdoc\n# sent_id = 1\n1-2\txy" + "\t_" * 8 + "\n"
    blank = toy.conllu([[(word, "_", "_") for word, *_ in sentence] for sentence in toy.sentences(5)])
    assert cli("tag", "-m", "toy.hmm", stdin=blank.replace(*extras)).stdout == toy.conllu(toy.sentences(5)).replace(
        *extras
    )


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


def test_lemmas_and_features_in_every_format(cli):
    def tagged(*arguments):
        return cli("tag", "--text", "Birds flew. We left.", *arguments).stdout

    assert tagged("--lemmas").startswith("Birds/NNS/bird flew/VBD/fly ././.")
    assert tagged("--column", "lemma").startswith("Birds/bird flew/fly")
    both = ["--lemmas", "--morphology", "--format"]
    assert tagged(*both, "tsv").startswith("Birds\tNNS\tNOUN\tbird\tNumber=Plur\n")
    assert tagged(*both, "csv").splitlines()[:2] == [
        "row,sentence,word,tag,upos,lemma,morph",
        "1,1,Birds,NNS,NOUN,bird,Number=Plur",
    ]
    record = json.loads(tagged(*both, "jsonl"))
    assert (record["lemmas"][0], record["morph"][0], record["morph"][2]) == ("bird", "Number=Plur", "")
    first, second = conllu.parse(tagged(*both, "conllu"))
    assert (first.metadata, second.metadata["text"]) == ({"sent_id": "1-1", "text": "Birds flew."}, "We left.")
    assert (first[0]["lemma"], first[0]["feats"], first[1]["misc"]) == (
        "bird",
        {"Number": "Plur"},
        {"SpaceAfter": "No"},
    )


def test_composed_and_decomposed_accents_give_the_same_tokens(cli):
    composed, decomposed = (
        cli("tag", "--text", text).stdout for text in ("Dupré-Léon left", "Dupre\u0301-Le\u0301on left")
    )
    assert composed == decomposed


def test_conllu_plus_keeps_its_order_and_gains_missing_columns(cli):
    tagged = cli("tag", stdin="# global.columns = ID UPOS FORM NOTE\n1\t_\tBirds\tx\n2\t_\tsang\ty\n").stdout
    assert tagged == "# global.columns = ID UPOS FORM NOTE XPOS\n1\tNOUN\tBirds\tx\tNNS\n2\tVERB\tsang\ty\tVBD\n\n"


def test_csv_reads_back_and_holds_no_formula(cli):
    words = ['"', "=1+1", "a,b", "-", "@me", "'=x", "-5", "+SUM(A1)", "'s"]
    cli("tag", "--input", "tokens", "--format", "csv", "-o", "out.csv", "--text", " ".join(words))
    rows = list(csv.DictReader(io.StringIO(Path("out.csv").read_text("utf-8"))))
    assert [row["word"] for row in rows] == ['"', "'=1+1", "a,b", "'-", "'@me", "''=x", "-5", "'+SUM(A1)", "'s"]
    assert pd.read_csv("out.csv")["word"].tolist() == [row["word"] for row in rows]
    assert toy.column(read_corpus("out.csv")) == [words]


@pytest.mark.parametrize(("delimiter", "encoding"), [(",", "utf-8"), (";", "utf-8-sig"), ("\t", "utf-16")])
def test_one_field_of_a_table(cli, delimiter, encoding):
    table = pd.DataFrame(
        {"id": [7, 8, 9], "body": ["Birds sing; dogs bark.", None, 'She said "no".\nWe left.'], "tags": ["=x", "", "y"]}
    )
    table.to_csv("in.csv", sep=delimiter, encoding=encoding, index=False)
    assert "no field called 'text', only 'id', 'body', 'tags'" in cli("tag", "in.csv", status=1).stderr
    cli("tag", "in.csv", "--text-field", "body", "-o", "out.csv")
    tagged = pd.read_csv("out.csv")
    assert list(tagged) == ["id", "tags", "row", "sentence", "word", "tag", "upos"]
    assert tagged.groupby("id")["word"].count().to_dict() == {7: 6, 8: 0, 9: 9}
    assert (tagged["tags"][0], tagged["sentence"].iloc[-1]) == ("'=x", 2)
    record = json.loads(cli("tag", "in.csv", "--text-field", "body", "--format", "jsonl").stdout.splitlines()[0])
    assert (record["tags"], record["hmm_tags"][:2], record["body"]) == ("=x", ["NNS", "VBP"], table["body"][0])
    assert cli("tag", "in.csv", "--input", "text").stdout.count("\n") == 5


def test_json_lines_keep_their_fields(cli):
    records = [{"id": 7, "text": "Birds sing. " * 20_000, "more": {"a": [1]}}, {"id": 8, "text": None}, {"id": 9}]
    tagged = list(map(json.loads, cli("tag", stdin="\n".join(map(json.dumps, records))).stdout.splitlines()))
    assert [{key: new[key] for key in old} for old, new in zip(records, tagged, strict=True)] == records
    assert [len(record["words"]) for record in tagged] == [60_000, 0, 0]


def test_a_folder_stands_for_its_files(cli):
    for name, text in {"in/b/two.txt": "Dogs", "in/a.txt": "Birds", "in/.hidden": "No"}.items():
        Path(name).parent.mkdir(exist_ok=True, parents=True)
        Path(name).write_text(text)
    assert cli("tag", "in").stdout == "Birds/NNS\nDogs/NNS\n"
    assert json.loads(cli("tag", "in", "--format", "jsonl").stdout.splitlines()[0])["file"] == str(Path("in/a.txt"))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_killed_job_ends_in_one_clear_line(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*COMMAND, "tag", "--input", "tokens", "-j", "2", "-o", tmp_path / "out"], **pipes
    ) as process:
        # Once this much has been read, the jobs are running.
        process.stdin.write(b"the dog barks\n" * 100_000)
        process.stdin.flush()
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.kill(int(children[-1]), signal.SIGKILL)
        _, said = process.communicate(b"the dog barks\n" * 100_000)
    assert (process.returncode, said.count(b"\n"), b"was killed" in said) == (1, 1, True)
    assert not list(tmp_path.iterdir())
