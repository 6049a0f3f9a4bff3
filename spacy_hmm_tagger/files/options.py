"""What the user asks of tagging a file."""

from dataclasses import dataclass

from ..errors import TaggerError
from ..prose import check_kind

INPUTS = ("auto", "text", "paragraphs", "tokens", "conllu", "vertical")
FORMATS = ("slash", "tsv", "jsonl", "conllu", "csv", "parquet", "html", "vrt")
COLUMNS = ("tag", "upos", "lemma", "morph")


@dataclass(frozen=True)
class Options:
    """The options of `hmm-tagger tag`."""

    input: str = "auto"
    format: str | None = None  # by default that of the input, or else word/TAG
    column: str = "tag"
    encoding: str | None = None
    lang: str | None = None
    confidence: bool = False
    nbest: int = 0
    lemmas: bool = False
    morphology: bool = False
    text_field: str | None = None
    names_files: bool = False  # whether CSV and JSON Lines say which file each row is from
    raw_cells: bool = False  # whether CSV leaves alone the cells that a spreadsheet would take for formulas
    delimiter: str = ","  # of CSV
    sheet: str | None = None  # of a workbook
    markup: str | None = None  # by default that of a file's suffix
    lines: str | None = None
    offsets: bool = False
    keep_tags: bool = False

    def __post_init__(self) -> None:
        choices = [("input", INPUTS), ("column", COLUMNS), ("format", FORMATS)][: 2 + (self.format is not None)]
        for name, valid in choices:
            if getattr(self, name) not in valid:
                raise TaggerError(f"the {name} must be one of {', '.join(valid)}, not {getattr(self, name)!r}")
        for name in ("confidence", "lemmas", "morphology"):
            if getattr(self, name) not in (True, False):
                raise TaggerError(f"{name} must be true or false, not {getattr(self, name)!r}")
        if self.confidence and self.format in ("slash", "conllu"):
            raise TaggerError("--confidence needs --format tsv, csv, parquet or jsonl")
        if self.nbest and self.format not in (None, "jsonl"):
            raise TaggerError("--nbest needs --format jsonl")
        if self.text_field is not None and self.input != "auto":
            raise TaggerError(f"--text-field is for tables, and --input {self.input} reads none; give only one of them")
        check_kind(self.markup, self.lines)
        if self.offsets and self.format in ("slash", "conllu", "html", "vrt"):
            raise TaggerError("--offsets needs --format tsv, csv, parquet or jsonl")
        if self.keep_tags and (self.nbest or self.format == "html"):
            raise TaggerError("--keep-tags does not go with --nbest or --format html")

    @property
    def reads_prose(self) -> bool:
        """Whether raw text of any kind goes through the prose stage."""
        return bool(self.markup or self.lines or self.offsets)

    @property
    def joins_lines(self) -> bool:
        """Whether plain text is read a paragraph at a time, and not a line."""
        return self.lines == "wrapped" or (self.input == "paragraphs" and not self.lines)

    @property
    def tag_column(self) -> str:
        """Returns the column of tags that is shown."""
        return "upos" if self.column == "upos" else "tag"

    @property
    def extra_columns(self) -> list[str]:
        """Says which of "lemma" and "morph" are shown."""
        asked = {"lemma": self.lemmas, "morph": self.morphology}
        return [name for name, is_asked in asked.items() if is_asked or self.column == name]

    def format_for(self, kind: str) -> str:
        """Returns the format in which a kind of input is written."""
        if self.format or self.nbest:
            return self.format or "jsonl"
        if kind in ("csv", "jsonl"):
            return kind
        return "tsv" if self.confidence or self.offsets else "conllu" if kind == "conllu" else "slash"
