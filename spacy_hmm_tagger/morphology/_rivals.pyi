from typing import Any

from ..features.dictionary import Dictionary

def find_rivals(word: str, state: int, morph: int, own: str, reference: Dictionary, corpus: Any) -> dict[str, str]: ...
