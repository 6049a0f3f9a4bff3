"""A Tagger behind NLTK's tagger interface."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from nltk.tag.sequential import SequentialBackoffTagger

from spacy_hmm_tagger.backend import Backend, Labels, TaggedSentence, label_sentences
from spacy_hmm_tagger.storage.atomic import PathLike
from spacy_hmm_tagger.tagger import Tagger
from spacy_hmm_tagger.tagsets.states import Column, Constraints
from spacy_hmm_tagger.text.normalise import as_tokens

from .functions import Tagged

if TYPE_CHECKING:
    from spacy_hmm_tagger.explain.trellis import Trellis


class HMMTagger(SequentialBackoffTagger):
    """The bundled English model, or any `Tagger`, with the model's own tags. It can be another tagger's `backoff`.

    >>> HMMTagger().tag(["Birds", "sing", "."])
    [('Birds', 'NNS'), ('sing', 'VBP'), ('.', '.')]
    """

    def __init__(self, tagger: Tagger | None = None, *, column: Column = "tag") -> None:
        if not isinstance(tagger, Tagger | None):
            raise TypeError("HMMTagger takes a Tagger; for a file use HMMTagger.load, for sentences HMMTagger.train")
        super().__init__()
        self._tagger, self._column = tagger or Tagger.load(), column
        backend = Backend(self._tagger)
        self._labeller = backend.labeller(Labels(backend.states.column(column), paired=True))
        self._last = threading.local()

    @classmethod
    def train(cls, tagged_sents: Iterable[TaggedSentence], method: str = "hmm", **options: Any) -> "HMMTagger":
        """Takes what `Tagger.train` takes."""
        return cls(Tagger.train(tagged_sents, method, **options))

    @classmethod
    def load(cls, path: PathLike, *, column: Column = "tag") -> "HMMTagger":
        return cls(Tagger.load(path), column=column)

    def save(self, path: PathLike) -> None:
        self._tagger.save(path)

    @property
    def tagger(self) -> Tagger:
        return self._tagger

    def __getstate__(self) -> tuple[Tagger, Column]:
        return self._tagger, self._column

    def __setstate__(self, state: tuple[Tagger, Column]) -> None:
        HMMTagger.__init__(self, state[0], column=state[1])

    def __repr__(self) -> str:
        return f"<HMMTagger of {self._tagger!r}>"

    def tag(self, tokens: Iterable[str], *, constraints: Constraints | None = None) -> Tagged:
        if constraints is None:
            return self._labeller.one(tokens)
        words = as_tokens(tokens)
        return list(zip(words, self._tagger.tag(words, column=self._column, constraints=constraints), strict=True))

    def tag_sents(self, sentences: Iterable[Iterable[str]], *, threads: int = 1) -> list[Tagged]:
        return label_sentences(self._labeller, sentences, threads)

    def choose_tag(self, tokens: Sequence[str], index: int, history: list[str]) -> str:
        """NLTK asks once a token, with one `history` list a sentence; the sentence is decoded once."""
        last = vars(self._last)
        is_same_pass = last.get("history") is history and last["tokens"] is tokens and index > last["index"]
        if not is_same_pass and last.get("words") != (words := as_tokens(tokens)):
            last.update(tagged=self.tag(words), words=words)
        last.update(history=history, tokens=tokens, index=index)
        return str(last["tagged"][index][1])

    def tag_with_confidence(
        self, tokens: Iterable[str], *, constraints: Constraints | None = None
    ) -> list[tuple[str, str, float]]:
        """(word, tag, the tag's probability)."""
        words = as_tokens(tokens)
        found = self._tagger.confidence(words, column=self._column, constraints=constraints)
        return [(word, *pair) for word, pair in zip(words, found, strict=True)]

    def nbest(
        self, tokens: Iterable[str], n: int = 5, *, constraints: Constraints | None = None
    ) -> list[tuple[Tagged, float]]:
        """Up to n (tagged sentence, probability), likeliest first."""
        words = as_tokens(tokens)
        found = self._tagger.nbest(words, n, column=self._column, constraints=constraints)
        return [(list(zip(words, tags, strict=True)), probability) for tags, probability in found]

    def explain(self, tokens: Iterable[str], *, constraints: Constraints | None = None) -> "Trellis":
        return self._tagger.explain(tokens, column=self._column, constraints=constraints)

    def with_lexicon(self, lexicon: Mapping[str, str | Iterable[str]] | PathLike) -> "HMMTagger":
        return type(self)(self._tagger.with_lexicon(lexicon), column=self._column)

    def update(self, tagged_sents: Iterable[TaggedSentence], weight: float = 1) -> "HMMTagger":
        """A new tagger; this one stays as it is, since NLTK caches its scores."""
        return type(self)(self._tagger.update(tagged_sents, weight), column=self._column)
