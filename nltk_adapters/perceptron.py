"""What `PerceptronTagger()` gives while NLTK is patched."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any

from nltk.tag.perceptron import PerceptronTagger

from spacy_hmm_tagger.tagger import Tagger

from .functions import pos_tag

_WEIGHTS = ("model", "tagdict", "classes")
_PRETRAINED_ENGLISH = {"lang": "eng", "loc": None}


class _Unpatched(PerceptronTagger):
    """The patch leaves subclasses alone, so this loads NLTK's own model."""


class HMMPerceptron(PerceptronTagger):
    """Gives `pos_tag`'s tags. If it is asked for a perceptron's weights, as `train` does, it becomes NLTK's tagger."""

    def tag(self, tokens: Iterable[str], return_conf: bool = False, use_tagdict: bool = True) -> list[Any]:
        """Takes NLTK's arguments. There is no dictionary of tags to switch off, so `use_tagdict` changes nothing."""
        tagged = pos_tag(tokens)
        if not return_conf:
            return tagged
        found = Tagger.load().confidence([word for word, _ in tagged])
        return [(*pair, probability) for pair, (_, probability) in zip(tagged, found, strict=True)]

    def __getattr__(self, name: str) -> Any:
        if name not in _WEIGHTS:
            raise AttributeError(f"'PerceptronTagger' object has no attribute {name!r}")
        warnings.warn(
            f"patch_nltk has no {name!r} to give, so this PerceptronTagger uses NLTK's own model from now on",
            stacklevel=2,
        )
        self.__dict__ = {**vars(_Unpatched()), **vars(self)}
        self.__class__ = PerceptronTagger
        return getattr(self, name)


def perceptron_replacements() -> dict[str, Callable[..., Any]]:
    """Replaces the constructor and not the class, which a library may have imported already."""
    nltk_init = PerceptronTagger.__init__

    def init(self: Any, load: bool = True, *arguments: Any, **options: Any) -> None:
        asked = dict(zip(_PRETRAINED_ENGLISH, arguments, strict=False)) | options
        is_ours = load and type(self) is PerceptronTagger and asked.items() <= _PRETRAINED_ENGLISH.items()
        nltk_init(self, load and not is_ours, *arguments, **options)
        if is_ours:
            for name in _WEIGHTS:
                delattr(self, name)
            self.__class__ = HMMPerceptron

    return {"__init__": init}
