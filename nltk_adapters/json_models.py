"""A model as a JSON string, for `nltk.jsontags`. It is the model's file in Base64, so reading it runs no code."""

from base64 import b64decode, b64encode
from typing import Any

from spacy_hmm_tagger.errors import ModelFileError
from spacy_hmm_tagger.tagger import Tagger


def encode_model(tagger: Tagger) -> dict[str, str]:
    """Makes a JSON object with the one key "model", to which the caller may add."""
    return {"model": b64encode(tagger.to_bytes()).decode()}


def decode_model(encoded: Any) -> Tagger:
    """Reads what `encode_model` made, and raises `ModelFileError` for anything else."""
    try:
        data = b64decode(encoded["model"], validate=True)
    except (KeyError, TypeError, ValueError):
        raise ModelFileError('the JSON is damaged: it needs an object whose "model" is a model in Base64') from None
    return Tagger.from_bytes(data)
