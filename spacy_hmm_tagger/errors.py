"""The errors that bad input raises. All are ValueErrors."""


class TaggerError(ValueError):
    """Input that the tagger cannot use; the message names the cause."""


class ModelFileError(TaggerError):
    """A model file that is damaged, truncated, too new or no model at all."""


class CorpusError(TaggerError):
    """A corpus, lexicon or other text file that cannot be read as it stands."""


class NoPathError(TaggerError):
    """Every tag sequence for a sentence has probability zero."""
