"""The one path from tokens, as users give them, to states, confidences and lattices."""

from ..models.base import Model
from ..native import kernel
from ..respelling.respeller import Respeller
from .contract import Decoder
from .lexicon import UserLexicon


def make_decoder(model: Model, lexicon: UserLexicon, needs_pos: bool, respeller: Respeller | None) -> Decoder:
    """Returns the compiled decoder, or the reference if the install has no kernel."""
    if compiled := kernel("decoding._decoder"):
        return compiled.CompiledDecoder(model, lexicon, needs_pos, respeller)
    from .reference import ReferenceDecoder

    return ReferenceDecoder(model, lexicon, needs_pos, respeller)
