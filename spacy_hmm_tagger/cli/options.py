"""The options that several commands share, and what they load."""

import os
from collections.abc import Iterable
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

from ..corpus.sources import Sentence, read_corpus, suffix
from ..corpus.wordlists import read_json
from ..errors import TaggerError
from ..tagger import Tagger


class CorpusColumn(str, Enum):
    xpos = "xpos"
    upos = "upos"
    iob = "iob"
    pos_iob = "pos+iob"


class TagColumn(str, Enum):
    xpos = "xpos"
    upos = "upos"


class Input(str, Enum):
    auto = "auto"
    text = "text"
    paragraphs = "paragraphs"
    tokens = "tokens"
    conllu = "conllu"


class Format(str, Enum):
    slash = "slash"
    tsv = "tsv"
    jsonl = "jsonl"
    conllu = "conllu"


Sources = Annotated[
    list[str],
    typer.Argument(help="CoNLL-U, word/TAG, column or .spacy files; a treebank folder; nltk:NAME or nltk:brown:news."),
]
Model = Annotated[
    Path | None, typer.Option("--model", "-m", help="A model file or a .json table file. Default: the English model.")
]
Lexicon = Annotated[Path | None, typer.Option(help="A file of words, each with the tags that it may take.")]
Encoding = Annotated[str | None, typer.Option(help="For files in a legacy code page, such as cp1252.")]
Lang = Annotated[str | None, typer.Option(help="The language's code, which picks spaCy's tokeniser.")]
Columns = Annotated[str | None, typer.Option(help="A column file's columns in order, such as word,_,tag.")]
ColumnToRead = Annotated[CorpusColumn | None, typer.Option("--column", help="The corpus's column to use.")]
ColumnToShow = Annotated[TagColumn, typer.Option("--column", help="xpos is the model's own tagset.")]
InputKind = Annotated[
    Input,
    typer.Option("--input", help="text: each line apart. paragraphs: hard-wrapped text. tokens: one sentence a line."),
]
Confidence = Annotated[bool, typer.Option("--confidence", help="Add each tag's probability (tsv, jsonl).")]
Seed = Annotated[int, typer.Option(min=0, max=2**32 - 1, help="For the methods that shuffle.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]


def model_column(column: TagColumn) -> Any:
    return "upos" if column is TagColumn.upos else "tag"


def load_tagger(model: Path | None, lexicon: Path | None = None, encoding: str | None = None) -> Tagger:
    if model and suffix(model) == ".json":
        tables: Any = read_json(model, encoding)
        if (
            not {"start", "transitions", "emissions"}
            <= set(tables)
            <= {"start", "transitions", "emissions", "end", "unknown"}
        ):
            raise TaggerError(
                f"{model} must have the keys start, transitions and emissions, and may have end and unknown"
            )
        tagger = Tagger.from_tables(**tables)
    else:
        tagger = Tagger.load(model)
    return tagger.with_lexicon(lexicon, encoding=encoding) if lexicon else tagger


def read(sources: list[str], column: Any, split: str, encoding: str | None, columns: str | None) -> list[Sentence]:
    names = [name.strip() for name in columns.split(",")] if columns else None
    return read_corpus(*sources, column=column, split=split, encoding=encoding, columns=names)


def check_output(output: Path | None, inputs: Iterable[str | Path]) -> None:
    """Before the work starts, so that none is wasted and no input is lost."""
    if output is None:
        return
    if output.is_dir() or not output.absolute().parent.is_dir():
        raise TaggerError(f"cannot write {output}: it is a folder, or its folder does not exist")
    if output.is_file() and any(os.path.exists(source) and output.samefile(source) for source in inputs):
        raise TaggerError(f"{output} is also an input; write to another file")
