"""A Tagger behind NLTK's tagger interface."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from nltk.jsontags import register_tag
from nltk.metrics import ConfusionMatrix
from nltk.tag.sequential import SequentialBackoffTagger

from spacy_hmm_tagger.engine import Given, Labels, TaggedSentence, label_sentences
from spacy_hmm_tagger.errors import ModelFileError, TaggerError
from spacy_hmm_tagger.storage.atomic import PathLike
from spacy_hmm_tagger.tagger import Tagger
from spacy_hmm_tagger.tagsets.penn import TRACE
from spacy_hmm_tagger.tagsets.states import Column, Constraints
from spacy_hmm_tagger.text.normalise import as_tokens

from .functions import Tagged
from .json_models import decode_model, encode_model

if TYPE_CHECKING:
    from spacy_hmm_tagger.explain.trellis import Trellis


def _scorable(gold: Iterable[TaggedSentence]) -> list[Tagged]:
    """Returns (word, tag) pairs, without the traces that training drops too."""
    sentences = [[(token[0], token[1]) for token in sentence if token[1] != TRACE] for sentence in gold]
    if not any(sentences):
        raise TaggerError("there are no tags to score against")
    return sentences


@register_tag
class HMMTagger(SequentialBackoffTagger):
    """The bundled English model, or any `Tagger`, with the model's own tags. It can be another tagger's `backoff`.

    Args:
        tagger: The model to use. The default is the bundled one.
        column: "tag" for the model's own tags, or "upos".

    Examples:
        >>> HMMTagger().tag(["Birds", "sing", "."])
        [('Birds', 'NNS'), ('sing', 'VBP'), ('.', '.')]
    """

    json_tag = "nltk_adapters.HMMTagger"

    def __init__(self, tagger: Tagger | None = None, *, column: Column = "tag") -> None:
        if not isinstance(tagger, Tagger | None):
            raise TypeError("HMMTagger takes a Tagger; for a file use HMMTagger.load, for sentences HMMTagger.train")
        super().__init__()
        self._tagger, self._column = tagger or Tagger.load(), column
        engine = self._tagger.engine
        self._labeller = engine.decoder.labeller(Labels(engine.states.column(column), paired=True))
        self._last = threading.local()

    @classmethod
    def train(cls, tagged_sents: Iterable[TaggedSentence], method: str = "hmm", **options: Any) -> "HMMTagger":
        """Trains a new model.

        Args:
            tagged_sents: Sentences of (word, tag) pairs, such as `treebank.tagged_sents()`.
            method: As for `Tagger.train`.
            **options: As for `Tagger.train`.

        Returns:
            The trained tagger.

        Raises:
            TaggerError: There is nothing to learn from, or the method or an option is wrong.
        """
        return cls(Tagger.train(tagged_sents, method, **options))

    @classmethod
    def load(cls, path: PathLike, *, column: Column = "tag") -> "HMMTagger":
        """Opens a model file.

        Args:
            path: The file.
            column: "tag" for the model's own tags, or "upos".

        Returns:
            A tagger for that model.

        Raises:
            ModelFileError: The file is not a model, or it is damaged.
        """
        return cls(Tagger.load(path), column=column)

    def save(self, path: PathLike) -> None:
        """Writes the model to a file, whole or not at all.

        Args:
            path: The file.
        """
        self._tagger.save(path)

    def encode_json_obj(self) -> dict[str, str]:
        """Serves `nltk.jsontags.JSONTaggedEncoder`.

        Returns:
            A JSON object that holds the whole model.
        """
        return {**encode_model(self._tagger), "column": self._column}

    @classmethod
    def decode_json_obj(cls, obj: Any) -> "HMMTagger":
        """Serves `nltk.jsontags.JSONTaggedDecoder`. It runs no code from the JSON.

        Args:
            obj: What `encode_json_obj` gave.

        Returns:
            The tagger.

        Raises:
            ModelFileError: The object is damaged, or too new.
        """
        tagger = decode_model(obj)
        if obj.get("column") not in ("tag", "upos"):
            raise ModelFileError('the JSON is damaged: its "column" must be "tag" or "upos"')
        return cls(tagger, column=obj["column"])

    @property
    def tagger(self) -> Tagger:
        """Returns the `Tagger` behind this one."""
        return self._tagger

    def __getstate__(self) -> tuple[Tagger, Column]:
        return self._tagger, self._column

    def __setstate__(self, state: tuple[Tagger, Column]) -> None:
        HMMTagger.__init__(self, state[0], column=state[1])

    def __repr__(self) -> str:
        return f"<HMMTagger of {self._tagger!r}>"

    def tag(self, tokens: Iterable[str], *, constraints: Constraints | None = None) -> Tagged:
        """Tags one sentence.

        Args:
            tokens: The tokens of one sentence, or of several in a row.
            constraints: The tags that are allowed at some positions, as for `Tagger.tag`.

        Returns:
            A (token, tag) pair for each token.

        Raises:
            TypeError: `tokens` is one string, or a token is not a string.
            TaggerError: A constraint names a position or a tag that does not exist.
        """
        if constraints is None:
            return self._labeller.one(tokens)
        words = as_tokens(tokens)
        return list(zip(words, self._tagger.tag(words, column=self._column, constraints=constraints), strict=True))

    def tag_sents(self, sentences: Iterable[Iterable[str]], *, threads: int = 1) -> list[Tagged]:
        """Tags many sentences.

        Args:
            sentences: Each sentence's tokens.
            threads: How many threads share the work.

        Returns:
            What `tag` gives for each sentence.

        Raises:
            TypeError: A sentence is one string, or a token is not a string.
        """
        return label_sentences(self._labeller, sentences, threads)

    def choose_tag(self, tokens: Sequence[str], index: int, history: list[str]) -> str:
        """Tags one token, for a tagger that backs off to this one.

        NLTK asks once a token, with one `history` list a sentence, so the sentence is decoded only once.

        Args:
            tokens: The whole sentence.
            index: The token's position.
            history: The tags so far. They do not affect the answer.

        Returns:
            The token's tag.
        """
        last = vars(self._last)
        is_same_pass = last.get("history") is history and last["tokens"] is tokens and index > last["index"]
        if not is_same_pass and last.get("words") != (words := as_tokens(tokens)):
            last.update(tagged=self.tag(words), words=words)
        last.update(history=history, tokens=tokens, index=index)
        return str(last["tagged"][index][1])

    def tag_with_confidence(
        self, tokens: Iterable[str], *, constraints: Constraints | None = None
    ) -> list[tuple[str, str, float]]:
        """Tags one sentence, and says how sure each tag is.

        Args:
            tokens: The tokens of one sentence, or of several in a row.
            constraints: The tags that are allowed at some positions, as for `Tagger.tag`.

        Returns:
            A (token, tag, probability) triple for each token.

        Raises:
            TaggerError: The model's method has no probabilities, or a constraint is wrong.
        """
        words = as_tokens(tokens)
        found = self._tagger.confidence(words, column=self._column, constraints=constraints)
        return [(word, *pair) for word, pair in zip(words, found, strict=True)]

    def nbest(
        self, tokens: Iterable[str], n: int = 5, *, constraints: Constraints | None = None
    ) -> list[tuple[Tagged, float]]:
        """Finds the likeliest ways to tag a sentence.

        Args:
            tokens: The tokens of one sentence, or of several in a row.
            n: How many are wanted, as for `Tagger.nbest`.
            constraints: The tags that are allowed at some positions, as for `Tagger.tag`.

        Returns:
            Up to n (tagged sentence, probability) pairs, likeliest first.

        Raises:
            TaggerError: The model's method has no probabilities, or `n` is out of range.
        """
        words = as_tokens(tokens)
        found = self._tagger.nbest(words, n, column=self._column, constraints=constraints)
        return [(list(zip(words, tags, strict=True)), probability) for tags, probability in found]

    def explain(self, tokens: Iterable[str], *, constraints: Constraints | None = None) -> "Trellis":
        """Shows why each tag was chosen.

        Args:
            tokens: The tokens of one sentence.
            constraints: The tags that are allowed at some positions, as for `Tagger.tag`.

        Returns:
            The Viterbi trellis, which prints as a table and draws itself in Jupyter.

        Raises:
            TaggerError: There are no tokens, or more than 200.
        """
        return self._tagger.explain(tokens, column=self._column, constraints=constraints)

    def with_lexicon(self, lexicon: Mapping[str, Given] | PathLike, *, ignore_case: bool = False) -> "HMMTagger":
        """Limits some words to the tags that are listed for them.

        Args:
            lexicon: A mapping from words to tags, or a file, as for `Tagger.with_lexicon`.
            ignore_case: Whether these entries match in any letter case.

        Returns:
            A new tagger. This one stays as it is.

        Raises:
            TaggerError: The lexicon has a tag that the model lacks.
        """
        return type(self)(self._tagger.with_lexicon(lexicon, ignore_case=ignore_case), column=self._column)

    def update(self, tagged_sents: Iterable[TaggedSentence], weight: float = 1) -> "HMMTagger":
        """Trains further.

        Args:
            tagged_sents: Sentences of (word, tag) pairs.
            weight: How many times each of them counts.

        Returns:
            A new tagger. This one stays as it is, since NLTK caches its scores.

        Raises:
            TaggerError: The model's method cannot be trained further.
        """
        return type(self)(self._tagger.update(tagged_sents, weight), column=self._column)

    def accuracy(self, gold: Iterable[TaggedSentence]) -> float:
        """Scores the tagger.

        Args:
            gold: Sentences of (word, tag) pairs. The Penn Treebank's `-NONE-` traces are left out.

        Returns:
            The share of tokens whose tag is right.

        Raises:
            TaggerError: `gold` holds no tags.
        """
        return float(super().accuracy(_scorable(gold)))

    def confusion(self, gold: Iterable[TaggedSentence]) -> ConfusionMatrix:
        """Counts which tags are taken for which. NLTK's `precision`, `recall` and `f_measure` rest on this.

        Args:
            gold: Sentences of (word, tag) pairs. The Penn Treebank's `-NONE-` traces are left out.

        Returns:
            NLTK's confusion matrix.

        Raises:
            TaggerError: `gold` holds no tags.
        """
        return super().confusion(_scorable(gold))
