"""Tags a file of any size in order, in bounded memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from ..backend import Backend, map_in_order
from ..corpus.conllu import FORM, UPOS, XPOS, Block, is_conllu, read_blocks
from ..corpus.sources import suffix
from ..corpus.writers import WRITERS, Tagged
from ..errors import TaggerError
from ..storage.atomic import PathLike
from ..storage.lines import Line, read_lines
from ..tagger import Tagger
from ..text.tokenise import Tokeniser

INPUTS = ("auto", "text", "paragraphs", "tokens", "conllu")
BATCH_CHARACTERS = 100_000
_MOST_LEADING_LINES = 1000
Batch = tuple[str, list[Line | Block]]  # the kind of input, and its lines or CoNLL-U sentences


@dataclass(frozen=True)
class Options:
    input: str = "auto"
    format: str | None = None  # CoNLL-U for CoNLL-U, word/TAG for the rest
    column: str = "tag"
    encoding: str | None = None
    lang: str | None = None
    confidence: bool = False
    nbest: int = 0


def _sniff(path: PathLike, lines: Iterator[Line]) -> tuple[str, Iterator[Line]]:
    """Looks no further than the first row, so that a pipe gets its answer at once."""
    seen = []
    for line in lines:
        seen.append(line)
        if line.text.strip()[:1] not in ("", "#") or len(seen) == _MOST_LEADING_LINES:
            break
    return "conllu" if suffix(path) == ".conllu" or is_conllu(seen) else "text", chain(seen, lines)


def _paragraphs(lines: Iterable[Line]) -> Iterator[Line]:
    held: list[Line] = []
    size = 0
    for line in chain(lines, [Line("", 0, "")]):
        if line.text.strip():
            held.append(line)
            size += len(line.text)
        if held and (not line.text.strip() or size > BATCH_CHARACTERS):
            yield held[0]._replace(text=" ".join(part.text for part in held))
            held, size = [], 0


def read_batches(path: PathLike, options: Options, characters: int = BATCH_CHARACTERS) -> Iterator[Batch]:
    kind = options.input
    lines = read_lines(path, options.encoding, is_prose=kind not in ("tokens", "conllu") and suffix(path) != ".conllu")
    if kind == "auto":
        kind, lines = _sniff(path, lines)
    units = read_blocks(lines) if kind == "conllu" else _paragraphs(lines) if kind == "paragraphs" else lines
    batch: list[Line | Block] = []
    size = 0
    for unit in units:
        batch.append(unit)
        size += sum(len(line.text) + 10 for line in (unit.lines if isinstance(unit, Block) else [unit]))
        if size >= characters:
            yield kind, batch
            batch, size = [], 0
    if batch:
        yield kind, batch


class FileTagger:
    def __init__(self, tagger: Tagger, options: Options) -> None:
        if options.input not in INPUTS or options.format not in (None, *WRITERS):
            raise TaggerError(
                f"the input must be one of {', '.join(INPUTS)}, and the format one of {', '.join(WRITERS)}"
            )
        if (options.confidence and options.format not in ("tsv", "jsonl")) or (
            options.nbest and options.format != "jsonl"
        ):
            raise TaggerError("--confidence needs --format tsv or jsonl, and --nbest needs --format jsonl")
        self.tagger, self.options, self._backend = tagger, options, Backend(tagger)
        if options.confidence or options.nbest:
            self._backend.require_probabilities()
        states = self._backend.states
        self._tags = states.column(options.column)
        self._upos = states.column("upos") if states.has_upos else None

    def __reduce__(self) -> tuple[Any, ...]:
        return FileTagger, (self.tagger, self.options)

    @cached_property
    def _tokeniser(self) -> Tokeniser:
        return Tokeniser(self.options.lang or self.tagger.lang)

    def _with_pos(self, unit: Tagged, words: list[str]) -> list[tuple[str, str]]:
        if unit.block:
            return [(row[FORM], row[XPOS] if row[XPOS] != "_" else row[UPOS]) for row in unit.block.words.values()]
        if unit.spaces is None and all("/" in word[1:-1] for word in words):
            pairs = [word.rpartition("/")[::2] for word in words]
            unit.words = [word for word, _ in pairs]
            return pairs
        raise TaggerError("this model reads a POS column: give it CoNLL-U, or word/POS lines with --input tokens")

    def _tag(self, kind: str, source: Line | Block) -> Tagged:
        unit = Tagged([], [], tags_are_upos=self._tags == self._upos)
        if isinstance(source, Block):
            unit.words, unit.block = [row[FORM].strip() for row in source.words.values()], source
        elif kind == "tokens":
            unit.words = source.text.split()
        else:
            unit.words, unit.spaces = self._tokeniser(source.text)
        words: Any = self._with_pos(unit, unit.words) if self._backend.needs_pos and unit.words else unit.words
        column = self.options.column
        tagging = self._backend.tag_run(
            words, [len(words)], unit.spaces, None, column if self.options.confidence else None
        )
        states = tagging.states.tolist()
        if tagging.confidences is not None:
            unit.confidences = tagging.confidences.tolist()
        if self.options.nbest:
            unit.alternatives = list(self._backend.nbest(words, unit.spaces, {}, self.options.nbest, column))
        unit.tags = list(map(self._tags.__getitem__, states))
        unit.upos = list(map(self._upos.__getitem__, states)) if self._upos else None
        return unit

    def render(self, batch: Batch) -> bytes:
        kind, sources = batch
        write = WRITERS[self.options.format or ("conllu" if kind == "conllu" else "slash")]
        texts = []
        for source in sources:
            try:
                texts.append(write(self._tag(kind, source)))
            except TaggerError as error:
                raise (source.lines[0] if isinstance(source, Block) else source).error(str(error)) from None
        return "".join(texts).encode()

    def stream(self, batches: Iterable[Batch], jobs: int = 1) -> Iterator[bytes]:
        """Tokenising and writing hold the GIL, so jobs are processes."""
        if jobs == 1:
            yield from map(self.render, batches)
            return
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        pool = ProcessPoolExecutor(jobs, get_context("spawn"), _start_job, (self,))
        try:
            yield from map_in_order(pool, _render_in_job, batches, 4 * jobs)
        finally:
            pool.shutdown(cancel_futures=True)


_job: dict[str, FileTagger] = {}


def _start_job(file_tagger: FileTagger) -> None:
    import os
    import signal
    import threading
    from multiprocessing import parent_process

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    _job["tagger"] = file_tagger


def _render_in_job(batch: Batch) -> bytes:
    return _job["tagger"].render(batch)
