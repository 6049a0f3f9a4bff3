from ...features._words import KnownWords
from . import transitions

class Transitions:
    def __init__(self, source: transitions.Transitions, same_words: KnownWords | None = None) -> None: ...
