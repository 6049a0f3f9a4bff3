"""Tags a file of any size in order, in bounded memory."""

import unicodedata
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np

from ..analysis import Analysis
from ..corpus.optional import optional_library
from ..engine import named
from ..engine.documents import Placed, placed_tokens, vocabulary_of
from ..errors import TaggerError
from ..prose import read_prose
from ..prose.runs import Prose
from ..segmentation.layout import blocks, has_line_break
from ..segmentation.tokenise import Tokeniser, Tokens
from ..tagger import Tagger
from ..text.normalise import unwrapped
from . import kept_tags, notices, vertical
from .batch import Batch
from .options import Options
from .reading import numbered
from .tagged import Output, Tagged, first_line
from .token_table import as_parquet
from .writers import WRITERS

_NEEDS_POS = "this model reads a POS column: give it CoNLL-U, or word/POS lines with --input tokens"


def _composed(texts: Iterable[str]) -> list[str]:
    return [text if text.isascii() else unicodedata.normalize("NFC", text) for text in texts]


def _on_one_line(word: str) -> str:
    return " ".join(unwrapped(word).split())


def _with_bundled_model(options: Options) -> "FileTagger":
    return FileTagger(Tagger.load(), options)


class FileTagger:
    """Turns batches into the bytes to write."""

    def __init__(self, tagger: Tagger, options: Options) -> None:
        self.tagger, self.options, self._engine = tagger, options, tagger.engine
        self._engine.require(options.extra_columns, probabilities=bool(options.confidence or options.nbest))
        if options.format == "parquet":
            optional_library("pyarrow.parquet")
        states = self._engine.states
        self._tags = states.column(options.tag_column)
        self._upos = states.column("upos") if states.has_upos else None
        self._at_spaces = Tokeniser(None)
        self.vocabulary = vocabulary_of(self._engine)

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process maps the bundled model sooner than it is sent it.
        if self.tagger.lang == "en" and self.tagger is Tagger.load():
            return _with_bundled_model, (self.options,)
        return FileTagger, (self.tagger, self.options)

    def _given_tokens(self, batch: Batch) -> tuple[list[Any], list[int]]:
        """Returns the tokens of CoNLL-U or of lines of tokens, as the model takes them, and where each unit ends."""
        if self.options.reads_prose:
            raise TaggerError("--markup, --lines and --offsets are for raw text, and this input has tokens already")
        if batch.kind == "vertical":
            cells = [row for unit in batch.units for row in unit.cells]
            if self._engine.needs_pos and min(map(len, cells), default=2) < 2:
                raise TaggerError(_NEEDS_POS)
            given = [(row[0], row[1]) if self._engine.needs_pos else row[0] for row in cells]
            return given, list(accumulate(len(unit.cells) for unit in batch.units))
        if batch.kind == "tokens":
            words, _, _, segment_stops = self._at_spaces.split([line.text for line in batch.units])
            if not self._engine.needs_pos:
                return words, segment_stops
            if not all("/" in word[1:-1] for word in words):
                raise TaggerError(_NEEDS_POS)
            return [word.rpartition("/")[::2] for word in words], segment_stops
        forms = [block.column("FORM") for block in batch.units]
        tokens: list[Any] = list(chain.from_iterable(forms))
        if self._engine.needs_pos:
            pairs = (pair for b in batch.units for pair in zip(b.column("XPOS"), b.column("UPOS"), strict=True))
            tokens = [(word, upos if tag == "_" else tag) for word, (tag, upos) in zip(tokens, pairs, strict=True)]
        return tokens, list(accumulate(map(len, forms)))

    def _raw_tokens(self, batch: Batch) -> tuple[Tokens, list[int]]:
        """Returns the tokens of raw text, and the offset of each unit's end."""
        texts = _composed(unit.text for unit in batch.units)
        whole = "".join(texts)
        if self._engine.needs_pos and whole.strip():
            raise TaggerError(_NEEDS_POS)
        if not has_line_break(whole):
            tokens = self._engine.tokenise(texts, self.options.lang)
            return tokens, tokens.segment_stops
        parts = [blocks(text)[0] for text in texts]
        tokens = self._engine.tokenise(list(chain.from_iterable(parts)), self.options.lang)
        # A word may run over the end of a wrapped line, and the line break would spoil a table.
        tokens = tokens._replace(words=[_on_one_line(word) if has_line_break(word) else word for word in tokens.words])
        return tokens, [tokens.segment_stops[count - 1] for count in accumulate(map(len, parts))]

    def _prose(self, batch: Batch) -> list[Prose] | None:
        """Gives each unit's prose, unless the batch is plain text that needs no map."""
        options = self.options
        if batch.kind == "prose":
            return [passage.prose for passage in batch.units]
        if not (batch.is_raw_text and options.reads_prose):
            return None
        keeps = options.format == "vrt"
        return [
            read_prose(unit.text, options.markup, options.lines, self.vocabulary, keeps_elements=keeps).composed()
            for unit in batch.units
        ]

    def _placed(self, documents: list[Prose]) -> Placed:
        if self._engine.needs_pos and any(prose.text.strip() for prose in documents):
            raise TaggerError(_NEEDS_POS)
        return placed_tokens(self._engine, documents, self.options.lang)

    def _columns(self, found: Analysis, format: str) -> dict[str, list[Any]]:
        words = [word for word, _ in found.words] if self._engine.needs_pos else list(found.words)
        columns = {"word": words, "tag": named(found.states, self._tags)}
        if self._upos and format != "slash":
            columns["upos"] = named(found.states, self._upos)
        if found.lemmas is not None:
            columns["lemma"] = found.lemmas
        if found.morphs is not None:
            columns["morph"] = named(found.morphs, self._engine.morphs)
        if found.confidences is not None:
            columns["confidence"] = found.confidences.tolist()
        return columns

    def _page(self, batch: Batch) -> Output:
        from ..engine import showing
        from .pages import write_page

        engine, column = self._engine, self.options.tag_column
        if (documents := self._prose(batch)) is not None:
            placed = self._placed(documents)
            (words, stops), unit_stops = showing.shown_documents(engine, placed, column), placed.document_stops
        elif batch.is_raw_text:
            tokens, unit_stops = self._raw_tokens(batch)
            words, stops = showing.shown_text(engine, tokens, column)
        else:
            given, unit_stops = self._given_tokens(batch)
            words, stops = showing.shown_tokens(engine, given, unit_stops, column), unit_stops
        return write_page(batch, self.options, showing.key_for(engine, column), words, stops, unit_stops)

    def _render(self, batch: Batch) -> Output:
        if self.options.format == "html":
            return self._page(batch)
        options, format, tokens, ends = self.options, self.options.format_for(batch.kind), None, None
        wanted: dict[str, Any] = {"columns": options.extra_columns}
        wanted["confidence_of"] = options.tag_column if options.confidence else None
        given = kept_tags.given_columns(batch) if options.keep_tags else None
        documents = self._prose(batch)
        placed = None if documents is None else self._placed(documents)
        if not batch.is_raw_text:
            words, segment_stops = self._given_tokens(batch)
            allowed = kept_tags.allowed_states(given, self._engine.states) if given else None
            found = self._engine.analyse(words, segment_stops, allowed=allowed, **wanted)
        else:
            tokens, segment_stops = (placed.tokens, placed.document_stops) if placed else self._raw_tokens(batch)
            shows_sentences = format not in ("slash", "jsonl")
            found = self._engine.analyse_text(
                tokens, sentences=shows_sentences, split_multiword=format == "conllu", **wanted
            )
            ends = found.ends if shows_sentences else None
            if found.tokens is not None:
                segment_stops = np.searchsorted(found.tokens, segment_stops).tolist()
        alternatives = []
        for start, stop in pairwise([0, *segment_stops] if options.nbest else []):
            spaces = None if tokens is None else tokens.spaces[start:stop]
            alternatives.append(
                self._engine.nbest(found.words[start:stop], spaces, {}, options.nbest, options.tag_column)
            )
        offsets = None
        if placed:
            tokens, found = placed.written(), placed.restored(found)
            offsets = tokens.starts.tolist(), placed.ends.tolist()
        columns, tags_are_upos = self._columns(found, format), self._tags == self._upos
        if given:
            columns = kept_tags.with_given(columns, given, "upos" if tags_are_upos else "tag")
        if options.offsets and offsets:
            columns["start"], columns["end"] = offsets
        tags = [prose.tags for prose in documents or ()]
        return WRITERS[format](
            Tagged(
                batch,
                options,
                segment_stops,
                columns,
                tags_are_upos,
                ends,
                tokens,
                found.tokens,
                alternatives,
                offsets,
                tags,
            )
        )

    def render(self, batch: Batch) -> Output:
        """Returns a batch's output. An error names the unit that caused it."""
        try:
            return self._render(batch)
        except TaggerError as error:
            if not batch.units or str(error).startswith(first_line(batch.units[0]).source):
                raise
            for unit in batch.units:
                try:
                    self._render(batch._replace(units=[unit]))
                except TaggerError as cause:
                    raise first_line(unit).error(str(cause)) from None
            raise

    def _outputs(self, batches: Iterable[Batch], jobs: int) -> Iterator[Output]:
        """Tags the batches, whose outputs must all have one header."""
        batches = notices.noting_lost_rows(batches, self.options)
        batches = notices.noting_unseen_script(batches, self._engine)
        batches = numbered(batches)
        if jobs == 1:
            outputs: Iterator[Output] = map(self.render, batches)
        else:
            from .jobs import in_processes

            outputs = in_processes(self.render, batches, jobs)
        header = None
        for output in outputs:
            if header not in (None, output.header):
                raise TaggerError(
                    "the inputs do not all have the same fields, so one table cannot hold them; use --format jsonl"
                )
            header = output.header
            yield output
        if header is None and self.options.format in ("parquet", "html", "vrt"):
            yield self.render(Batch("text", []))

    def stream(self, batches: Iterable[Batch], jobs: int = 1) -> Iterator[bytes]:
        """Yields the output of the batches, in order."""
        outputs = self._outputs(batches, jobs)
        if self.options.format == "parquet":
            yield from as_parquet(output.body for output in outputs)
            return
        has_body = False
        for number, output in enumerate(outputs):
            has_body = has_body or bool(output.body)
            yield output.body if number else output.header + output.body
        if self.options.format == "vrt":
            yield vertical.FILE_END * has_body + vertical.END
        if self.options.format == "html":
            from ..explain.tagged_text import PAGE_END

            yield PAGE_END.encode()
