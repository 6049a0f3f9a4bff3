"""A workbook's cells come out as its sheet shows them."""

import datetime
import json

import openpyxl
import pytest
import toy

from spacy_hmm_tagger.corpus.number_formats import as_shown

SAVED = toy.CASES / "saved"
MOMENT = datetime.datetime(2031, 4, 7, 15, 5, 9)


def records(result):
    return list(map(json.loads, result.stdout.splitlines()))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (501, "00000", "00501"),
        (5551234567, "(000) 000-0000", "(555) 123-4567"),
        (1234567.891, "#,##0.00", "1,234,567.89"),
        (0.256, "0.0%", "25.6%"),
        (2.5, "0", "3"),
        (-12, "#,##0_);[Red](#,##0)", "(12)"),
        (9.5, "#,##0.00\\ [$€-407]", "9.50 €"),
        (0.1 + 0.2, "General", 0.3),
        (True, "General", "TRUE"),
        (MOMENT, "yyyy-mm-dd", "2031-04-07"),
        (MOMENT, "d mmm yy h:mm AM/PM", "7 Apr 31 3:05 PM"),
        (MOMENT.time(), "mm:ss", "05:09"),
        (datetime.timedelta(hours=30, minutes=2), "[h]:mm", "30:02"),
    ],
)
def test_number_formats(value, number_format, shown):
    assert as_shown(value, number_format) == shown


def test_a_carriage_return_is_a_line_break(cli):
    text = records(cli("tag", SAVED / "carriage-return.xlsx", "--format", "jsonl"))[0]["text"]
    assert "\r" in text and "x000D" not in text


def test_formats_are_kept_and_a_formula_with_no_value_is_named(cli):
    result = cli("tag", SAVED / "formats.xlsx", "--format", "csv")
    assert "00501" in result.stdout and "00:00" not in result.stdout
    assert "has no value" in result.stderr


def test_a_hidden_sheet_is_tagged_only_by_name(cli):
    hidden, visible = openpyxl.load_workbook(SAVED / "hidden-sheet.xlsx").worksheets
    for sheet, flags in (visible, []), (hidden, ["--sheet", hidden.title]), (hidden, ["--sheet", "1"]):
        found = records(cli("tag", SAVED / "hidden-sheet.xlsx", "--format", "jsonl", *flags))
        assert found[0]["text"] in next(sheet.iter_rows(min_row=2, values_only=True))
    assert visible.title in cli("tag", SAVED / "hidden-sheet.xlsx", "--sheet", "none", status=1).stderr


def test_an_error_is_no_text(cli):
    result = cli("tag", workbook("book.xlsx", one=[["text"], ["#N/A"], ["Dogs"]]))
    assert result.stdout.split()[1:] == ["1,,,,", "2,1,Dogs,NNS,NOUN"] and "#N/A is an error" in result.stderr


def test_train_takes_the_sheet_that_is_named(cli):
    path = workbook("book.xlsx", notes=[["read me"]], corpus=[["word", "tag"], ["mi", "PRON"], [7, "NUM"]])
    cli("train", path, "--sheet", "corpus", "-o", "model.hmm")
    assert cli("tag", "-m", "model.hmm", "--text", "mi 7").stdout.split() == ["mi/PRON", "7/NUM"]
