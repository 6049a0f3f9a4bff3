"""`hmm-tagger info`."""

from typing import Annotated

import typer

from .. import __version__
from ..errors import TaggerError
from ..explain.table import printable
from ..languages.installed import installed_model
from ..native import is_compiled
from ..storage.resources import read_resource
from . import options as shared


def info(
    model: shared.Model = None,
    lang: shared.Lang = None,
    spacy_config: Annotated[
        bool, typer.Option("--spacy-config", help="Print the config for `spacy train` instead.")
    ] = False,
) -> None:
    """Show a model's card, and whether the kernel is compiled."""
    if spacy_config:
        if model or lang:
            raise TaggerError("--spacy-config goes without --model and --lang; give spacy train the option --nlp.lang")
        print(*read_resource("configs/tagger.cfg").decode().splitlines(), sep="\n")
        return
    tagger = shared.load_tagger(model, lang=lang)
    engine = tagger.engine
    card = engine.card
    by_rules = "cut by spaCy's rules" + ", as its corpus corrects them" * bool(engine.contents.token_habits)
    facts = {
        "spacy-hmm-tagger": __version__,
        "kernel": "compiled" if is_compiled() else "missing, so the slow Python reference is used",
        "model": str(model or (lang and installed_model(lang)) or "bundled"),
        "method": tagger.method,
        "language": tagger.lang or "not given",
        **{name: card[name] for name in ("author", "licence") if card.get(name)},
        "training tokens": f"{card['tokens']:,}",
        "UPOS": "yes" if tagger.has_upos else "no",
        "lemmas": "yes" if "lemma" in engine.columns else "no",
        "features": "yes" if "morph" in engine.columns else "no",
        "raw text": "cut by its own segmenter" if engine.contents.segmenter else by_rules,
        f"{len(tagger.tags)} tags": " ".join(tagger.tags),
    }
    for line in [*(f"{name}: {value}" for name, value in facts.items()), "", *card["description"].splitlines()]:
        print(printable(line, 100_000))
