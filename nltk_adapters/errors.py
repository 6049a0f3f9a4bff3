"""Why a sentence got no tree."""

from spacy_hmm_tagger.errors import TaggerError


class NoParseError(TaggerError):
    """The grammar derives none of the tag sequences that were tried."""


class ParseTimeoutError(TaggerError, TimeoutError):
    """The parser ran out of time."""
