"""Where a file could mean two things, everything is kept, or the choice is announced."""

import csv
import datetime
import io
import json
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import toy

from spacy_hmm_tagger import CorpusError, Tagger, read_corpus
from spacy_hmm_tagger.corpus.number_formats import as_shown
from spacy_hmm_tagger.files import json_tables

GUESSES = toy.CASES / "guesses"
MOMENT = datetime.datetime(2031, 4, 7, 15, 5, 9, 600_000)


def kept(result):
    """Returns the records of JSON Lines without the fields that tagging adds. NaN and Infinity fail."""
    records = (json.loads(line, parse_constant=pytest.fail) for line in result.stdout.splitlines())
    return [{name: one[name] for name in one if name not in ("words", "tags", "upos", "file")} for one in records]


def tag(cli, *arguments):
    return cli("tag", *arguments, "--format", "jsonl")


@pytest.mark.parametrize(
    ("name", "records"),
    [
        ("two-arrays.json", [{"key": "train", "text": "Dogs bark"}, {"key": "test", "text": "Cats purr"}]),
        ("keyed-ids.json", [{"key": "rev17", "text": "Dogs"}, {"key": "rev42", "text": "Cats"}]),
        ("pages.jsonl", [{"text": "page one"}, {"text": "page two"}]),
        ("infinity.parquet", [{"text": "Hi", "ratio": "Infinity"}]),
    ],
)
def test_everything_is_kept(cli, name, records):
    result = tag(cli, GUESSES / name)
    assert (kept(result), result.stderr) == (records, "")


def test_a_post_is_tagged_and_its_replies_are_kept_and_named(cli):
    result = tag(cli, GUESSES / "post-with-comments.json")
    assert kept(result) == [{"comments": [{"text": "Nice"}], "id": 1, "text": "Main post"}]
    assert json.loads(result.stdout)["words"] == ["Main", "post"] and "'comments'" in result.stderr
    posts = kept(tag(cli, GUESSES / "keyed-posts.json"))
    assert posts == [{"key": f"p{n}", "comments": [{"text": f"comment {n}"}], "text": f"post {n}"} for n in range(3)]


@pytest.mark.parametrize("name", ["in.json", "in.jsonl"])
def test_a_post_with_no_text_is_not_taken_for_a_page(cli, name):
    posts = [{"id": 1, "replies": [{"text": "Nice"}]}, {"id": 2, "text": "Dogs"}]
    result = tag(cli, toy.write(Path(name), "\n".join(map(json.dumps, posts))))
    assert kept(result) == posts and "'replies'" in result.stderr


def test_what_surrounds_the_records_is_named_once(cli):
    pages = '{"page": 1, "hits": {"data": [{"text": "Dogs"}]}}\n{"page": 2, "hits": {"data": []}}\n'
    result = tag(cli, toy.write(Path("in.jsonl"), pages))
    assert kept(result) == [{"text": "Dogs"}] and result.stderr.count("'page'") == 1


def test_arrays_that_are_too_long_to_hold(cli, monkeypatch):
    monkeypatch.setattr(json_tables, "_MOST_HELD", 30)
    rows = [{"text": f"Dog {n}"} for n in range(5)]
    result = tag(cli, toy.write(Path("in.json"), json.dumps({"a": rows, "b": rows, "c": rows[:1], "total": 11})))
    assert [row.get("key") for row in kept(result)] == [None] * 5 + ["b"] * 5 + ["c"] and "'total'" in result.stderr
    toy.write(Path("in.json"), json.dumps({"replies": rows, "text": "Post"}))
    assert "a text of its own" in cli("tag", "in.json", status=1).stderr
    assert [
        row["text"] for row in kept(tag(cli, toy.write(Path("in.json"), json.dumps({"text": "Post", "a": rows}))))
    ] == ["Post"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("in.jsonl", '{"text": ["A", "dog"]}\n{"text": ["A", "cat"]}', "holds a list"),
        ("in.json", '{"a": {"text": "Dogs"}, "a": {"text": "Cats"}}', "gives 'a' twice"),
        ("in.json", '{"columns": ["text"], "data": [["Dogs", "Cats"]]}', "no field called"),
    ],
)
def test_json_that_would_lose_something_is_refused(cli, name, text, message):
    assert message in cli("tag", toy.write(Path(name), text), status=1).stderr


def test_a_null_parent_is_no_field(cli):
    assert "only 'id', 'post.text', 'post.n'." in cli("tag", GUESSES / "null-parent.jsonl", status=1).stderr
    table = cli("tag", GUESSES / "null-parent.jsonl", "--text-field", "post.text", "--format", "csv").stdout
    assert table.split() == ["id,post.n,row,sentence,word,tag,upos", "2,1,1,1,Dogs,NNS,NOUN", "1,,2,,,,"]


def test_nan_is_null(cli):
    path = toy.write(Path("in.jsonl"), '{"text": "Dogs", "n": NaN, "range": [{"low": -Infinity}]}')
    assert kept(tag(cli, path)) == [{"text": "Dogs", "n": None, "range": [{"low": "-Infinity"}]}]


def test_a_number_is_as_excel_shows_it_or_plain(cli):
    plain = [row[0] for row in openpyxl.load_workbook(GUESSES / "number-formats.xlsx").active.values][1:]
    for row, value in zip(kept(tag(cli, GUESSES / "number-formats.xlsx")), plain, strict=True):
        assert str(row["value"]) in (row["excel_shows"], str(value))


@pytest.mark.parametrize("number_format", ["# ?/?", "##0.0E+0", "[DBNum1]0", "0;;", "[<0]0;0.0", "0.0 0", "@", "0,.0"])
def test_a_number_format_that_is_not_understood(number_format):
    assert as_shown(-1234.5, number_format) == -1234.5


@pytest.mark.parametrize("number_format", ["[$-407]d mmmm", "[$-F800]dddd", "hh:mm:ss", "bbbb", "[$-1070000]d/m/yyyy"])
def test_a_date_format_that_is_not_understood(number_format):
    assert as_shown(MOMENT, number_format) == "2031-04-07 15:05:09.600000"


def test_a_placeholder_is_no_text_and_text_is_unescaped_once(cli):
    result = tag(cli, GUESSES / "uncalculated-formula.xlsx")
    assert [row["text"] for row in kept(result)] == [None, None, "see Order_x0020_Date"]
    assert result.stderr.count("A2 has no value") == 1


def test_a_hidden_sheet_is_named(cli):
    path = toy.CASES / "saved" / "hidden-sheet.xlsx"
    assert repr(openpyxl.load_workbook(path).sheetnames[0]) in tag(cli, path).stderr
    assert not tag(cli, path, "--sheet", "2").stderr


def test_a_calculated_zero_stays(cli):
    with zipfile.ZipFile(GUESSES / "uncalculated-formula.xlsx") as old, zipfile.ZipFile("new.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'fullCalcOnLoad="1"', b""))
    result = tag(cli, "new.xlsx")
    assert ([row["text"] for row in kept(result)][:2], result.stderr) == ([0, 0], "")


def test_a_folders_lock_files_are_passed_over_and_its_other_files_named(cli):
    Path("in").mkdir()
    shutil.copy(GUESSES / "infinity.parquet", "in")
    for name in ("~$book.xlsx", "_SUCCESS", "_draft.txt"):
        Path("in", name).write_text("Dogs")
    result = tag(cli, "in")
    assert len(kept(result)) == 1 and "_draft.txt is left out" in result.stderr and "SUCCESS" not in result.stderr


def test_categories_over_several_row_groups(cli):
    cli("tag", GUESSES / "row-groups.parquet", "-o", "out.parquet")
    users = pd.read_parquet("out.parquet")["user"]
    assert users.dtype == "category"
    assert users.tolist() == pq.read_table(GUESSES / "row-groups.parquet")["user"].to_pylist()


def test_a_part_with_a_column_of_nulls(cli):
    cli("tag", GUESSES / "parts-null-column", "-o", "out.parquet")
    column = pq.read_table("out.parquet")["k"]
    assert (column.type, column.to_pylist()) == (pa.int64(), [1, None])


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_parts_with_their_own_indexes_and_categories(cli, suffix):
    frame = pd.DataFrame({"text": ["Dogs"] * 6, "kind": list("abcdef")})
    for number, rows in enumerate([slice(0, 2), slice(2, 3), [5, 3, 4]]):
        frame.iloc[rows].astype({"kind": "category"}).to_parquet(f"{number}.parquet")
    cli("tag", "0.parquet", "1.parquet", "2.parquet", "-o", f"out.{suffix}")
    found = getattr(pd, f"read_{suffix}")(f"out.{suffix}")
    assert (found["index"].tolist(), "".join(found["kind"])) == ([0, 1, 2, 5, 3, 4], "abcfde")


def test_no_ids_are_invented_for_a_partitioned_folder(cli):
    frame = pd.DataFrame({"k": [1, 2, 1], "text": ["Dogs", "Cats", "Birds"]}, pd.RangeIndex(10, 13, name="id"))
    frame.to_parquet("folder", partition_cols=["k"])
    result = tag(cli, "folder")
    assert kept(result) == [{"text": "Dogs", "k": 1}, {"text": "Birds", "k": 1}, {"text": "Cats", "k": 2}]
    assert "'id'" in result.stderr and "reset_index" in result.stderr


def test_a_year_past_9999(cli):
    days = pa.array([3_000_000, 0], pa.date32())
    pq.write_table(
        pa.table({"text": ["A", "B"], "day": days, "days": pa.ListArray.from_arrays([0, 1, 2], days)}), "in.pq"
    )
    rows = kept(tag(cli, "in.pq"))
    assert [(row["day"], *row["days"]) for row in rows] == [("10183-09-21",) * 2, ("1970-01-01",) * 2]
    cli("tag", "in.pq", "-o", "out.pq")
    assert pq.read_table("out.pq")["day"].equals(pa.chunked_array([days]))


@pytest.mark.parametrize(
    "content",
    [
        (GUESSES / "dates.txt").read_text("utf-8"),
        "docs/index.md\nsrc/MAIN\n",
        "Leeds\t3\nYork\t4\n\n",
        '{"words": ["red"], "tags": ["colours"]}\n',
    ],
)
def test_a_file_without_our_tags_is_not_our_output(cli, content):
    path = toy.write(Path("mine.txt"), content)
    assert "--force" in cli("tag", "--text", "Dogs", "-o", path, status=1).stderr
    assert path.read_text("utf-8") == content


def test_a_corpus_with_its_words_taken_out(tmp_path):
    with pytest.raises(CorpusError, match="the words were taken out"):
        read_corpus(GUESSES / "no-words.conllu")
    mixed = toy.conllu(toy.sentences(3)) + (GUESSES / "no-words.conllu").read_text("utf-8")
    with pytest.warns(UserWarning, match="in 1 of 4 sentences"):
        read_corpus(toy.write(tmp_path / "mixed.conllu", mixed))


def test_two_columns_under_the_name_of_conllu():
    with pytest.warns(UserWarning, match="is not CoNLL-U, and is read as tab-separated columns"):
        sentences = read_corpus(GUESSES / "two-columns.conllu")
    assert [[token[0] for token in sentence] for sentence in sentences] == [["the", "cat", "sat"], ["a", "dog", "ran"]]


def test_a_token_above_a_header_is_named(tmp_path):
    with pytest.warns(UserWarning, match="'Dogs,NOUN' is taken as a title"):
        read_corpus(toy.write(tmp_path / "corpus.csv", "Dogs,NOUN\nword,tag\nCats,NOUN\npurr,VERB\n"))


def test_a_token_a_row_beside_its_context():
    rows = csv.DictReader(io.StringIO((GUESSES / "token-rows-with-context.csv").read_text("utf-8")))
    first, second = read_corpus(GUESSES / "token-rows-with-context.csv")
    assert [tuple(token[:2]) for token in first + second] == [(row["word"], row["tag"]) for row in rows]


def test_a_parquet_folders_test_file_is_not_trained_on(tmp_path):
    for split, word in ("train", "Dogs"), ("validation", "Birds"), ("test", "Cats"):
        table = pa.table({"tokens": [[word, "sleep"]], "pos_tags": [["NOUN", "VERB"]]})
        pq.write_table(table, tmp_path / f"{split}-00000-of-00001.parquet")
    for split, word in ("train", "Dogs"), ("dev", "Birds"), ("test", "Cats"):
        assert [sentence[0][0] for sentence in read_corpus(tmp_path, split=split)] == [word]


def test_a_lexicon_of_headwords(cli):
    result = cli("tag", "--text", "The boil kettle", "--column", "upos", "--lexicon", GUESSES / "headword-lexicon.csv")
    assert (result.stdout.split()[1:], result.stderr) == (["boil/VERB", "kettle/NOUN"], "")


def test_a_lexicon_keeps_a_contraction_whole(treebank_model):
    def words(tagger):
        return [(word.text, word.upos) for word in tagger.annotate("Le goût du pain", split_multiword=True)[0]]

    french = treebank_model("fr_sequoia")
    assert words(french)[2:-1] == [("de", "ADP"), ("le", "DET")]
    assert words(french.with_lexicon(GUESSES / "lexicon-du.csv"))[2:-1] == [("du", "DET")]


def test_ignoring_case_does_not_respell(english):
    tagger = english.with_lexicon(GUESSES / "lexicon-masse.csv", ignore_case=True)
    assert [word.lemma == "Maß" for word in tagger.annotate("maße Masse")[0]] == [True, False]


@pytest.mark.parametrize(("lang", "text"), [("de", "Die Mädchen"), ("de", "Sehr schön"), ("fr", "Il est là")])
def test_a_short_sample_in_cp850_is_not_taken_for_cp1252(cli, lang, text):
    Tagger.train([[(word, "NN") for word in text.split()]] * 3, lang=lang).save("model.hmm")
    Path("dos.txt").write_bytes(text.encode("cp850"))
    assert f"cp850 gives '{text}'" in " ".join(cli("tag", "dos.txt", "-m", "model.hmm", status=1).stderr.split())
    Path("windows.txt").write_bytes(f"„{text}“ … – “{text}”".encode("cp1252"))
    assert "read as cp1252" in cli("tag", "windows.txt", "-m", "model.hmm").stderr


@pytest.mark.parametrize(("name", "layout"), [("a.jsonl", "{}\n{}\n"), ("a.json", "[{}, {}]")])
def test_a_key_that_a_record_repeats_is_named(cli, name, layout):
    Path(name).write_text(layout.format('{"id": 1, "text": "Hi"}', '{"id": 2, "id": 3, "text": "Bye"}'), "utf-8")
    result = cli("tag", name)
    assert kept(result) == [{"id": 1, "text": "Hi"}, {"id": 3, "text": "Bye"}]
    assert result.stderr.count("repeats the key 'id'") == 1
