"""Whatever records go into a table of any format, every text is tagged and every other value is kept."""

import csv
import json
import random
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

PIECES = ["Dogs", "bark", "café", "犬", "007", "1.50", "NA", "null", " ", ", ", "; ", '"', "'", "\n", "{", "]", "\\"]
NAMES = ["id", "key", "index", "data", "columns", "words", "row", "a.b", "né"]


def text(rng):
    return "".join(rng.choices(PIECES, k=rng.randint(1, 5)))


def number(rng):
    return rng.choice([0, -1, rng.randrange(10**12), None])


def fraction(rng):
    return rng.choice([0.5, round(rng.uniform(-9, 9), 6), None])


def replies(rng):
    return [{"text": text(rng)} for _ in range(rng.randint(0, 2))]


def nested(rng):
    return rng.choice([{"text": text(rng)}, {"data": replies(rng)}, [number(rng)], 2**70, True, {}, None])


def write_csv(records, name):
    with open(name, "w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list(records[0]), delimiter="," if name.endswith("csv") else "\t")
        writer.writeheader()
        writer.writerows(records)


def write_workbook(records, name):
    book = openpyxl.Workbook()
    for row in [records[0].keys(), *(record.values() for record in records)]:
        book.active.append(list(row))
    book.save(name)


def write_parquet(records, name):
    pq.write_table(pa.Table.from_pylist(records), name, row_group_size=2)


def write_parts(records, name):
    Path(name).mkdir()
    for place, record in enumerate(records):
        write_parquet([record], f"{name}/{place}.parquet")


def as_json(*arrangements):
    """Each arrangement makes a line."""
    return lambda records, name: Path(name).write_text("\n".join(json.dumps(one(records)) for one in arrangements))


def write_lines(records, name):
    Path(name).write_text("\n".join(map(json.dumps, records)))


def by_pandas(orient):
    def write(records, name):
        pd.DataFrame(records, [f"r{n}" for n in range(len(records))], dtype=object).to_json(name, orient=orient)

    return write


FLAT, ANY = [text, number, fraction], [text, number, fraction, replies, nested]
# A file's name → its writer, the kinds of value that it can hold, and the label that each row has outside its record.
FORMATS = {
    "table.csv": (write_csv, [text], None),
    "table.tsv": (write_csv, [text], None),
    "table.xlsx": (write_workbook, FLAT, None),
    "table.parquet": (write_parquet, [*FLAT, replies], None),
    "parts": (write_parts, [*FLAT, replies], None),
    "lines.jsonl": (write_lines, ANY, None),
    "lines.json": (write_lines, ANY, None),
    "pages.jsonl": (as_json(lambda rows: {"data": rows[:1]}, lambda rows: {"data": rows[1:]}), ANY, None),
    "array.json": (as_json(list), ANY, None),
    "wrapped.json": (as_json(lambda rows: {"result": {"data": rows}}), ANY, None),
    "arrays.json": (as_json(lambda rows: {f"r{n}": [row] for n, row in enumerate(rows)}), ANY, "key"),
    "keyed.json": (as_json(lambda rows: {f"r{n}": row for n, row in enumerate(rows)}), ANY, "key"),
    "columns.json": (by_pandas("columns"), FLAT, "index"),
    "split.json": (by_pandas("split"), FLAT, "index"),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_text_is_tagged_and_every_value_kept(cli, name):
    write, kinds, label = FORMATS[name]
    for seed in range(12):
        rng = random.Random(f"{name} {seed}")
        columns = [("text", text), *((field, rng.choice(kinds)) for field in rng.sample(NAMES, rng.randint(1, 4)))]
        rng.shuffle(columns)
        records = [{field: make(rng) for field, make in columns} for _ in range(rng.randint(2, 6))]
        write(records, path := f"{seed}-{name}")

        found = list(map(json.loads, cli("tag", path, "--format", "jsonl").stdout.splitlines()))
        assert [{field: row[field] for field in records[0]} for row in found] == records
        ours = {field: f"hmm_{field}" if field in records[0] else field for field in ("words", "row", label)}
        assert ["".join(row[ours["words"]]) for row in found] == ["".join(one["text"].split()) for one in records]
        if label:
            assert [row[ours[label]] for row in found] == [f"r{n}" for n in range(len(records))]

        cli("tag", path, "-o", "out.parquet")
        rows = {row[ours["row"]]: row for row in pq.read_table("out.parquet").to_pylist()}
        assert list(rows) == list(range(1, len(records) + 1))
        for field, make in columns:
            if field != "text" and (make is text or write in (write_parquet, write_parts)):
                assert [row[field] for row in rows.values()] == [record[field] for record in records]
