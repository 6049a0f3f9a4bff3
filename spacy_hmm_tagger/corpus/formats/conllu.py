"""CoNLL-U, CoNLL-U Plus and CoNLL-X. Word numbers tell sentences apart, so stray or missing blank lines do no harm."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ...errors import CorpusError
from ...storage.lines import Line, excerpt
from ...tagsets.ud import FROM_PETROV, UPOS
from ..rows import PlacedRows, Request, RowMaker, Sample, Sentences, check_length, is_mostly, trimmed

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
SUFFIXES = (".conllu", ".conllup")
GLOBAL_COLUMNS = re.compile(r"#\s*global\.columns\s*=(.*)")
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_TEXT = re.compile(r"#\s*text\s*=(.*)")


@dataclass
class Block:
    """One sentence, with every line up to the next one's first row."""

    columns: tuple[str, ...] = COLUMNS
    lines: list[Line] = field(default_factory=list)
    words: dict[int, list[str]] = field(default_factory=dict)  # index into `lines` → the word's fields
    # The place of a word among `words` → the fields of the multiword token that it begins, and that token's words.
    contractions: dict[int, tuple[list[str], int]] = field(default_factory=dict)
    text: str | None = None  # from its `# text` comment
    problem: CorpusError | None = None

    def column(self, name: str) -> list[str]:
        """Returns one field of each word; "_" if the file lacks that column."""
        if name not in self.columns:
            return ["_"] * len(self.words)
        at = self.columns.index(name)
        return [trimmed(fields[at]) for fields in self.words.values()]

    def _field(self, fields: list[str], name: str) -> str:
        return trimmed(fields[self.columns.index(name)]) if name in self.columns else "_"

    def surface(self) -> tuple[list[bool], dict[int, tuple[str, int]]]:
        """Says whether a space follows each word, and each multiword token's text and size by its first word."""
        spaces = ["SpaceAfter=No" not in misc for misc in self.column("MISC")]
        contractions = {}
        for place, (fields, size) in self.contractions.items():
            if size > 1 and place + size <= len(spaces):
                contractions[place] = self._field(fields, "FORM"), size
                spaces[place : place + size] = [False] * (size - 1) + [
                    "SpaceAfter=No" not in self._field(fields, "MISC")
                ]
        return spaces, contractions

    def typos(self) -> list[bool]:
        """Says whether each word is marked as misspelt, or is a piece of a word that was wrongly split (`goeswith`)."""
        relations = self.column("DEPREL")
        flags = ["CorrectForm=" in misc for misc in self.column("MISC")]
        for place, relation in enumerate(relations):
            if place and relation == "goeswith":
                flags[place - 1] = flags[place] = True
        return flags


def is_conllu(sample: Sequence[Line]) -> bool:
    """Says whether the lines begin a file of this kind."""
    if any(GLOBAL_COLUMNS.match(line.text.strip()) for line in sample[:5]):
        return True
    rows = [line.text.split() for line in sample if line.text.strip() and not line.text.lstrip().startswith("#")]
    if not rows or any(line.text.startswith("# sent_id") for line in sample[:1]):
        has_comments = any(line.text.startswith(("# sent_id", "# text =")) for line in sample)
        return has_comments and all(_ID.fullmatch(row[0]) and len(row) > 3 for row in rows[:1])
    tabs = [line.text.strip().count("\t") for line in sample if "\t" in line.text]
    if tabs and not is_mostly(len(COLUMNS) - 2 <= count < len(COLUMNS) for count in tabs):
        return False
    return is_mostly(len(row) >= len(COLUMNS) - 1 and _ID.fullmatch(row[0]) and (tabs or "_" in row) for row in rows)


def fit(sample: Sample) -> float:
    """The first rows decide, or else the name, unless every row is too short to be even a damaged one."""
    widths = [len(line.text.split()) for line in sample.lines if not line.text.lstrip().startswith("#")]
    is_narrow = bool(widths) and min(widths) > 1 and max(widths) < len(COLUMNS) // 2
    return float(is_conllu(sample.lines) or (sample.suffix in SUFFIXES and not is_narrow))


def _fields(line: Line, count: int) -> list[str]:
    fields = line.text.split("\t")
    while len(fields) > count and not fields[-1].strip():
        fields.pop()
    if len(fields) == 1 and len(spaced := line.text.split()) == count:
        return spaced
    if len(fields) != count:
        raise line.error(f"CoNLL-U has {count} tab-separated fields a row, but {excerpt(line.text)} has {len(fields)}")
    return fields


def _declared_columns(line: Line, names: str) -> tuple[str, ...]:
    columns = tuple(names.upper().split())
    if "FORM" not in columns or len(set(columns)) < len(columns):
        raise line.error("global.columns must name FORM, and no column twice")
    return columns


def _add_row(block: Block, line: Line, number: int, mark: str | None, last: str | None) -> None:
    fields = _fields(line, len(block.columns))
    if mark == "-" and last:
        block.contractions[len(block.words)] = fields, int(last) - number + 1
    elif not mark:
        if number != len(block.words) + 1:
            raise line.error(f"word {number} follows word {len(block.words)}; a row is missing or repeated")
        block.words[len(block.lines)] = fields


def _row_number(line: Line, block: Block, follows_gap: bool) -> tuple[int, str | None, str | None]:
    """Returns a row's word number, and the "-" or "." and second number of a range or an empty node."""
    if "ID" not in block.columns:
        return 1 if follows_gap else len(block.words) + 1, None, None
    at = block.columns.index("ID")
    cell = _fields(line, len(block.columns))[at].strip() if at else line.text.split(None, 1)[0]
    if not (found := _ID.fullmatch(cell)):
        _fields(line, len(block.columns))
        raise line.error(f"{excerpt(cell)} is not a word number")
    return int(found[1]), found[2], found[3]


def _add_if_next_word(block: Block, line: Line) -> bool:
    """Adds a row that plainly goes on with the block's sentence, as most do. It returns whether the row was one."""
    fields = line.text.split("\t")
    is_next = block.columns == COLUMNS and len(fields) == len(COLUMNS) and fields[0] == str(len(block.words) + 1)
    if is_next and block.words:
        block.words[len(block.lines)] = fields
        return True
    return False


def read_blocks(lines: Iterable[Line], *, keeps_going: bool = False) -> Iterator[Block]:
    """Yields the file's sentences.

    With `keeps_going`, one with a bad row comes with its `problem` instead of raising it.
    """
    block, columns, text, follows_gap = Block(), tuple[str, ...](COLUMNS), None, True
    for line in lines:
        content = line.text.strip()
        is_comment = content.startswith("#") and (columns[0] == "ID" or "\t" not in content)
        if text is None and _add_if_next_word(block, line):
            pass  # Nothing else needs a look.
        elif is_comment and (declared := GLOBAL_COLUMNS.match(content)):
            columns = _declared_columns(line, declared[1])
            if block.words:
                yield block
                block = Block()
            block.columns = columns
        elif is_comment and (found := _TEXT.match(content)):
            text = found[1].strip()
        elif content and not is_comment and content[:7].upper() != "ID\tFORM":
            try:
                number, mark, last = _row_number(line, block, follows_gap)
                if (block.words or block.problem) and (number == 0 or (number == 1 and mark != ".")):
                    yield block
                    block = Block(columns)
                if text is not None:
                    block.text, text = text, None
                _add_row(block, line, number, mark, last)
            except CorpusError as error:
                if not keeps_going:
                    raise
                block.problem = block.problem or error
        follows_gap = not content or (follows_gap and is_comment)
        block.lines.append(line)
        check_length(line, len(block.lines))
    if block.lines:
        yield block


def _coarse_tags(sample: Sample) -> set[str]:
    """Returns what the UPOS column holds, if that is mostly not UPOS or has the older universal tags."""
    tags = [tag for block in read_blocks(sample.lines, keeps_going=True) for tag in block.column("UPOS") if tag != "_"]
    is_older = set(tags) <= FROM_PETROV.keys() and not {".", "PRT"}.isdisjoint(tags)
    return set(tags) if is_older or is_mostly(tag not in UPOS for tag in tags) else set()


def _sentences(lines: Iterable[Line], request: Request, coarse_tags: set[str]) -> Sentences:
    maker = RowMaker()
    for block in read_blocks(lines, keeps_going=True):
        if block.problem:
            request.refuse(block.problem)
            continue
        words, lemmas, upos, tags, feats = map(block.column, COLUMNS[1:6])
        if coarse_tags:
            tags = [coarse if fine == "_" else fine for coarse, fine in zip(upos, tags, strict=True)]
            is_universal = coarse_tags <= FROM_PETROV.keys() and "NOUN" in coarse_tags
            upos = [FROM_PETROV.get(coarse, "_") if is_universal else "_" for coarse in upos]
        elif request.column == "xpos":
            upos = ["_"] * len(words)
        spaces, contractions = block.surface()
        # With no `# text` and no SpaceAfter=No, the file does not say how the sentence was written.
        spacing: Sequence[bool | None] = [None] * len(words) if block.text is None and all(spaces) else spaces
        typos = block.typos()
        places = [block.lines[at] for at in block.words]
        rows = [
            maker.row(
                places[n],
                words[n],
                tags[n],
                upos[n],
                None,
                lemmas[n],
                feats[n],
                spacing[n],
                contractions.get(n),
                typos[n],
            )
            for n in range(len(words))
        ]
        yield places[0] if places else block.lines[0], PlacedRows(rows, (line.number for line in places))


def read(lines: Iterable[Line], sample: Sample, request: Request) -> tuple[str, Sentences]:
    """Returns the layout's description, and the sentences."""
    coarse_tags = _coarse_tags(sample)
    is_plus = any(GLOBAL_COLUMNS.match(line.text.strip()) for line in sample.lines)
    description = "CoNLL-U Plus" if is_plus else "CoNLL-X" if coarse_tags else "CoNLL-U"
    return description, _sentences(lines, request, coarse_tags)
