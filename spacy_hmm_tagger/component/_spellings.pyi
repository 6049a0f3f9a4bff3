import numpy as np
from spacy.strings import StringStore

class Spellings:
    def words(self, orths: np.ndarray, strings: StringStore) -> list[str]: ...
