"""Runs some routes under Cachegrind for instructions.py, which it tells each one's process and number of tokens.

It imports only the package, since it may be another release's. Each route has a child of its own, forked once all are
loaded. Cachegrind gives a child its parent's count too, so the first child does nothing.
"""

import gc
import json
import os
import sys
from collections import deque
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from spacy_hmm_tagger import Tagger


def _route(name: str, model: str) -> Callable[[Any], Any]:
    if name == "annotate":
        return Tagger.load(model or None).annotate
    route: Callable[[Any], Any]
    if name == "ready pipeline":
        route = import_module("spacy_hmm_tagger").load()
    else:
        route = getattr(import_module("nltk_adapters"), name)
    return route


def main(jobs: list[list[str]]) -> None:
    """A job is a route's name, its input file, and a model file or an empty string."""
    passes: list[tuple[Callable[[Any], Any], list[Any]]] = [(len, [])]
    for name, path, model in jobs:
        route, items = _route(name, model), json.loads(Path(path).read_text("utf-8"))
        route(items[0])  # so that lazy loading is not counted
        passes.append((route, items))
    sizes = [sum(len(item.split() if isinstance(item, str) else item) for item in items) for _, items in passes]
    gc.collect()
    gc.freeze()
    children = []
    for route, items in passes:
        if not (child := os.fork()):
            deque(map(route, items), maxlen=0)
            os._exit(0)
        if os.waitpid(child, 0)[1]:
            sys.exit("a route failed")
        children.append(child)
    print(json.dumps(list(zip(children, sizes, strict=True))))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
