"""Tags a file of any size in order, in bounded memory."""

import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..backend import Analysis, Backend, named, tokeniser_of
from ..corpus.formats.conllu import Block
from ..errors import TaggerError
from ..storage.lines import Line
from ..tagger import Tagger
from ..text.sentences import paragraphs
from ..text.tokenise import Tokeniser
from .options import Options
from .reading import Batch, numbered
from .tables import Record
from .writers import WRITERS, Output, Tagged


class _Run(NamedTuple):
    """The tokens of a batch in a row."""

    words: list[str]
    stops: list[int]  # of the units
    breaks: list[int]  # the stops, and those of any paragraphs inside a unit
    spaces: np.ndarray | None = None  # known only for raw text
    pos: list[str] | None = None


def _first_line(unit: Any) -> Line:
    line: Line = unit.lines[0] if isinstance(unit, Block) else unit.line if isinstance(unit, Record) else unit
    return line


class FileTagger:
    """Turns batches into the bytes to write."""

    def __init__(self, tagger: Tagger, options: Options) -> None:
        self.tagger, self.options, self._backend = tagger, options, Backend(tagger)
        if options.confidence or options.nbest:
            self._backend.require_probabilities()
        for column in options.extra_columns:
            self._backend.require(column)
        states = self._backend.states
        self._tags = states.column(options.tag_column)
        self._upos = states.column("upos") if states.has_upos else None

    def __reduce__(self) -> tuple[Any, ...]:
        return FileTagger, (self.tagger, self.options)

    @cached_property
    def _at_spaces(self) -> Tokeniser:
        return Tokeniser(None)

    def _conllu_run(self, blocks: list[Block]) -> _Run:
        words = [block.column("FORM") for block in blocks]
        stops, pos = list(accumulate(map(len, words))), None
        if self._backend.needs_pos:
            pairs = (pair for block in blocks for pair in zip(block.column("XPOS"), block.column("UPOS"), strict=True))
            pos = [upos if tag == "_" else tag for tag, upos in pairs]
        return _Run(list(chain.from_iterable(words)), stops, stops, pos=pos)

    def _raw_run(self, batch: Batch) -> _Run:
        is_table = batch.kind != "text"
        texts = [unit.line.text for unit in batch.units] if is_table else [line.text for line in batch.units]
        texts = [text if text.isascii() else unicodedata.normalize("NFC", text) for text in texts]
        tokeniser = tokeniser_of(self.options.lang or self.tagger.lang)
        if not is_table:
            words, _, spaces, stops = tokeniser.split(texts)
            return _Run(words, stops, stops, spaces)
        parts = [paragraphs(text)[0] for text in texts]
        words, _, spaces, breaks = tokeniser.split(list(chain.from_iterable(parts)))
        return _Run(words, [breaks[count - 1] for count in accumulate(map(len, parts))], breaks, spaces)

    def _run(self, batch: Batch) -> _Run:
        if batch.kind == "conllu":
            return self._conllu_run(batch.units)
        if batch.kind == "tokens":
            words, _, _, stops = self._at_spaces.split([line.text for line in batch.units])
            run = _Run(words, stops, stops)
        else:
            run = self._raw_run(batch)
        if not self._backend.needs_pos:
            return run
        if run.words and (run.spaces is not None or not all("/" in word[1:-1] for word in run.words)):
            raise TaggerError("this model reads a POS column: give it CoNLL-U, or word/POS lines with --input tokens")
        pairs = [word.rpartition("/") for word in run.words]
        return run._replace(words=[word for word, _, _ in pairs], pos=[pos for _, _, pos in pairs])

    def _columns(self, run: _Run, found: Analysis, format: str) -> dict[str, list[Any]]:
        columns = {"word": run.words, "tag": named(found.states, self._tags)}
        if self._upos and format != "slash":
            columns["upos"] = named(found.states, self._upos)
        if found.lemmas is not None:
            columns["lemma"] = found.lemmas
        if found.morphs is not None and "morph" in self.options.extra_columns:
            columns["morph"] = named(found.morphs, self._backend.morphs)
        if found.confidences is not None:
            columns["confidence"] = found.confidences.tolist()
        return columns

    def _render(self, batch: Batch) -> Output:
        options, run, format = self.options, self._run(batch), self.options.format_for(batch.kind)
        tokens = run.words if run.pos is None else list(zip(run.words, run.pos, strict=True))
        confidence_of = options.tag_column if options.confidence else None
        found = self._backend.analyse(tokens, run.breaks, run.spaces, None, confidence_of, options.extra_columns)
        alternatives = []
        for start, stop in pairwise([0, *run.stops] if options.nbest else []):
            spaces = None if run.spaces is None else run.spaces[start:stop]
            alternatives.append(self._backend.nbest(tokens[start:stop], spaces, {}, options.nbest, options.tag_column))
        shows_sentences = run.spaces is not None and format not in ("slash", "jsonl")
        ends = self._backend.sentence_ends(tokens, found.ends, run.breaks) if shows_sentences else None
        columns = self._columns(run, found, format)
        return WRITERS[format](
            Tagged(batch, options, run.stops, columns, self._tags == self._upos, ends, run.spaces, alternatives)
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
