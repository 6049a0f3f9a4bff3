"""The output has exactly the input's records, in order, with their other fields as they were typed."""

import csv
import datetime
import gzip
import io
import json
import sys
import tracemalloc
import warnings
from pathlib import Path

import conllu
import pandas as pd
import pytest
import toy
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_hmm_tagger.files.options import Options
from spacy_hmm_tagger.files.reading import read_batches

TABLES = toy.CASES / "tables"
CELLS = st.lists(st.sampled_from([*"\",;|\t\n '=é", "\r\n", "dog", "007", "text", '""']), max_size=5).map("".join)


def records(path, wanted=None):
    return [unit.fields for batch in read_batches(path, Options(text_field=wanted)) for unit in batch.units]


def tagged(cli, *arguments, **options):
    return list(map(json.loads, cli("tag", *arguments, "--format", "jsonl", **options).stdout.split("\n")[:-1]))


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("empty_rows.csv", ["Good food", "", "Slow service"]),
        ("empty_rows_two_columns.csv", ["Good food", "", "Slow service"]),
        (
            "stray_quotes_merge_rows.tsv",
            ['"Great phone, love it', "The battery died fast", 'The screen is 6"', "Works fine"],
        ),
        ("text_starts_with_quote.tsv", ['"Wow" is all I can say', "Works fine"]),
        ("json_array.json", ["Café was nice.\nWe left.", "Dogs bark."]),
    ],
)
def test_no_row_is_lost(cli, name, texts):
    assert [record["text"] for record in tagged(cli, TABLES / name)] == texts
    table = pd.read_csv(io.StringIO(cli("tag", TABLES / name, "--format", "csv").stdout))
    assert table["row"].unique().tolist() == list(range(1, len(texts) + 1))


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("writer", ["pandas", "excel", "unix"])
@settings(max_examples=50)
@given(width=st.integers(1, 3), rows=st.lists(st.tuples(CELLS, CELLS, CELLS), max_size=6))
def test_what_pandas_and_csv_write_is_read_back(tmp_path, delimiter, writer, width, rows):
    names, path = ["text", "id", "place"][:width][::-1], tmp_path / ("table.tsv" if delimiter == "\t" else "table.csv")
    rows = [row[:width] for row in rows]
    if writer == "pandas":
        pd.DataFrame(rows, columns=names).to_csv(path, sep=delimiter, index=False)
    else:
        with path.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream, writer, delimiter=delimiter).writerows([names, *rows])
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        found = records(path)
    is_ambiguous = any("cannot be told" in str(warning.message) for warning in said)
    assert found == [dict(zip(names, row, strict=True)) for row in rows] or (is_ambiguous and delimiter in "\t|")


@pytest.mark.filterwarnings("ignore")
@given(texts=st.lists(st.lists(st.sampled_from(['"', "dog", " ", ","]), max_size=5).map("".join), max_size=6))
def test_a_tsv_with_no_quoting_is_read_back(tmp_path, texts):
    texts = [*texts, 'a 6" screen']
    toy.write(tmp_path / "table.tsv", "id\ttext\n" + "".join(f"{n}\t{text}\n" for n, text in enumerate(texts)))
    assert [record["text"] for record in records(tmp_path / "table.tsv")] == texts


@settings(max_examples=25)
@given(rows=st.lists(st.tuples(CELLS, CELLS), min_size=1, max_size=5), suffix=st.sampled_from(["csv", "tsv"]))
def test_the_output_joins_back_onto_the_table(cli, rows, suffix):
    pd.DataFrame(rows, columns=["place", "text"]).to_csv("in.csv", index=False)
    cli("tag", "in.csv", "--raw-cells", "-o", f"out.{suffix}")
    with open(f"out.{suffix}", newline="", encoding="utf-8") as stream:
        found = list(csv.DictReader(stream, delimiter="\t" if suffix == "tsv" else ","))
    assert list({row["row"]: row["place"] for row in found}.items()) == [
        (str(n), row[0]) for n, row in enumerate(rows, 1)
    ]
    assert "".join(row["word"] for row in found) == "".join("".join(text.split()) for _, text in rows)


def test_headers_and_cells(cli):
    assert cli("tag", TABLES / "header_only.csv").stdout.split() == ["id,row,sentence,word,tag,upos"]
    assert tagged(cli, TABLES / "spaces_trimmed.csv")[0]["place"] == " Leeds"
    assert "'@shop" in cli("tag", TABLES / "brackets_and_mentions.csv").stdout
    assert "'" not in cli("tag", TABLES / "brackets_and_mentions.csv", "--raw-cells").stdout
    assert "cannot be told" in cli("tag", TABLES / "stray_quotes_merge_rows.tsv").stderr
    assert [record["text"] for record in records(toy.write(Path("one.csv"), "text\na, b\n\nc\n\n"))] == [
        "a, b",
        "",
        "c",
    ]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ((TABLES / "headerless.tsv").read_text("utf-8"), ["See", "Win"]),
        ("label\tbody\nham\tSee you\nspam\tWin it\n", ["See", "Win"]),
        ("n,opinion\n1,Good\n2,Bad\n", ["Good", "Bad"]),
        ("2,Good food\n1,Bad\n", ["Good", "Bad"]),
        ("ham\tOk\nspam\tWin a prize\n", ["Ok", "Win"]),
    ],
)
def test_a_column_is_picked_by_number(cli, table, words):
    assert [record["words"][0] for record in tagged(cli, "--text-field", 2, stdin=table)] == words


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_array_is_read_in_bounded_memory(tmp_path, indent):
    rows = [{"id": n, "text": "A dog [barks], }{ " * 50} for n in range(5000)]
    path = toy.write(tmp_path / "array", json.dumps(rows, indent=indent))
    assert records(path) == rows
    tracemalloc.start()
    assert sum(len(batch.units) for batch in read_batches(path, Options())) == len(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 2


@pytest.mark.parametrize(
    ("text", "message"),
    [('[{"text": "a"},\n{"text": "b"', "line 2: this is not valid JSON"), ('{\n"a": 1}', "no field called 'text'")],
)
def test_bad_json_is_named(cli, text, message):
    assert message in cli("tag", toy.write(Path("in.json"), text), status=1).stderr


@pytest.mark.parametrize(("name", "kind"), [("sample.html", "HTML"), ("sample.rtf", "RTF"), ("sample.srt", "subtitle")])
def test_markup_gets_a_warning(cli, name, kind):
    assert kind in cli("tag", stdin=(TABLES / name).read_bytes()).stderr
    assert not cli("tag", stdin="1 < 2, and <b> is bold --> yes\n").stderr


@pytest.mark.parametrize("suffix", ["csv", "tsv", "jsonl", "conllu"])
def test_a_suffix_picks_the_format(cli, suffix):
    expected = cli("tag", "--text", "Dogs bark.", "--format", suffix).stdout_bytes
    cli("tag", "--text", "Dogs bark.", "-o", f"out.{suffix}")
    cli("tag", "--text", "Dogs bark.", "-o", f"out.{suffix}.gz")
    assert Path(f"out.{suffix}").read_bytes() == gzip.decompress(Path(f"out.{suffix}.gz").read_bytes()) == expected
    cli("tag", "--text", "Dogs", "-o", f"out.{suffix}", "--format", "slash")
    assert Path(f"out.{suffix}").read_text() == "Dogs/NNS\n"


@pytest.fixture
def frame():
    pytest.importorskip("pyarrow"), pytest.importorskip("openpyxl")
    days = [datetime.datetime(2026, 1, day) for day in (1, 2, 3)]
    return pd.DataFrame({"id": [7, 8, 9], "day": days, "text": ["=Dogs bark. We left.", None, "Yes"]})


def test_parquet_keeps_its_types(cli, frame):
    frame.to_parquet("in.parquet")
    for jobs in (1, 2):
        cli("tag", "in.parquet", "-o", "out.parquet", "--confidence", "-j", jobs)
        table = pd.read_parquet("out.parquet")
        assert table[["id", "day"]].drop_duplicates().reset_index(drop=True).equals(frame[["id", "day"]])
        assert table.groupby("row")["word"].count().tolist() == [7, 0, 1]
        assert (table["word"][0], table["confidence"].dtype) == ("=", float)
    cli("tag", "-o", "empty.parquet", stdin="")
    assert list(pd.read_parquet("empty.parquet")) == ["row", "sentence", "word", "tag", "upos"]


def test_a_workbook(cli, frame):
    with pd.ExcelWriter("in.xlsx") as book:
        pd.DataFrame({"note": ["none"]}).to_excel(book, sheet_name="About", index=False)
        frame.replace("=Dogs bark. We left.", "Dogs").reindex([0, 5, 1, 2]).to_excel(book, index=False, startrow=2)
    assert [(record["id"], record["words"]) for record in tagged(cli, "in.xlsx")] == [
        (7, ["Dogs"]),
        (None, []),
        (8, []),
        (9, ["Yes"]),
    ]
    assert "only 'Sheet1' is tagged" in cli("tag", "in.xlsx").stderr


@pytest.mark.parametrize("name", ["in.xlsx", "in.parquet"])
def test_a_damaged_file_and_a_missing_extra_are_named(cli, frame, monkeypatch, name):
    Path(name).write_text("id,text\n")
    assert f"{name} cannot be read as" in cli("tag", name, status=1).stderr
    for module in ("openpyxl", "pyarrow.parquet"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "spacy-hmm-tagger[tables]" in cli("tag", name, status=1).stderr


def test_conllu_keeps_a_rows_fields_as_comments(cli, conllu_faults):
    pd.DataFrame({"id": [7, 8], "sent_id": "a\nb", "body": ["Yes. No.", ""], "text": "x"}).to_csv("in.csv", index=False)
    result = cli("tag", "in.csv", "--text-field", "body", "--format", "conllu")
    assert conllu.parse(result.stdout)[1].metadata == {
        "sent_id": "1-2",
        "text": "No.",
        "id": "7",
        "hmm_sent_id": '"a\\nb"',
        "hmm_text": "x",
    }
    assert "leaves out rows with no text" in result.stderr and not conllu_faults(result.stdout)


@pytest.mark.parametrize("kind", ["text", "tokens", "paragraphs"])
@settings(max_examples=20)
@given(text=st.lists(st.sampled_from([*"\u0301\xa0\u2028\x85\u200b\t\n #_.\u212b", "e", "Dogs", "1 000"])).map("".join))
def test_conllu_from_text_is_valid(cli, conllu_faults, kind, text):
    assert not conllu_faults(cli("tag", "--input", kind, "--format", "conllu", "--lemmas", stdin=text).stdout)


@pytest.mark.parametrize(
    "change",
    [
        str.rstrip,
        lambda text: text.replace("\n\n", "\n"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace("\n", " \r\n"),
        lambda text: text.replace("é", "e\u0301").replace("\t_\t_\n", "\t\t_\n"),
        lambda text: f"\n{text}# the end\n",
    ],
)
def test_conllu_from_untidy_conllu_is_valid(cli, conllu_faults, change):
    for name, text in (("tidy", toy.conllu(toy.sentences(9))), ("untidy", change(toy.conllu(toy.sentences(9))))):
        Path(name).write_bytes(text.encode())
    written = cli("tag", "untidy", "untidy").stdout
    assert written == 2 * cli("tag", "tidy").stdout and not conllu_faults(written)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_line_endings_make_no_rows(tmp_path, ending):
    (tmp_path / "in.csv").write_bytes(ending.join(["text", "a", '""', "b", ""]).encode())
    assert [record["text"] for record in records(tmp_path / "in.csv")] == ["a", "", "b"]
