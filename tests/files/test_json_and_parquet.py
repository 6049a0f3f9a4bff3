"""Records keep their values and types, wherever a file holds them."""

import csv
import io
import json
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import toy

from spacy_hmm_tagger.files import records as record_module

SAVED = toy.CASES / "saved"


def tagged(cli, *arguments):
    return list(map(json.loads, cli("tag", *arguments, "--format", "jsonl").stdout.splitlines()))


@pytest.mark.parametrize("name", ["wrapped.json", "pandas-default.json"])
def test_records_inside_an_object(cli, name):
    assert [(row["id"], row["text"]) for row in tagged(cli, SAVED / name)] == [(1, "Good room."), (2, "Hard bed.")]


def test_a_nested_field(cli):
    assert "post.text" in cli("tag", SAVED / "nested.json", status=1).stderr
    assert tagged(cli, SAVED / "nested.json", "--text-field", "post.text")[0]["words"] == ["Good", "room", "."]


def test_a_missing_field_is_an_empty_cell(cli):
    rows = csv.DictReader(io.StringIO(cli("tag", SAVED / "optional-field.json", "--format", "csv").stdout))
    assert {(row["id"], row["stars"]) for row in rows} == {("1", ""), ("2", "2")}


def test_parquet_columns_keep_their_types(cli):
    frame = pd.DataFrame(
        {
            "text": ["Dogs", "Cats"],
            "size": pd.Categorical(["small", "large"], ["small", "medium", "large"], ordered=True),
            "month": pd.period_range("2031-01", periods=2, freq="M"),
            "moment": pd.to_datetime([1, 2], unit="ns", utc=True),
            "count": pd.array([None, 2**60 + 1], "Int64"),
        }
    )
    frame.to_parquet("in.parquet")
    cli("tag", "in.parquet", "-o", "out.parquet")
    kept = list(frame.columns[1:])
    pd.testing.assert_frame_equal(pd.read_parquet("out.parquet")[kept], frame[kept])
    assert tagged(cli, "in.parquet")[0]["month"] == "2031-01"


def test_pandas_index_is_kept_as_reset_index_would(cli):
    frame = pd.DataFrame({"id": [10, 11, 12], "text": ["Dogs", "Cats", "Birds"]})
    frame.set_index("id").to_parquet("named.parquet")
    frame.iloc[[2, 0, 1]].to_parquet("shuffled.parquet")
    assert [row["id"] for row in tagged(cli, "named.parquet")] == [10, 11, 12]
    assert [row["index"] for row in tagged(cli, "shuffled.parquet")] == [2, 0, 1]


def test_a_folders_partitions_are_columns(cli):
    pd.DataFrame({"k": [1, 2], "text": ["Dogs", "Cats"]}).to_parquet("folder", partition_cols=["k"])
    Path("folder/_SUCCESS").write_text("not data")
    assert [(row["k"], row["text"]) for row in tagged(cli, "folder")] == [(1, "Dogs"), (2, "Cats")]


def test_string_views(cli):
    pq.write_table(
        pa.table({name: pa.array(["Dogs bark"], pa.string_view()) for name in ("text", "note")}), "in.parquet"
    )
    cli("tag", "in.parquet", "-o", "out.parquet")
    assert pq.read_table("out.parquet")["note"].to_pylist() == ["Dogs bark"] * 2


@pytest.mark.parametrize("suffix", ["json", "jsonl", "parquet", "xlsx"])
def test_the_limit_on_a_cell_holds_in_every_format(cli, monkeypatch, suffix):
    monkeypatch.setattr(record_module, "MAX_LINE", 100)
    frame, path = pd.DataFrame({"text": ["word " * 30]}), f"in.{suffix}"
    if "json" in suffix:
        frame.to_json(path, orient="records", lines=suffix == "jsonl")
    else:
        (frame.to_parquet if suffix == "parquet" else frame.to_excel)(path, index=False)
    assert "limit" in cli("tag", path, status=1).stderr


@pytest.mark.parametrize("name", ["wrapped.json", "wrapped.jsonl"])
def test_the_first_wrapped_record_may_lack_the_field(cli, name):
    Path(name).write_text('{"data": [{"id": 1}, {"id": 2, "text": "Dogs"}]}')
    assert [row["words"] for row in tagged(cli, name)] == [[], ["Dogs"]]
