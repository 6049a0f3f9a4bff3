"""Tells `spacy train` from a user's own loop, which spaCy has no public way to do."""

import inspect


def is_under_spacy_train() -> bool:
    """Says whether spaCy's training loop is among the callers. If a release moves it, the only cost is a warning."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__") != "spacy.training.loop":
        frame = frame.f_back
    return frame is not None
