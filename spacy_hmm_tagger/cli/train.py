"""`hmm-tagger train`."""

import json
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from ..engine import METHODS, check_method
from ..engine.credit import credit_of, credited
from ..errors import TaggerError
from ..languages.conventions import conventions_of
from ..storage.code_pages import Expected
from ..storage.modelfile import MAGIC
from ..tagger import Tagger
from . import options as shared
from .outputs import bears, check_output, check_replaceable, corpus_inputs
from .terminal import progress_bar, say

_MOST_FILES_SHOWN = 5
_TOKENS_SHOWN = 6
_ARGUMENTS = ("tagged_sents", "method", "lang", "tag_map", "seed", "progress", "segmenter", "dictionary", "unlabelled")


def _first_tokens(sentence: list[tuple[Any, ...]]) -> str:
    shown = []
    for word, *tags in sentence[:_TOKENS_SHOWN]:
        fields = [*word, *tags] if isinstance(word, tuple) else [word, *tags]
        shown.append("/".join(field[:30] for field in fields if field))
    return " ".join(shown) + " ..." * (len(sentence) > _TOKENS_SHOWN)


def _method_options(settings: list[str]) -> dict[str, Any]:
    options = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals or name in _ARGUMENTS:
            raise TaggerError(f"--option takes NAME=VALUE for one of the method's own options, not {setting!r}")
        try:
            options[name.replace("-", "_")] = json.loads(value.lower())
        except ValueError:
            options[name.replace("-", "_")] = value
    return options


def train(
    sources: shared.Sources,
    output: Annotated[Path, typer.Option("--output", "-o", help="The model file to write.")],
    method: Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")] = "hmm",
    column: shared.ColumnToRead = None,
    tag_map: Annotated[Path | None, typer.Option(help="A file that gives each tag's UPOS.")] = None,
    lang: shared.Lang = None,
    option: Annotated[list[str] | None, typer.Option(help="NAME=VALUE, an option of the method.")] = None,
    base: Annotated[
        str | None, typer.Option("--from", help="Train this model further; 'bundled' is the English one.")
    ] = None,
    weight: Annotated[float, typer.Option(help="With --from, how much each new sentence counts.")] = 1,
    seed: shared.Seed = 0,
    encoding: shared.Encoding = None,
    columns: shared.Columns = None,
    labels: shared.Labels = None,
    skip_bad: shared.SkipBad = False,
    segmenter: shared.Segmentation = shared.Segmenter.auto,
    dictionary: Annotated[
        str | None, typer.Option(help="A file of word forms and their lemmas, or auto for simplemma's.")
    ] = None,
    force: shared.Force = False,
    sheet: shared.Sheet = None,
    unlabelled: Annotated[
        list[str] | None, typer.Option(help="A file or folder of raw text to learn from too; repeatable.")
    ] = None,
    author: Annotated[str | None, typer.Option(help="Who made the model, for its card.")] = None,
    licence: Annotated[str | None, typer.Option(help="The terms of the model's use, for its card.")] = None,
) -> None:
    """Train a model on tagged text."""
    from ..corpus.dictionaries import EncodedFile
    from ..corpus.sources import language_of
    from ..corpus.wordlists import read_tag_map
    from ..files.prose import read_texts

    check_method(method)
    credit = credit_of(author, licence)
    options = _method_options(option or [])
    option_files = [value for value in options.values() if isinstance(value, str) and os.path.isfile(value)]
    check_output(output, [*corpus_inputs(sources), tag_map, labels, dictionary, *option_files, *(unlabelled or [])])
    check_replaceable(output, bears(MAGIC), "a model", force)
    if (base and (option or lang or dictionary or unlabelled or method != "hmm")) or (not base and weight != 1):
        raise TaggerError(
            "--weight goes with --from; --method, --option, --dictionary, --unlabelled and --lang go without it"
        )
    old = Tagger.load(None if base == "bundled" else base) if base else None
    lang = old.lang if old else lang or language_of(sources)
    expected = Expected(encoding, conventions_of(lang).code_pages)
    mapping = read_tag_map(tag_map, expected) if tag_map else None
    with progress_bar("reading") as advance:
        reader = shared.CorpusReader(expected, columns, labels, skip_bad, sheet)
        readings = reader.readings(sources, column and column.value, "train")
        for reading in readings[:_MOST_FILES_SHOWN]:
            say(f"read {reading.source} as {reading.layout}: {_first_tokens(reading.sentences[0])}")
        sentences = [sentence for reading in readings for sentence in reading.sentences]
        advance("training")
        if old:
            tagger = old.update(sentences, weight, tag_map=mapping, progress=advance)
        else:
            options["dictionary"] = EncodedFile(dictionary, encoding) if dictionary else None
            tagger = Tagger.train(
                sentences,
                method,
                lang=lang,
                tag_map=mapping,
                seed=seed,
                progress=advance,
                segmenter=segmenter.value,
                unlabelled=read_texts(unlabelled, expected) if unlabelled else None,
                **options,
            )
    if credit:
        tagger = Tagger(credited(tagger.engine.contents, credit))
    tagger.save(output)
    if not tagger.has_upos and not tagger.engine.states.is_iob:
        say("warning: the tagset is not Penn's, Brown's or UD's, so pos_ will stay unset; --tag-map fills it")
    extras = [name for column, name in (("lemma", "lemmas"), ("morph", "features")) if column in tagger.engine.columns]
    learnt = ", ".join([f"{len(tagger.tags)} tags", *extras, *["a segmenter"] * bool(tagger.engine.contents.segmenter)])
    if unlabelled_words := tagger.engine.card.get("unlabelled") if unlabelled else None:
        say(f"the {unlabelled_words:,} words of unlabelled text helped on held-out sentences")
    say(f"wrote {output}: {learnt}, learnt from {sum(map(len, sentences)):,} tokens in {len(sentences):,} sentences")
