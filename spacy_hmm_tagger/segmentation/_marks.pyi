from typing import Any

def possible_ends(
    words: Any, proposed: Any, start: int, stop: int, abbreviations: frozenset[str] | None
) -> list[tuple[int, bool]]: ...
