"""The options that several commands share, and what they load."""

import os
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import TaggerError
from ..storage.code_pages import Expected
from ..storage.lines import suffix
from ..tagger import Tagger, default_tagger

if TYPE_CHECKING:
    from ..corpus.selection import Sentence
    from ..corpus.sources import Reading


class CorpusColumn(str, Enum):
    """A corpus's column to read."""

    xpos = "xpos"
    upos = "upos"
    iob = "iob"
    pos_iob = "pos+iob"


class TagColumn(str, Enum):
    """A model's column of tags."""

    xpos = "xpos"
    upos = "upos"


class OutputColumn(str, Enum):
    """What to show for each word."""

    xpos = "xpos"
    upos = "upos"
    lemma = "lemma"
    morph = "morph"


class Input(str, Enum):
    """How to read a file that is to be tagged."""

    auto = "auto"
    text = "text"
    paragraphs = "paragraphs"
    tokens = "tokens"
    conllu = "conllu"
    vertical = "vertical"


class Markup(str, Enum):
    """The markup that raw text has."""

    markdown = "markdown"
    html = "html"
    xml = "xml"


class Lines(str, Enum):
    """What a line break in raw text means."""

    wrapped = "wrapped"
    sentences = "sentences"


class Segmenter(str, Enum):
    """How raw text is cut."""

    auto = "auto"
    rules = "rules"


class Format(str, Enum):
    """How to write tagged text."""

    slash = "slash"
    tsv = "tsv"
    csv = "csv"
    parquet = "parquet"
    jsonl = "jsonl"
    conllu = "conllu"
    html = "html"
    vrt = "vrt"


Sources = Annotated[
    list[str],
    typer.Argument(help="Files of tagged text in any usual format, a treebank folder, or nltk:NAME."),
]
Model = Annotated[
    Path | None, typer.Option("--model", "-m", help="A model file or a .json table file. Default: the English model.")
]
Lexicon = Annotated[Path | None, typer.Option(help="A file of words, each with its tags, lemma or features.")]
IgnoreCase = Annotated[bool, typer.Option("--ignore-case", help="Match the lexicon's words in any letter case.")]
AsTyped = Annotated[bool, typer.Option("--as-typed", help="Read no word with other capitals or accents than it has.")]
Sheet = Annotated[str | None, typer.Option(help="The sheet of a workbook to read: its name, or its number from 1.")]
Encoding = Annotated[str | None, typer.Option(help="For files in a legacy code page, such as cp1252.")]
Lang = Annotated[
    str | None, typer.Option(help="The language's code. It picks the tokeniser, and any downloaded model.")
]
Columns = Annotated[str | None, typer.Option(help="A column file's columns in order, such as word,_,tag.")]
ColumnToRead = Annotated[CorpusColumn | None, typer.Option("--column", help="The corpus's column to use.")]
ColumnToShow = Annotated[TagColumn, typer.Option("--column", help="xpos is the model's own tagset.")]
InputKind = Annotated[
    Input,
    typer.Option(
        "--input",
        help="text: each line apart. paragraphs: hard-wrapped text. tokens: one sentence a line. "
        "vertical: one token a line.",
    ),
]
Confidence = Annotated[bool, typer.Option("--confidence", help="Add each tag's probability (not slash or conllu).")]
ColumnToWrite = Annotated[OutputColumn, typer.Option("--column", help="xpos is the model's own tagset.")]
Segmentation = Annotated[
    Segmenter, typer.Option("--segmenter", help="auto: the model's own, if it has learnt one. rules: spaCy's rules.")
]
MarkupKind = Annotated[
    Markup | None, typer.Option(help="Tag only the prose, in a table's cells too. Default: by the suffix.")
]
LineBreaks = Annotated[
    Lines | None,
    typer.Option(help="wrapped: join lines, mend broken words and skip quote marks. sentences: each ends one."),
]
Lemmas = Annotated[bool, typer.Option("--lemmas", help="Add each word's lemma.")]
Morphology = Annotated[bool, typer.Option("--morphology", help="Add each word's features, such as Number=Plur.")]
TextField = Annotated[
    str | None, typer.Option(help="The field of a table to tag: its name, or its number from 1. Default: text.")
]
Labels = Annotated[str | None, typer.Option(help="The names of numbered tags in order: a list, or a file of them.")]
SkipBad = Annotated[bool, typer.Option("--skip-bad", help="Leave out sentences that cannot be read, and count them.")]
Seed = Annotated[int, typer.Option(min=0, max=2**32 - 1, help="For the methods that shuffle.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the output even if this command did not write it.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]


def model_column(column: TagColumn | OutputColumn) -> Any:
    """Returns the column's name in Python."""
    return "tag" if column.value == "xpos" else column.value


def _from_table_file(path: Path, encoding: str | None) -> Tagger:
    from ..corpus.wordlists import read_json

    tables, required = read_json(path, encoding), {"start", "transitions", "emissions"}
    if not required <= set(tables) <= required | {"end", "unknown"}:
        raise TaggerError(f"{path} must have the keys start, transitions and emissions, and may have end and unknown")
    return Tagger.from_tables(**tables)


def load_tagger(
    model: Path | None,
    lexicon: Path | None = None,
    encoding: str | None = None,
    lang: str | None = None,
    segmenter: Segmenter = Segmenter.auto,
    ignore_case: bool = False,
    as_typed: bool = False,
) -> Tagger:
    """Returns the model that the options name."""
    if ignore_case and not lexicon:
        raise TaggerError("--ignore-case is for the words of a --lexicon, and none is given")
    if model is None:
        tagger = default_tagger(lang)
    else:
        tagger = _from_table_file(model, encoding) if suffix(model) == ".json" else Tagger.load(model)
    if as_typed:
        tagger = tagger.as_typed()
    if segmenter is Segmenter.rules:
        tagger = Tagger(tagger.engine.contents.with_plain_rules())
    return tagger.with_lexicon(lexicon, encoding=encoding, ignore_case=ignore_case) if lexicon else tagger


@dataclass(frozen=True)
class CorpusReader:
    """Reads corpora as the options ask."""

    encoding: Expected
    columns: str | None
    labels: str | None
    skip_bad: bool
    sheet: str | None

    def _label_names(self) -> list[str] | None:
        from ..corpus.wordlists import read_labels

        if self.labels is None:
            return None
        if os.path.isfile(self.labels):
            return read_labels(self.labels, self.encoding)
        # Spaces between the names let a comma be one of them.
        names = (
            self.labels.split()
            if " " in self.labels.replace(", ", ",") or " , " in self.labels
            else self.labels.split(",")
        )
        if len(names) < 2:
            raise TaggerError(f"--labels takes a list of names or a file of them, and there is no file {self.labels}")
        return [name.strip() for name in names]

    def readings(self, sources: list[str], column: str | None, split: str) -> list["Reading"]:
        """Returns what each file held."""
        from ..corpus.sources import read_sources

        columns = [name.strip() for name in self.columns.split(",")] if self.columns else None
        labels = self._label_names()
        return list(read_sources(sources, column, split, self.encoding, columns, labels, self.skip_bad, self.sheet))

    def sentences(self, sources: list[str], column: str | None, split: str) -> list["Sentence"]:
        """Returns the sentences of all the files."""
        return [sentence for reading in self.readings(sources, column, split) for sentence in reading.sentences]


def decoded_argument(argument: str) -> str:
    """Returns text from the command line. Bytes that the locale could not decode are read as UTF-8."""
    try:
        return argument.encode(errors="surrogateescape").decode(errors="replace")
    except UnicodeEncodeError:
        return argument.encode(errors="replace").decode()
