from collections.abc import Callable, Mapping

from ..lattice import Lattice
from .base import Query, Solution

class Search:
    def lattice_for(self, query: Query) -> Lattice: ...

class ScoringSearch(Search):
    def __init__(
        self, solve: Callable[[list[str], Mapping[int, frozenset[int]], list[str] | None], Solution], state_count: int
    ) -> None: ...
