from ...features._dictionary import Dictionary
from . import context

class ContextWeights:
    def __init__(self, context: context.ContextWeights, states: int, beam: float) -> None: ...

class LexicalWeights:
    def __init__(self, context: context.ContextWeights, dictionary: Dictionary | None) -> None: ...
