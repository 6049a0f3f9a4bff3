from importlib.metadata import version

from ..backend import Backend
from ..explain.table import printable
from ..native import is_compiled
from . import options as shared


def info(model: shared.Model = None) -> None:
    """Show a model's card, and whether the kernel is compiled."""
    tagger = shared.load_tagger(model)
    card = Backend(tagger).card
    facts = {
        "spacy-hmm-tagger": version("spacy-hmm-tagger"),
        "kernel": "compiled" if is_compiled() else "missing, so the slow Python reference is used",
        "model": str(model or "bundled"),
        "method": tagger.method,
        "language": tagger.lang or "not given",
        "training tokens": f"{card['tokens']:,}",
        "UPOS": "yes" if tagger.has_upos else "no",
        f"{len(tagger.tags)} tags": " ".join(tagger.tags),
    }
    for line in [*(f"{name}: {value}" for name, value in facts.items()), "", *card["description"].splitlines()]:
        print(printable(line, 100_000))
