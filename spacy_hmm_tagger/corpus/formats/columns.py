"""Column files (TSV, CSV, CoNLL): one token a row, with a blank row or a numbering between sentences."""

from collections.abc import Iterable

from ...errors import CorpusError
from ...storage.lines import Line, excerpt
from ..layout import Layout, find_layout
from ..roles import TAG_ROLES
from ..rows import PlacedRows, Request, RowMaker, Sample, Sentences, check_length
from ..spreadsheets import undefused

# TreeTagger marks the end of a sentence by its tag, and not by a blank line.
_SENTENCE_FINAL_TAGS = frozenset({"SENT", "$.", "FS"})
_DELIMITERS = {"\t": "tab", ",": "comma", ";": "semicolon", "|": "bar", None: "space"}


def fit(sample: Sample) -> float:
    """This is the last resort, and explains why a file is no corpus."""
    return 0.3


def _cells(line: Line, cells: list[str], layout: Layout) -> dict[str, str]:
    """Returns a row's cells by their roles. Several columns together may name the sentence."""
    if layout.delimiter == "\t" and len(cells) == 1:
        cells = line.text.split()
    if len(cells) != len(layout.roles):
        raise line.error(f"expected {len(layout.roles)} columns, but {excerpt(line.text)} has {len(cells)}")
    if layout.delimiter == "," and "'" in line.text:
        cells = list(map(undefused, cells))
    named = dict(zip(layout.roles, cells, strict=True))
    if not any(map(named.get, TAG_ROLES)):
        raise line.error(f"{excerpt(named['word'])} has no tag; write _ for one that is unknown")
    if layout.roles.count("sentence") > 1:
        named["sentence"] = "\t".join(c for c, role in zip(cells, layout.roles, strict=True) if role == "sentence")
    return named


def _sentences(lines: Iterable[Line], layout: Layout, request: Request, ends_by_tag: bool) -> Sentences:
    maker, start = RowMaker(), Line("", 0, "")
    sentence = PlacedRows()
    blanks, last_number, last_name, is_bad = 0, -1, "", False
    for line in lines:
        if layout.is_remark(line):
            continue
        try:
            cells = layout.cells(line)
            if not cells or tuple(cells) == layout.header:
                blanks += 1
                continue
            named = _cells(line, cells, layout)
        except CorpusError as error:
            if blanks > layout.spacing or not is_bad:
                request.refuse(error)
            named = {}
        number = int(named["id"]) if named.get("id", "").isdecimal() and len(named["id"]) < 10 else None
        name = named.get("sentence", "").strip() or last_name
        # A numbering outranks blank rows, which may be stray or missing; but ids may also run through a whole file.
        if name:
            is_new = name != last_name
        elif number is not None and (layout.ids_restart or number <= last_number):
            is_new = number <= last_number
        else:
            is_new = blanks > layout.spacing or bool(
                ends_by_tag and sentence and sentence[-1].tag in _SENTENCE_FINAL_TAGS
            )
        if is_new:
            if sentence and not is_bad:
                yield start, sentence
            sentence, is_bad = PlacedRows(), False
        blanks, last_number, last_name = 0, -1 if number is None else number, name
        start, is_bad = start if sentence else line, is_bad or not named
        # spaCy's exports have rows for white space, which is not a word.
        if named and named.get("upos") != "SPACE":
            sentence.append(maker.named_row(line, named))
            sentence.lines.append(line.number)
            check_length(line, len(sentence))
    if not is_bad:
        yield start, sentence


def read(lines: Iterable[Line], sample: Sample, request: Request) -> tuple[str, Sentences]:
    """Returns the layout's description, and the sentences."""
    layout = find_layout(sample.lines, request.columns)
    request.roles = layout.roles
    has_gaps = sample.lines[-1].number - sample.lines[0].number >= len(sample.lines)
    description = f"{_DELIMITERS[layout.delimiter]}-separated columns ({', '.join(layout.roles)})"
    return description, _sentences(lines, layout, request, not has_gaps)
