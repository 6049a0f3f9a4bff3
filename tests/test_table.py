"""`Tagger.table` gives what `annotate` does, a row a token."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpora_scripts.data import raw_text
from corpora_scripts.real_text_scores import news
from spacy_hmm_tagger.engine import table as table_module

PIECES = [
    *"These dogs barked du Ana I DOGS can't résumé “ ” . ! - 1. 🎉".split(),
    " ",
    " ",
    " ",
    "  ",
    "\n",
    "\n\n",
    "\t",
]
TEXTS = st.lists(st.lists(st.sampled_from(PIECES), max_size=14).map("".join), max_size=6)
COLUMNS = ["doc", "sentence", "word", "tag", "upos", "lemma", "morph", "start", "end"]


def by_annotate(tagger, texts):
    return [
        (doc, number, word.text, word.tag, word.upos, word.lemma, word.morph, word.start, word.end)
        for doc, text in enumerate(texts)
        for number, sentence in enumerate(tagger.annotate(text))
        for word in sentence
    ]


def rows(table):
    assert list(table) == COLUMNS
    return list(zip(*table.values(), strict=True))


@pytest.mark.parametrize("model", ["english", "segmenting", "small"])
@given(texts=TEXTS, batch=st.sampled_from([1, 30, 10_000]))
def test_it_equals_annotate(request, monkeypatch, model, texts, batch):
    tagger = request.getfixturevalue(model)
    monkeypatch.setattr(table_module, "_BATCH_CHARACTERS", batch)
    assert rows(tagger.table(iter(texts))) == by_annotate(tagger, texts)


@pytest.mark.parametrize("treebank", [None, "fr_sequoia"])
def test_it_equals_annotate_on_real_text(english, treebank_model, data_file, treebank):
    data_file("ntrex" if treebank else "text")
    texts = [" ".join(article) for article in news("fr")[:20]] if treebank else raw_text("informal")[:600]
    texts += [text.lower() for text in texts[:100]]
    tagger = treebank_model(treebank) if treebank else english
    assert rows(tagger.table(texts)) == by_annotate(tagger, texts)


@pytest.mark.parametrize(
    "column",
    [
        ["Dogs bark.", None, "Cats"],
        pd.Series(["Dogs bark.", np.nan, "Cats"], index=[7, 8, 9], dtype=object),
        pd.Series(["Dogs bark.", pd.NA, "Cats"], dtype="string"),
        pa.chunked_array([["Dogs bark.", None], ["Cats"]]),
        np.array(["Dogs bark.", "", "Cats"]),
    ],
)
def test_a_missing_value_gives_no_rows(english, column):
    table = english.table(column)
    assert pd.DataFrame(table)["doc"].tolist() == pa.table(table)["doc"].to_pylist() == [0, 0, 0, 2]
    assert pl.DataFrame(table)["lemma"].to_list() == ["dog", "bark", ".", "cat"]


def test_no_texts_give_an_empty_table(english):
    assert list(pd.DataFrame(english.table([]))) == COLUMNS


@pytest.mark.parametrize(
    ("texts", "message"),
    [("One text", r"table\(\[text\]\)"), (pd.DataFrame({"text": ["a"]}), "one column"), (["a", 7], "text 1 is int")],
)
def test_what_is_no_column_of_texts_is_refused(english, texts, message):
    with pytest.raises(TypeError, match=message):
        english.table(texts)
