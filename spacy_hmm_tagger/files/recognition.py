"""Tells a file that `hmm-tagger tag` has written from one that it would read."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..corpus.formats.conllu import Block, is_conllu, read_blocks
from ..errors import TaggerError
from ..storage.code_pages import Encoding
from ..storage.lines import Line, read_lines
from ..tagger import Tagger
from ..tagsets.ud import UPOS
from .token_lines import OUR_ROOT

_SAMPLE_LINES, _LINES_BEFORE_TITLE = 2000, 5
_OUR_HEADER = re.compile(r"(^|[,\t])(hmm_)*row[,\t](hmm_)*sentence[,\t](hmm_)*word[,\t](hmm_)*tag\b", re.MULTILINE)
_OUR_SENTENCE_ID = re.compile("# sent_id = [0-9]+-[0-9]+")


def _sample(path: str | Path, encoding: Encoding = None) -> list[Line]:
    return list(islice(read_lines(path, encoding, is_prose=True), _SAMPLE_LINES))


def _is_our_parquet(path: Path) -> bool:
    with suppress(ImportError, OSError, ValueError):
        from pyarrow.parquet import read_schema

        return bool(_OUR_HEADER.search(",".join(read_schema(path).names)))
    return False


def _is_our_json(lines: Sequence[Line], tags: set[str]) -> bool:
    """The first record may come in pieces."""
    with suppress(ValueError, RecursionError):
        record = json.loads("".join(line.text for line in lines if line.number == lines[0].number))
        members = record.items() if isinstance(record, dict) else ()
        # Ours come after the user's fields of the same names.
        lists = {name.replace("hmm_", ""): items for name, items in members if isinstance(items, list)}
        return "words" in lists and "tags" in lists and tags.issuperset(map(str, lists["tags"]))
    return False


def _is_our_tsv(lines: Sequence[Line], tags: set[str]) -> bool:
    rows = [line.text.split("\t") for line in lines if line.text]
    ends_sentences = not lines[-1].text or len(rows) < len(lines) == _SAMPLE_LINES
    return ends_sentences and all(len(row) == len(rows[0]) > 1 and row[1] in tags for row in rows)


def _is_our_slash(lines: Sequence[Line], tags: set[str]) -> bool:
    """Dates and paths have slashes too, so each token must have a tag after one."""
    tokens = (token for line in lines for token in line.text.split(" ") if token)
    with_slashes = [f"/{tag}/" for tag in tags if "/" in tag]
    return all(
        "\t" not in token
        and (not tags.isdisjoint(token[1:].split("/")[1:]) or any(tag in f"{token}/" for tag in with_slashes))
        for token in tokens
    )


def _blocks(lines: Sequence[Line]) -> list[Block]:
    blocks = [block for block in read_blocks(lines, keeps_going=True) if block.words]
    return blocks[: -1 if len(lines) == _SAMPLE_LINES and len(blocks) > 1 else None]


def _is_our_conllu(lines: Sequence[Line], tagger: Tagger, inputs: Sequence[str], encoding: Encoding) -> bool:
    """Ours looks just like a treebank if it was made from one. Then it has the input's words, or this model's tags."""
    blocks = _blocks(lines)
    if not blocks or not any(tag != "_" for name in ("UPOS", "XPOS") for tag in blocks[0].column(name)):
        return False
    if any(_OUR_SENTENCE_ID.fullmatch(line.text) for line in lines[:3]) and set(blocks[0].column("HEAD")) == {"_"}:
        return True
    words = [block.column("FORM") for block in blocks]
    given = _sample(inputs[0], encoding) if inputs and Path(inputs[0]).is_file() else []
    if is_conllu(given) and [block.column("FORM") for block in _blocks(given)[:3]] == words[:3]:
        return True
    if tagger.engine.needs_pos:
        return False
    column, field = ("upos", "UPOS") if tagger.has_upos else ("tag", "XPOS")
    return tagger.tag_sents(words, column=column) == [block.column(field) for block in blocks]  # type: ignore[arg-type]


def is_our_output(path: Path, tagger: Tagger, inputs: Sequence[str], encoding: Encoding) -> bool:
    """Judges by the file's first lines. The other arguments are those of the run that would replace it."""
    with open(path, "rb") as stream:
        if stream.read(4) == b"PAR1":
            return _is_our_parquet(path)
    try:
        lines = _sample(path)
        if any(
            mark in line.text
            for line in lines[:_LINES_BEFORE_TITLE]
            for mark in ("<title>Tagged text</title>", OUR_ROOT)
        ):
            return True
        if not any(line.text for line in lines):
            return True
        if is_conllu([line for line in lines if line.text.strip()]):
            return _is_our_conllu(lines, tagger, inputs, encoding)
    except TaggerError:
        return False
    tags = {*tagger.engine.states.column("tag"), *UPOS} - {""}
    tests = (_is_our_json, _is_our_tsv, _is_our_slash)
    return bool(_OUR_HEADER.search(lines[0].text)) or any(is_ours(lines, tags) for is_ours in tests)
