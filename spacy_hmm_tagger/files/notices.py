"""Warns, once each, of input that is tagged but will not give what its user expects."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator

from ..corpus.formats.conllu import Block
from ..engine import Engine
from ..storage.code_pages import script_of
from .batch import Batch
from .options import Options
from .tagged import first_line

_SAMPLE_CHARACTERS, _ENOUGH_LETTERS = 2000, 20_000


def noting_lost_rows(batches: Iterable[Batch], options: Options) -> Iterator[Batch]:
    """CoNLL-U and TSV have no way to write a record with no tokens."""
    has_warned = options.format not in ("conllu", "tsv")
    for batch in batches:
        if not has_warned and batch.fields.names and (empty := [u for u in batch.units if not u.text.strip()]):
            cause = f"{options.format} leaves out rows with no text, such as this one; csv and jsonl keep them"
            warnings.warn(str(empty[0].line.error(cause)), stacklevel=2)
            has_warned = True
        yield batch


def _sample(batch: Batch) -> str:
    """Returns characters from all over a batch."""
    text = "".join("".join(unit.column("FORM")) if isinstance(unit, Block) else unit.text for unit in batch.units)
    return text[:: len(text) // _SAMPLE_CHARACTERS + 1]


def noting_unseen_script(batches: Iterable[Batch], engine: Engine) -> Iterator[Batch]:
    """Warns if most of the letters so far are of a script that the model has not seen."""
    scripts, is_settled = Counter[str](), False
    for batch in batches:
        if not is_settled:
            for character, count in Counter(_sample(batch)).items():
                scripts[script_of(character)] += count * character.isalpha()
            unseen = Counter({name: count for name, count in scripts.items() if count and name not in engine.scripts})
            is_settled = scripts.total() > _ENOUGH_LETTERS
            if engine.scripts and 2 * unseen.total() > scripts.total():
                name = unseen.most_common(1)[0][0].title().replace("Cjk", "Chinese")
                warnings.warn(
                    f"most of {first_line(batch.units[0]).source} is in the {name} script, which the model has not "
                    "seen. Name the text's language with --lang, after hmm-tagger download has fetched it",
                    stacklevel=2,
                )
                is_settled = True
        yield batch
