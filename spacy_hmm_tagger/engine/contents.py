"""Everything that a model file holds, and where such files are read."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..decoding.lexicon import UserLexicon
from ..errors import ModelFileError
from ..features.dictionary import Dictionary
from ..models import METHODS, model_factory
from ..models.base import Model
from ..morphology.analyser import Analyser
from ..respelling.respeller import Respeller
from ..segmentation.segmenter import Segmenter
from ..storage import modelfile
from ..storage.code_pages import script_of
from ..storage.resources import read_large_resource
from ..tables.rows import SparseRows
from ..tagsets.states import States

if TYPE_CHECKING:
    from ..segmentation.habits import TokenHabits

BUNDLED_MODEL = "data/english.hmm"
_EXAMPLES_A_TAG = 5
_LEAST_SHARE_OF_A_SCRIPT = 0.01
_CARD_TYPES = {"method": str, "lang": str | None, "tokens": int, "needs_pos": bool, "description": str}


def new_card(
    method: str, lang: str | None, tokens: int, *, needs_pos: bool = False, description: str = ""
) -> dict[str, Any]:
    """Returns what a model says about itself. `tokens` is how many it was trained on."""
    return {"method": method, "lang": lang, "tokens": tokens, "needs_pos": needs_pos, "description": description}


def scripts_of(vocabulary: Sequence[str]) -> list[str]:
    """Names the scripts that more than a few stray words of a vocabulary are in."""
    scripts = Counter[str]()
    for letter, count in Counter(word[0] for word in vocabulary if word[0].isalpha()).items():
        scripts[script_of(letter)] += count
    return sorted(script for script, count in scripts.items() if count >= _LEAST_SHARE_OF_A_SCRIPT * scripts.total())


def commonest_words(states: States, vocabulary: Sequence[str], counts: SparseRows) -> dict[str, list[str]]:
    """Returns a few words for each tag, from a word × state table."""
    by_tag: dict[str, Counter[str]] = {tag: Counter() for tag in states.tags[1:]}
    for row, state, count in zip(
        *(a.tolist() for a in (counts.entry_rows(), counts.columns, counts.values)), strict=True
    ):
        by_tag[states.tags[state]][vocabulary[row]] += count
    return {tag: [word for word, _ in words.most_common(_EXAMPLES_A_TAG)] for tag, words in by_tag.items()}


class Contents(NamedTuple):
    """A model with its card, the user's lexicon, its lemmas and features, and its segmenter."""

    model: Model
    card: Mapping[str, Any]
    lexicon: UserLexicon = UserLexicon()
    analyser: Analyser | None = None  # of lemmas and features
    segmenter: Segmenter | None = None  # without one, raw text is cut by spaCy's rules
    dictionary: Dictionary | None = None  # of word forms, which the model and the analyser share
    respeller: Respeller | None = None  # without one, words are read with the capitals and accents that were typed
    token_habits: "TokenHabits | None" = None  # how the corpus corrects spaCy's rules, if there is no segmenter

    def with_plain_rules(self) -> "Contents":
        """Drops all that the corpus taught about cutting raw text. The lexicon's words still stay whole."""
        return self._replace(segmenter=None, token_habits=None)

    def with_spellings(self, parts: modelfile.Parts) -> "Contents":
        """Sets the respeller from its stored parts, which are empty for a model that has none."""
        model, lang = self.model, self.card["lang"]
        respeller = Respeller(parts, model.states, model.counter(), self.dictionary, lang) if parts else None
        return self._replace(respeller=respeller)

    def as_typed(self) -> "Contents":
        """Switches respelling off. Emoji, handles and the like still get their fitting tags."""
        return self.with_spellings(self.respeller.parts | {"as_typed": True}) if self.respeller else self

    def to_bytes(self) -> bytes:
        """Returns a whole model file."""
        parts = {"card": self.card, "states": self.model.states.to_json(), **self.lexicon.to_parts()}
        if self.analyser:
            parts |= modelfile.nest("morphology", self.analyser.to_parts())
        if self.dictionary:
            parts |= modelfile.nest("dictionary", self.dictionary.to_parts())
        if self.segmenter:
            parts["segmenter"] = self.segmenter.packed
        if self.token_habits:
            parts |= modelfile.nest("token_habits", self.token_habits.to_parts())
        if self.respeller:
            parts |= modelfile.nest("spellings", self.respeller.parts)
        return modelfile.encode(parts | modelfile.nest("model", self.model.to_parts()))

    @classmethod
    def from_bytes(cls, data: bytes | memoryview, source: str) -> "Contents":
        """Reads what `to_bytes` gave. Messages call the file `source`."""
        parts = modelfile.decode(data, source)
        with modelfile.reading(source):
            card = parts["card"]
            if not all(isinstance(card[name], kind) for name, kind in _CARD_TYPES.items()):
                raise ValueError("its card is malformed")
            if card["method"] not in METHODS:
                raise ModelFileError(f"{source} uses the method {card['method']!r} of a newer release; upgrade")
            states = States.from_json(parts["states"])
            dictionary = Dictionary.from_parts(listed) if (listed := modelfile.within("dictionary", parts)) else None
            shared = {"dictionary": dictionary} if dictionary else {}
            model = model_factory(card["method"]).from_parts(modelfile.within("model", parts), states, **shared)
            morphology = modelfile.within("morphology", parts)
            analyser = Analyser.from_parts(morphology, states, dictionary) if morphology else None
            packed = modelfile.checked(parts["segmenter"], np.uint8, None) if "segmenter" in parts else None
            segmenter = None if packed is None else Segmenter(packed, card["lang"], dictionary)
            contents = cls(model, card, UserLexicon.from_parts(parts, states), analyser, segmenter, dictionary)
            if habits := modelfile.within("token_habits", parts):
                from ..segmentation.habits import TokenHabits

                contents = contents._replace(token_habits=TokenHabits.from_parts(habits))
            return contents.with_spellings(modelfile.within("spellings", parts))


def read_file(path: str) -> Contents:
    """Reads a model file. One that is too large, or does not begin as a model, is refused before it is read."""
    with open(path, "rb", buffering=0) as stream:
        if os.fstat(stream.fileno()).st_size > modelfile.MAX_BYTES:
            raise ModelFileError(f"{path} is larger than a model can be ({modelfile.MAX_BYTES >> 30} GiB)")
        data = stream.read(len(modelfile.MAGIC))
        if data == modelfile.MAGIC and stream.seekable():
            stream.seek(0)
            data = stream.readall()
        elif data == modelfile.MAGIC:
            with open(stream.fileno(), "rb", closefd=False) as pipe:
                data += pipe.read(modelfile.MAX_BYTES)
    return Contents.from_bytes(data, path)


def read_bundled() -> Contents:
    """Reads the bundled English model."""
    return Contents.from_bytes(read_large_resource(BUNDLED_MODEL), "the bundled model")
