"""Tags a file of any size in order, in bounded memory."""

import unicodedata
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..analysis import Analysis
from ..corpus.formats.conllu import Block
from ..engine import named
from ..errors import TaggerError
from ..segmentation.layout import blocks
from ..segmentation.tokenise import Tokeniser
from ..sharing import cached_property
from ..storage.lines import Line
from ..tagger import Tagger
from .options import Options
from .reading import Batch, numbered
from .tables import Record
from .writers import WRITERS, Output, Tagged


class _BatchTokens(NamedTuple):
    """The tokens of a batch in a row."""

    words: list[str]
    offsets: list[int]  # of the units
    breaks: list[int]  # the offsets, and those of any paragraphs inside a unit
    spaces: np.ndarray | None = None  # known only for raw text
    pos: list[str] | None = None


def _first_line(unit: Any) -> Line:
    line: Line = unit.lines[0] if isinstance(unit, Block) else unit.line if isinstance(unit, Record) else unit
    return line


class FileTagger:
    """Turns batches into the bytes to write."""

    def __init__(self, tagger: Tagger, options: Options) -> None:
        self.tagger, self.options, self._engine = tagger, options, tagger.engine
        self._engine.require(options.extra_columns, probabilities=bool(options.confidence or options.nbest))
        states = self._engine.states
        self._tags = states.column(options.tag_column)
        self._upos = states.column("upos") if states.has_upos else None

    def __reduce__(self) -> tuple[Any, ...]:
        return FileTagger, (self.tagger, self.options)

    @cached_property
    def _at_spaces(self) -> Tokeniser:
        return Tokeniser(None)

    def _conllu_run(self, units: list[Block]) -> _BatchTokens:
        words = [block.column("FORM") for block in units]
        offsets, pos = list(accumulate(map(len, words))), None
        if self._engine.needs_pos:
            pairs = (pair for block in units for pair in zip(block.column("XPOS"), block.column("UPOS"), strict=True))
            pos = [upos if tag == "_" else tag for tag, upos in pairs]
        return _BatchTokens(list(chain.from_iterable(words)), offsets, offsets, pos=pos)

    def _raw_run(self, batch: Batch) -> _BatchTokens:
        is_table = batch.kind != "text"
        texts = [unit.line.text for unit in batch.units] if is_table else [line.text for line in batch.units]
        texts = [text if text.isascii() else unicodedata.normalize("NFC", text) for text in texts]
        if not is_table and self.options.input != "paragraphs":
            words, _, spaces, offsets = self._engine.tokenise(texts, self.options.lang)
            return _BatchTokens(words, offsets, offsets, spaces)
        parts = [blocks(text)[0] for text in texts]
        words, _, spaces, breaks = self._engine.tokenise(list(chain.from_iterable(parts)), self.options.lang)
        return _BatchTokens(words, [breaks[count - 1] for count in accumulate(map(len, parts))], breaks, spaces)

    def _run(self, batch: Batch) -> _BatchTokens:
        if batch.kind == "conllu":
            return self._conllu_run(batch.units)
        if batch.kind == "tokens":
            words, _, _, offsets = self._at_spaces.split([line.text for line in batch.units])
            run = _BatchTokens(words, offsets, offsets)
        else:
            run = self._raw_run(batch)
        if not self._engine.needs_pos:
            return run
        if run.words and (run.spaces is not None or not all("/" in word[1:-1] for word in run.words)):
            raise TaggerError("this model reads a POS column: give it CoNLL-U, or word/POS lines with --input tokens")
        pairs = [word.rpartition("/") for word in run.words]
        return run._replace(words=[word for word, _, _ in pairs], pos=[pos for _, _, pos in pairs])

    def _columns(self, run: _BatchTokens, found: Analysis, format: str) -> dict[str, list[Any]]:
        columns = {"word": run.words, "tag": named(found.states, self._tags)}
        if self._upos and format != "slash":
            columns["upos"] = named(found.states, self._upos)
        if found.lemmas is not None:
            columns["lemma"] = found.lemmas
        if found.morphs is not None and "morph" in self.options.extra_columns:
            columns["morph"] = named(found.morphs, self._engine.morphs)
        if found.confidences is not None:
            columns["confidence"] = found.confidences.tolist()
        return columns

    def _render(self, batch: Batch) -> Output:
        options, run, format = self.options, self._run(batch), self.options.format_for(batch.kind)
        tokens = run.words if run.pos is None else list(zip(run.words, run.pos, strict=True))
        confidence_of = options.tag_column if options.confidence else None
        shows_sentences = run.spaces is not None and format not in ("slash", "jsonl")
        found = self._engine.analyse(
            tokens,
            run.breaks,
            run.spaces,
            confidence_of=confidence_of,
            columns=options.extra_columns,
            sentences=shows_sentences,
        )
        alternatives = []
        for start, stop in pairwise([0, *run.offsets] if options.nbest else []):
            spaces = None if run.spaces is None else run.spaces[start:stop]
            alternatives.append(self._engine.nbest(tokens[start:stop], spaces, {}, options.nbest, options.tag_column))
        ends = found.ends if shows_sentences else None
        columns = self._columns(run, found, format)
        return WRITERS[format](
            Tagged(batch, options, run.offsets, columns, self._tags == self._upos, ends, run.spaces, alternatives)
        )

    def render(self, batch: Batch) -> Output:
        """A batch's output. An error names the unit that caused it."""
        try:
            return self._render(batch)
        except TaggerError as error:
            if str(error).startswith(_first_line(batch.units[0]).source):
                raise
            for unit in batch.units:
                try:
                    self._render(batch._replace(units=[unit]))
                except TaggerError as cause:
                    raise _first_line(unit).error(str(cause)) from None
            raise

    def stream(self, batches: Iterable[Batch], jobs: int = 1) -> Iterator[bytes]:
        """The output of the batches, in order."""
        if jobs == 1:
            outputs: Iterator[Output] = map(self.render, numbered(batches))
        else:
            from .jobs import in_processes

            outputs = in_processes(self.render, numbered(batches), jobs)
        header = None
        for output in outputs:
            if header is None:
                header = output.header
                yield header
            elif output.header != header:
                raise TaggerError(
                    "the inputs do not all have the same fields, so one table cannot hold them; use --format jsonl"
                )
            yield output.body
