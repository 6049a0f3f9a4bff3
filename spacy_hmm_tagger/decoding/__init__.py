"""The one path from tokens, as users give them, to states, confidences and lattices."""

from ..models.base import Model
from ..native import kernel
from ..respelling.respeller import Respeller
from .contract import Decoder
from .lexicon import UserLexicon
from .parts import Vocabulary, with_lexicon


def make_decoder(
    model: Model,
    lexicon: UserLexicon,
    needs_pos: bool,
    respeller: Respeller | None,
    vocabulary: Vocabulary | None = None,
) -> Decoder:
    """Makes the compiled decoder, or the reference if there is no kernel. With no `vocabulary`, tokens stay whole."""
    vocabulary = vocabulary and with_lexicon(vocabulary, lexicon)
    if compiled := kernel("decoding._decoder"):
        return compiled.CompiledDecoder(model, lexicon, needs_pos, respeller, vocabulary)
    from .reference import ReferenceDecoder

    return ReferenceDecoder(model, lexicon, needs_pos, respeller, vocabulary)
