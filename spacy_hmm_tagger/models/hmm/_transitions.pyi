from ...features._words import Lexicon
from . import transitions

class Transitions:
    def __init__(self, source: transitions.Transitions, same_words: Lexicon | None = None) -> None: ...
