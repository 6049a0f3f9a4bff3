"""`hmm-tagger info`."""

from .. import __version__
from ..backend import Backend, model_file
from ..explain.table import printable
from ..native import is_compiled
from . import options as shared


def info(model: shared.Model = None, lang: shared.Lang = None) -> None:
    """Show a model's card, and whether the kernel is compiled."""
    tagger = shared.load_tagger(model, lang=lang)
    backend = Backend(tagger)
    card = backend.card
    facts = {
        "spacy-hmm-tagger": __version__,
        "kernel": "compiled" if is_compiled() else "missing, so the slow Python reference is used",
        "model": str(model or (model_file(lang) if "treebank" in card else "bundled")),
        "method": tagger.method,
        "language": tagger.lang or "not given",
        "training tokens": f"{card['tokens']:,}",
        "UPOS": "yes" if tagger.has_upos else "no",
        "lemmas": "yes" if backend.has("lemma") else "no",
        "features": "yes" if backend.has("morph") else "no",
        f"{len(tagger.tags)} tags": " ".join(tagger.tags),
    }
    for line in [*(f"{name}: {value}" for name, value in facts.items()), "", *card["description"].splitlines()]:
        print(printable(line, 100_000))
