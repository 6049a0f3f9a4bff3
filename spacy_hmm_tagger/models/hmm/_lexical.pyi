from ...features._dictionary import Dictionary
from .context import ContextWeights

class LexicalWeights:
    def __init__(self, context: ContextWeights, dictionary: Dictionary | None) -> None: ...
