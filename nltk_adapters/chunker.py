"""A span model behind NLTK's chunker interface."""

from collections.abc import Iterable, Sequence
from typing import Any

from nltk.chunk.api import ChunkParserI
from nltk.jsontags import register_tag
from nltk.tree import Tree

from spacy_hmm_tagger.errors import TaggerError
from spacy_hmm_tagger.storage.atomic import PathLike
from spacy_hmm_tagger.tagger import Tagger, Token
from spacy_hmm_tagger.text.normalise import as_tokens

from .json_models import decode_model, encode_model


def _labelled(sentence: Tree | Sequence[Sequence[str]]) -> list[tuple[Any, str]]:
    """Returns (token, IOB label) pairs, from a chunk tree or from NLTK's (word, pos, label) triples."""
    if not isinstance(sentence, Tree):
        return [(tuple(row[:2]) if len(row) == 3 else row[0], row[-1]) for row in sentence]
    labelled = []
    for child in sentence:
        if isinstance(child, Tree):
            labelled += [
                (leaf, f"{'I' if place else 'B'}-{child.label()}") for place, leaf in enumerate(child.leaves())
            ]
        else:
            labelled.append((child, "O"))
    return labelled


@register_tag
class HMMChunker(ChunkParserI):
    """Finds chunks, entities or fields in words or in (word, pos) pairs.

    Args:
        tagger: A model that was trained on IOB labels.

    Raises:
        TaggerError: The model's tags are not IOB labels.
    """

    json_tag = "nltk_adapters.HMMChunker"

    def __init__(self, tagger: Tagger) -> None:
        if not tagger.engine.states.is_iob:
            raise TaggerError("a chunker needs a model trained on IOB labels or on trees with chunks in them")
        self.tagger = tagger

    @classmethod
    def train(
        cls, sentences: Iterable[Tree | Sequence[Sequence[str]]], method: str = "hmm", **options: Any
    ) -> "HMMChunker":
        """Trains a new chunker.

        Args:
            sentences: Chunk trees, or sentences of (word, label) pairs or (word, pos, label) triples.
            method: As for `Tagger.train`.
            **options: As for `Tagger.train`.

        Returns:
            The trained chunker.

        Raises:
            TaggerError: The sentences hold no chunks, or the method or an option is wrong.
        """
        return cls(Tagger.train(map(_labelled, sentences), method, **options))

    @classmethod
    def load(cls, path: PathLike) -> "HMMChunker":
        """Opens a model file.

        Args:
            path: The file.

        Returns:
            A chunker for that model.

        Raises:
            ModelFileError: The file is not a model, or it is damaged.
        """
        return cls(Tagger.load(path))

    def save(self, path: PathLike) -> None:
        """Writes the model to a file, whole or not at all.

        Args:
            path: The file.
        """
        self.tagger.save(path)

    def encode_json_obj(self) -> dict[str, str]:
        """Serves `nltk.jsontags.JSONTaggedEncoder`.

        Returns:
            A JSON object that holds the whole model.
        """
        return encode_model(self.tagger)

    @classmethod
    def decode_json_obj(cls, obj: Any) -> "HMMChunker":
        """Serves `nltk.jsontags.JSONTaggedDecoder`. It runs no code from the JSON.

        Args:
            obj: What `encode_json_obj` gave.

        Returns:
            The chunker.

        Raises:
            ModelFileError: The object is damaged, or too new.
        """
        return cls(decode_model(obj))

    def parse(self, tokens: Iterable[Token]) -> Tree:
        """Finds the chunks of one sentence.

        Args:
            tokens: Words, or (word, pos) pairs if the model was trained with those.

        Returns:
            A tree of depth two, with a subtree for each chunk.

        Raises:
            TypeError: `tokens` is one string.
        """
        leaves = as_tokens(tokens)
        children: list[Any] = []
        done = 0
        for start, end, label in self.tagger.spans(leaves):
            children += [*leaves[done:start], Tree(label, leaves[start:end])]
            done = end
        return Tree("S", children + leaves[done:])
