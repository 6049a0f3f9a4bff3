"""Writes CoNLL-U that passes level 1 of Universal Dependencies' validator."""

import json
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

from ..corpus.formats.conllu import GLOBAL_COLUMNS, Block
from ..storage.lines import Line
from .tagged import Output, Tagged, as_text, first_line, unused

_FIELDS = {"lemma": "LEMMA", "upos": "UPOS", "tag": "XPOS", "morph": "FEATS"}
_RESERVED_COMMENTS = ("text", "sent_id", "newdoc", "newpar", "newdoc_id", "newpar_id", "global.columns", "parallel_id")
_NOT_IN_NAME = re.compile(r"[\s=]+")
_BREAK_OR_RUN = re.compile(r"\s{2,}|[\t-\r\x1c-\x1f\x85\u2028\u2029]")
_ODD_SPACE = re.compile(r"[^\S \t\n]|  | \t|\t[ \t\n]| \n|^[ \t]", re.MULTILINE)


def _is_row(line: Line, block: Block) -> bool:
    text = line.text.strip()
    is_comment = text.startswith("#") and (block.columns[0] == "ID" or "\t" not in text)
    return bool(text) and not is_comment and text[:7].upper() != "ID\tFORM"


def tidy_blocks(blocks: Iterable[Block]) -> Iterator[Block]:
    """Yields each sentence as its comments and then its rows, with no blank line, however they were laid out."""
    comments: list[Line] = []
    for block in blocks:
        places = [at for at, line in enumerate(block.lines) if at in block.words or _is_row(line, block)]
        rows, stop = set(places), places[-1] if block.words else -1
        remarks = [
            (at, line) for at, line in enumerate(block.lines) if at not in rows and line.text.lstrip()[:1] == "#"
        ]
        if block.words:
            leading = comments + [line for at, line in remarks if at < stop]
            words = {len(leading) + n: block.words[at] for n, at in enumerate(places) if at in block.words}
            yield replace(block, lines=leading + [block.lines[at] for at in places], words=words)
            comments = []
        comments += [line for at, line in remarks if at > stop]
    if comments:
        warnings.warn(
            str(comments[0].error("this comment is followed by no sentence, so it is left out")), stacklevel=2
        )


def _values(tagged: Tagged) -> dict[str, list[str]]:
    """Returns each field that the model predicts. Any other stays as it is."""
    columns = {**tagged.cells(), **({"upos": tagged.columns["upos"]} if "upos" in tagged.columns else {})}
    if tagged.tags_are_upos:
        del columns["tag"]
    return {field: columns[name] for name, field in _FIELDS.items() if name in columns}


def _filled_block(block: Block, values: dict[str, list[str]], start: int) -> Iterator[str]:
    """CoNLL-U Plus may lack a column that the model predicts, which is then added at the end."""
    added = [field for field in values if field not in block.columns]
    places = {field: (*block.columns, *added).index(field) for field in values}
    for at, line in enumerate(block.lines):
        if at in block.words:
            fields = block.words[at] + added
            for field, place in places.items():
                fields[place] = values[field][start]
            start += 1
            yield "\t".join(fields)
        elif added and GLOBAL_COLUMNS.match(line.text.strip()):
            yield " ".join([line.text.rstrip(), *added])
        else:
            cells = line.text.split("\t" if "\t" in line.text else None)[: len(block.columns)]
            yield "\t".join(cells + ["_"] * len(added)) if _is_row(line, block) else line.text


def _new_block(
    tagged: Tagged, values: dict[str, list[str]], span: slice, name: str, comments: list[str]
) -> Iterator[str]:
    words, tokens = tagged.columns["word"][span], tagged.tokens
    places = range(span.start, span.stop) if tagged.places is None else tagged.places[span].tolist()
    predicted = [values[field][span] if field in values else "_" * len(words) for field in _FIELDS.values()]
    rows = zip(places, range(1, len(words) + 1), words, *predicted, strict=True)
    text, lines = [], []
    for place, group in groupby(rows, lambda row: row[0]):
        inside = list(group)
        token, has_space = (tokens.words[place], bool(tokens.spaces[place])) if tokens else (inside[0][2], True)
        text.append(token + " " * has_space)
        misc = "_" if has_space else "SpaceAfter=No"
        if len(inside) > 1:
            lines.append("\t".join([f"{inside[0][1]}-{inside[-1][1]}", token, *"_" * 7, misc]))
            misc = "_"
        lines += ["\t".join([str(number), *fields, "_", "_", "_", misc]) for _, number, *fields in inside]
    yield from [f"# sent_id = {name}", f"# text = {''.join(text).rstrip()}", *comments, *lines, ""]


def _comments(fields: dict[str, Any]) -> list[str]:
    """A value that a comment cannot hold as it is, such as one with a line break, is written as a JSON string."""
    comments = []
    for name, value in fields.items():
        key, text = unused(_NOT_IN_NAME.sub("_", name.strip()) or "_", _RESERVED_COMMENTS), as_text(value)
        is_plain = text == " ".join(text.split()) and text.isprintable() and unicodedata.is_normalized("NFC", text)
        comments.append(f"# {key} = {text if is_plain else json.dumps(text)}".rstrip())
    return comments


def _tidy_line(line: str) -> str:
    """Treats white space alike in FORM and in `# text`, which must agree. A no-break space inside a word stays."""
    if line.lstrip().startswith("#"):
        return _BREAK_OR_RUN.sub(" ", line.strip()) if line.startswith("# text =") else line.strip()
    return line and "\t".join(_BREAK_OR_RUN.sub(" ", field.strip()) or "_" for field in line.split("\t"))


def write_conllu(tagged: Tagged) -> Output:
    """CoNLL-U input keeps all that the model does not predict. A record's other fields become comments."""
    values, lines = _values(tagged), list[str]()
    batch = tagged.batch
    source = first_line(batch.units[0]).source if batch.units else ""
    is_file = source not in ("--text", "standard input")
    is_by_line = batch.kind in ("text", "tokens", "prose") and not batch.markup and not tagged.options.joins_lines
    has_paragraphs = batch.kind in ("text", "tokens", "prose") and (is_file or not is_by_line)
    opening = [f"# newdoc id = {' '.join(source.split())}"] * (batch.opens_file and is_file)
    opens_paragraph = batch.opens_file or batch.follows_gap
    for number, unit, span in tagged.units():
        if isinstance(unit, Block):
            lines += [*_filled_block(unit, values, span.start), ""]
            continue
        kept = {name: value for name, value in tagged.kept_fields(unit).items() if name != tagged.batch.fields.text}
        comments = _comments(kept) if tagged.batch.fields.names else []
        if span.start < span.stop:
            lines += opening + ["# newpar"] * (has_paragraphs and (opens_paragraph or not is_by_line))
            opening = []
        opens_paragraph = span.start == span.stop
        for count, sentence in enumerate(tagged.sentences(span), 1):
            lines += _new_block(tagged, values, sentence, f"{number}-{count}", comments)
    text = "".join(f"{line}\n" for line in lines)
    text = "".join(f"{_tidy_line(line)}\n" for line in lines) if _ODD_SPACE.search(text) else text
    return Output(unicodedata.normalize("NFC", text).encode(errors="replace"))
