"""What a model holds, running its stages, and training them. `stages.py` has the way from a string to lemmas.

`Tagger`, the spaCy components, the NLTK functions and the command line use the core only through these names.
"""

from ..decoding.batches import batched, label_sentences, threads_for
from ..decoding.contract import Allowed, Labeller, Labels, SentenceLabeller
from ..decoding.lexicon import Given
from ..learning.training_set import TaggedSentence
from ..models import METHODS, check_method, check_options
from ..tables.records import named
from .contents import BUNDLED_MODEL
from .stages import Engine

__all__ = [
    "BUNDLED_MODEL",
    "METHODS",
    "Allowed",
    "Engine",
    "Given",
    "Labeller",
    "Labels",
    "SentenceLabeller",
    "TaggedSentence",
    "batched",
    "check_method",
    "check_options",
    "label_sentences",
    "named",
    "threads_for",
]
