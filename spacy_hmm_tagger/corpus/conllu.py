"""Reads CoNLL-U. Sentences are told apart by their word numbers, so stray or missing blank lines do no harm."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ..storage.lines import Line, excerpt
from .rows import Row, RowMaker, check_length, is_mostly

FIELDS = 10
FORM, UPOS, XPOS = 1, 3, 4
_ID = re.compile(r"([0-9]{1,9})([-.][0-9]+)?")


@dataclass
class Block:
    """One sentence, with every line up to the next one's first row."""

    lines: list[Line] = field(default_factory=list)
    words: dict[int, list[str]] = field(default_factory=dict)  # index into `lines` → the word's fields


def is_conllu(sample: Sequence[Line]) -> bool:
    rows = [line.text.split() for line in sample if line.text.strip() and not line.text.lstrip().startswith("#")]
    if not rows or any(line.text.startswith("# sent_id") for line in sample[:1]):
        has_comments = any(line.text.startswith(("# sent_id", "# text =")) for line in sample)
        return has_comments and all(_ID.fullmatch(row[0]) and len(row) > 3 for row in rows[:1])
    tabbed = any("\t" in line.text for line in sample)
    return is_mostly(len(row) >= FIELDS - 1 and _ID.fullmatch(row[0]) and (tabbed or "_" in row) for row in rows)


def _fields(line: Line) -> list[str]:
    fields = line.text.split("\t")
    while len(fields) > FIELDS and not fields[-1].strip():
        fields.pop()
    if len(fields) == 1 and len(spaced := line.text.split()) == FIELDS:
        return spaced
    if len(fields) != FIELDS:
        raise line.error(f"CoNLL-U has {FIELDS} tab-separated fields a row, but {excerpt(line.text)} has {len(fields)}")
    return fields


def read_blocks(lines: Iterable[Line]) -> Iterator[Block]:
    block = Block()
    for line in lines:
        text = line.text.strip()
        if text and text[0] != "#" and text[:7].upper() != "ID\tFORM":
            fields = _fields(line)
            if not (found := _ID.fullmatch(fields[0].strip())):
                raise line.error(f"{excerpt(fields[0])} is not a word number")
            number = int(found[1])
            if block.words and (number == 0 or (number == 1 and not (found[2] or "").startswith("."))):
                yield block
                block = Block()
            if not found[2]:
                if number != len(block.words) + 1:
                    raise line.error(f"word {number} follows word {len(block.words)}; a row is missing or repeated")
                block.words[len(block.lines)] = fields
        block.lines.append(line)
        check_length(line, len(block.lines))
    if block.lines:
        yield block


def read_conllu(lines: Iterable[Line], *, with_upos: bool) -> Iterator[list[Row]]:
    maker = RowMaker()
    for block in read_blocks(lines):
        yield [
            maker.row(block.lines[at], row[FORM].strip(), row[XPOS].strip(), row[UPOS].strip() if with_upos else None)
            for at, row in block.words.items()
        ]
