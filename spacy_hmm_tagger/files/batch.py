"""What the readers yield, and what is tagged and written at one go."""

from typing import Any, NamedTuple

from ..storage.lines import Line
from .records import Fields, Record


class Batch(NamedTuple):
    """Some units of one file: lines, paragraphs, CoNLL-U sentences or the records of a table."""

    kind: str  # "text", "tokens", "conllu", "vertical", "prose", or for a table its usual output: "csv" or "jsonl"
    units: list[Any]  # each a Line, a Block, Rows, a Passage or a Record
    first_number: int = 1  # that of its first unit, counted through all the files
    fields: Fields = Fields()
    arrow: Any = None  # the records as an Arrow table, if they go from Parquet to Parquet
    opens_file: bool = False
    follows_gap: bool = False  # whether the line before it is blank
    markup: str | None = None  # of the file that its passages are from

    @property
    def is_raw_text(self) -> bool:
        """Says whether the model is to find the tokens."""
        return self.kind not in ("tokens", "conllu", "vertical")

    def __reduce__(self) -> tuple[Any, ...]:
        """Named tuples are slow to pickle, so records go to another process as columns."""
        if not self.fields.names:
            return Batch, tuple(self)
        lines, rows = [tuple(unit.line) for unit in self.units], [unit.fields for unit in self.units]
        return _from_columns, (self.kind, lines, rows, *self[2:])


def _from_columns(kind: str, lines: list[tuple[Any, ...]], rows: list[dict[str, Any]], *rest: Any) -> Batch:
    return Batch(kind, list(map(Record, map(Line._make, lines), rows)), *rest)
