"""`hmm-tagger explain`."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import TaggerError
from ..storage.atomic import atomic_write
from . import options as shared
from .outputs import bears, check_output, check_replaceable, model_inputs
from .terminal import print_table

_STYLES = {"best": "bold blue", "runner-up": "dark_orange", "": "dim"}


def _constraints(fixes: list[str]) -> dict[int, set[str]]:
    constraints: dict[int, set[str]] = {}
    for fix in fixes:
        position, _, tag = fix.partition("=")
        if not position.isdecimal() or not tag:
            raise TaggerError(f"--fix takes POSITION=TAG, such as 0=NN, not {fix!r}")
        constraints.setdefault(int(position), set()).add(tag)
    return constraints


def explain(
    text: Annotated[list[str], typer.Argument(help="One sentence.")],
    model: shared.Model = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Draw it to this SVG file instead.")] = None,
    fix: Annotated[
        list[str] | None, typer.Option(help="POSITION=TAG, counted from 0; repeat to allow several.")
    ] = None,
    tokens: Annotated[bool, typer.Option("--tokens", help="Split at spaces only, as for a table file.")] = False,
    column: shared.ColumnToShow = shared.TagColumn.xpos,
    lexicon: shared.Lexicon = None,
    encoding: shared.Encoding = None,
    lang: shared.Lang = None,
    segmenter: shared.Segmentation = shared.Segmenter.auto,
    force: shared.Force = False,
    ignore_case: shared.IgnoreCase = False,
    as_typed: shared.AsTyped = False,
) -> None:
    """Show the trellis: each word's candidates, their scores, the best path and the runner-up."""
    check_output(output, [*model_inputs(model, lang), lexicon])
    check_replaceable(output, bears(b"<title>Viterbi trellis</title>"), "a picture of a trellis", force)
    if output and output.suffix.lower() in (".png", ".pdf", ".jpg"):
        raise TaggerError("the picture is an SVG; name a file that ends in .svg")
    tagger = shared.load_tagger(model, lexicon, encoding, lang, segmenter, ignore_case, as_typed)
    sentence = shared.decoded_argument(" ".join(text))
    words, spaces = sentence.split(), None
    if not tokens and (tagger.lang or tagger.method != "bigram"):
        words, _, spaces, _ = tagger.engine.tokenise([sentence], lang)
    engine, shown = tagger.engine, shared.model_column(column)
    trellis = engine.explain(words, spaces, engine.states.allowed(_constraints(fix or []), shown), shown)
    if output:
        with atomic_write(output) as stream:
            stream.write(trellis.to_svg().encode())
    else:
        rows = trellis.rows()
        print_table(rows, left=3, styles=[_STYLES[row[-1]] for row in rows[1:]])
        print(f"\nScores are {'probabilities' if trellis.is_exact else 'natural logs'}.")
    print(*trellis.summary(), sep="\n")
    if not output and (legend := trellis.legend()):
        print("", *legend, sep="\n")
