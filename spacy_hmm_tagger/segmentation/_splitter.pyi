from collections.abc import Sequence

from .affixes import AffixTokeniser
from .tokenise import Tokens

class Splitter:
    def __init__(self, affix_rules: AffixTokeniser | None) -> None: ...
    def split(self, texts: Sequence[str]) -> Tokens: ...
