"""The engine, which runs a model's stages in order.

    string ─▶ blocks ─▶ tokens ─▶ sentences ─▶ words ─▶ readings ─ HMM ─▶ tags ─▶ features ─▶ lemmas ─▶ one result

`annotate` goes the whole way, and `documents.py` puts the prose stage before it.
A caller that has tokens enters at `analyse`, and one that wants only tags leaves early, through a `labeller`.
A model with no learned segmenter has spaCy's tokens, and its HMM proposes the sentence ends.
"""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import accumulate, chain, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis import Analysis, Word
from ..decoding import make_decoder
from ..decoding.contract import Allowed, Labeller, Labels, SentenceLabeller
from ..decoding.parts import Vocabulary
from ..errors import TaggerError
from ..languages.conventions import conventions_of
from ..languages.lemma_rules import lemma_rules_of
from ..probabilities import Alternative, distributions, likeliest, require_probabilities
from ..prose.soft_hyphens import split_past_soft_hyphens
from ..segmentation.layout import blocks, has_line_break
from ..segmentation.segmenter import check_segmenter
from ..segmentation.sentences import TaggedSentences, ends_by_punctuation
from ..segmentation.tokenise import Tokens, tokeniser_for
from ..segmentation.typography import Listed
from ..sharing import cached_property
from ..storage.code_pages import Expected
from ..tables.records import Column, named, records
from ..text.normalise import as_tokens
from .contents import Contents, commonest_words, scripts_of
from .corrections import Corrections
from .multiword import collapse, expand, of_whole_tokens
from .own_tokens import corrected, listed_words

if TYPE_CHECKING:
    from ..explain.trellis import Trellis
    from ..segmentation.recutting import Split

MORPHOLOGY_COLUMNS = ("lemma", "morph")
# The search keeps a whole sentence in memory, and a text with no punctuation could be one sentence.
LONGEST_SENTENCE = 20_000
_SOFT_HYPHEN = "\xad"


class Engine:
    """A model, ready to run. It is not public. Threads may share it.

    Wherever a method takes `spaces`, they say for each token whether a space follows it. `allowed` maps a token's
    position to the only states that it may take.

    Attributes:
        contents: All that the model's file holds.
        states: The model's states, and the tags of each.
        card: The method, language, number of training tokens and description.
        needs_pos: Whether each token must be a (word, pos) pair.
        columns: Which of "lemma" and "morph" the model has learnt.
    """

    def __init__(self, contents: Contents) -> None:
        self.contents, self.model, self.card = contents, contents.model, contents.card
        self.states, self.needs_pos = contents.model.states, bool(contents.card["needs_pos"])
        self.decoder = make_decoder(
            contents.model, contents.lexicon, self.needs_pos, contents.respeller, _vocabulary(contents)
        )
        self.columns = contents.analyser.columns if contents.analyser else ()
        self._mend_lemmas = lemma_rules_of(self.card["lang"])
        self._settles_ends = self.model.finds_sentences and not self.states.is_iob
        self._tags, self._upos = (
            tuple(self.states.tags),
            tuple(self.states.column("upos")) if self.states.has_upos else None,
        )
        self._labellers: dict[str, Any] = {}
        self._splits_by_lang: dict[str, Split] = {}

    def segmenting_by(self, segmenter: str) -> "Engine":
        """Returns this engine for "auto", and for "rules" a twin that cuts raw text by spaCy's rules."""
        if segmenter == "auto":
            return self
        check_segmenter(segmenter)
        return self._with_rules

    @cached_property
    def _with_rules(self) -> "Engine":
        return Engine(self.contents.with_plain_rules())

    def annotate(self, text: str, split_multiword: bool = False) -> list[list[Word]]:
        """Takes a string to its sentences of words."""
        tokens = self.tokenise_text(text)
        analysis = self.analyse_text(tokens, columns=self.columns, split_multiword=split_multiword)
        return self.as_words(tokens, analysis)

    def as_words(self, tokens: Tokens, analysis: Analysis) -> list[list[Word]]:
        """Makes the sentences that users get."""
        fields: list[Column] = [
            (analysis.states, self._tags),
            (analysis.states, self._upos) if self._upos else None,
            analysis.lemmas,
            (analysis.morphs, self.morphs) if analysis.morphs is not None else None,
        ]
        if analysis.tokens is None:
            return records(Word, tokens.words, fields, tokens.starts, analysis.ends)
        written = [tokens.words[place] for place in analysis.tokens.tolist()]
        whole = chain.from_iterable(records(Word, written, fields, tokens.starts[analysis.tokens], analysis.ends))
        words = [w if w.text is text else w._replace(text=text) for w, text in zip(whole, analysis.words, strict=True)]
        return analysis.by_sentence(words)

    def tag_text(self, text: str, labels: Labels) -> list[list[tuple[str, Any]]]:
        """Takes a string to its sentences of (token, label) pairs."""
        analysis = self.analyse_text(self.tokenise_text(text))
        tags: Iterable[Any] = named(analysis.states, labels.by_state)
        if labels.by_word and analysis.normalised:
            tags = map(labels.by_word.get, analysis.normalised, tags)
        return analysis.by_sentence(list(zip(analysis.words, tags, strict=True)))

    def tokenise_text(self, text: str) -> Tokens:
        """Returns a text's tokens, with a segment for each block of its layout, and with starts in the whole text."""
        if not isinstance(text, str):
            check_text(text)
        if not has_line_break(text) and _SOFT_HYPHEN not in text:
            return self._split((text,))
        parts, part_starts = blocks(text)
        return self.tokenise(parts).shifted(part_starts)

    def tokenise(self, texts: Sequence[str], lang: str | None = None) -> Tokens:
        """Returns the tokens of some texts in a row, with a segment for each.

        `lang` picks the rules, if rules are used.
        """
        split = self._split if not lang or self.contents.segmenter else self._split_by_rules_of(lang)
        return split_past_soft_hyphens(split, texts) if _SOFT_HYPHEN in "".join(texts) else split(texts)

    def _split_by_rules_of(self, lang: str) -> "Split":
        if lang not in self._splits_by_lang:
            self._splits_by_lang[lang] = corrected(tokeniser_for(lang).split, self.contents)
        return self._splits_by_lang[lang]

    @cached_property
    def _split(self) -> "Split":
        segmenter = self.contents.segmenter
        tokeniser = segmenter.stages.tokeniser if segmenter else tokeniser_for(self.card["lang"])
        return corrected(tokeniser.split, self.contents)

    @cached_property
    def _listed(self) -> Listed | None:
        # A learned segmenter finds sentences before there are tags to go by.
        lacks_tags = self.contents.segmenter is not None and self.states.has_upos
        return listed_words(self.contents, self.labeller("upos").one if lacks_tags else None)

    @cached_property
    def _sentences(self) -> TaggedSentences:
        return TaggedSentences(self.states, conventions_of(self.card["lang"]), self.model.count_of, self._listed)

    def analyse_text(
        self,
        tokens: Tokens,
        *,
        confidence_of: str | None = None,
        columns: Collection[str] = (),
        sentences: bool = True,
        split_multiword: bool = False,
        passage_stops: Sequence[int] | None = None,
    ) -> Analysis:
        """Does what `analyse` does, for what `tokenise` gave. With `split_multiword` there is an item a word."""
        words, _, spaces, segment_stops = tokens
        if self.contents.segmenter is None:
            return self.analyse(
                words, segment_stops, spaces, confidence_of=confidence_of, columns=columns, sentences=sentences
            )
        composed, passage_stops = _composed(words), passage_stops or segment_stops
        _, sentence_model, splitter = self.contents.segmenter.stages
        sentence_stops = sentence_model.sentence_stops(composed, spaces, segment_stops, self._listed)
        if len(words) > LONGEST_SENTENCE:
            sentence_stops = _with_long_sentences_cut(sentence_stops)
        splits = splitter.splits(composed, sentence_stops) if splitter else []
        if splits and (respeller := self.contents.respeller):
            # Portuguese "nao" is "não", though it looks like a contraction.
            splits = [split for split in splits if not respeller.is_unaccented(composed[split[0]])]
        if splits and self._listed:
            splits = [split for split in splits if not self.contents.lexicon.entries_for(composed[split[0]])]
        if splits:
            words, sentence_stops, spaces, places = expand(words, sentence_stops, spaces, splits)
            passage_stops = places.searchsorted(passage_stops).tolist() if len(passage_stops) > 1 else [len(words)]
        analysis = self.analyse(
            words, sentence_stops, spaces, confidence_of=confidence_of, columns=columns, passage_stops=passage_stops
        )
        analysis.ends.fill(False)
        for stop in sentence_stops:
            analysis.ends[stop - 1] = True
        if not splits:
            return analysis
        if split_multiword:
            return analysis._replace(tokens=places)
        return collapse(analysis, tokens.words, splits, self.states)

    def analyse(
        self,
        words: Sequence[Any],
        segment_stops: Sequence[int],
        spaces: Any = None,
        *,
        allowed: Allowed | None = None,
        confidence_of: str | None = None,
        columns: Collection[str] = (),
        sentences: bool = False,
        passage_stops: Sequence[int] | None = None,
    ) -> Analysis:
        """Takes tokens to the finished result.

        Args:
            words: The tokens of some segments in a row. No sentence runs from one segment into the next.
            segment_stops: For each segment, how many tokens there are up to its end.
            spaces: Whether a space follows each token, if that is known.
            allowed: Constraints, by position.
            confidence_of: The column of tags whose probabilities are wanted.
            columns: Which of "lemma" and "morph" are wanted.
            sentences: Whether the sentence ends will be shown. If not, they are the search's own.
            passage_stops: Those of the stops that end a paragraph, whose sentences show one writer's habits.

        Returns:
            One item a token.
        """
        if confidence_of or columns is not self.columns:
            self.require(columns, probabilities=bool(confidence_of))
        groups = self.states.groups(confidence_of) if confidence_of else None
        states, ends, blanks, confidences, normalised, respelt, parts = self.decoder.tag_run(
            words, segment_stops, spaces, allowed, groups, bool(columns) or sentences, passage_stops
        )
        tokens = words
        if parts:
            words, segment_stops, spaces = parts.words, parts.in_words(segment_stops), parts.spaces(spaces)
        if not self.model.finds_sentences and spaces is not None and not self.needs_pos:
            ends = ends | (ends_by_punctuation(words, spaces, ends) & ~blanks)
        morphs, lemmas = self.morphology(words, normalised, respelt, states, ends, columns)
        if sentences and normalised and self._settles_ends:
            # Sentences are read with the capitals that were typed.
            typed = self.model.normalise(words, spaces) if respelt else normalised
            ends = self._sentences.ends(typed, spaces, ends, states, segment_stops)
        analysis = Analysis(words, states, ends, blanks, normalised, confidences, morphs, lemmas)
        return of_whole_tokens(analysis, tokens, parts) if parts else analysis

    def morphology(
        self,
        words: Sequence[Any],
        normalised: Any,
        respelt: Collection[int],
        states: np.ndarray,
        ends: np.ndarray,
        columns: Collection[str],
    ) -> tuple[np.ndarray | None, list[str] | None]:
        """Runs the stages after the tags, as far as `columns` want them. It returns places in `morphs`, and lemmas."""
        analyser, morphs, lemmas = self.contents.analyser, None, None
        if not (analyser and columns):
            return None, None
        spellings = _with_spellings_of(normalised, respelt, words) if respelt else words
        if "morph" in columns:
            morphs = analyser.choose_features(normalised, states, ends)
            lemmas = analyser.lemmas(spellings, states, morphs) if "lemma" in columns else None
        else:
            lemmas = analyser.lemmas_alone(spellings, normalised, states, ends)
        if lemmas and self._mend_lemmas:
            self._mend_lemmas(normalised, states, ends, self.states.items, lemmas)
        if self.contents.lexicon.corrects_morphology:
            self._corrections.apply(words, states, morphs, lemmas)
        return morphs, lemmas

    @cached_property
    def _corrections(self) -> Corrections:
        return Corrections(self.contents.lexicon, self.states, self.morphs)

    def labeller(self, column: str) -> SentenceLabeller:
        """Gives lists of tokens one column: "tag", "upos", "lemma" or "morph"."""
        if column not in self._labellers:
            is_tags = column not in MORPHOLOGY_COLUMNS
            self._labellers[column] = self.tag_labeller(column) if is_tags else _MorphologyLabeller(self, column)
        labeller: SentenceLabeller = self._labellers[column]
        return labeller

    def tag_labeller(self, column: str) -> Labeller:
        """Does the same for "tag" or "upos", which also have confidences."""
        labels = self.states.column(column)
        if column not in self._labellers:
            self._labellers[column] = self.decoder.labeller(Labels(labels))
        labeller: Labeller = self._labellers[column]
        return labeller

    def posteriors(
        self, words: Iterable[Any], spaces: Any, allowed: Allowed, column: str = "tag"
    ) -> list[dict[str, float]]:
        """Returns the probability of each candidate tag of one sentence."""
        return distributions(self.model, self.decoder.decode(words, allowed, spaces), column)

    def passage_posteriors(
        self, words: Sequence[Any], sentence_stops: Sequence[int], spaces: Any, column: str
    ) -> list[dict[str, float]]:
        """Does the same for the sentences of one paragraph, which show one writer's habits."""
        decodings = self.decoder.decode_passage(words, sentence_stops, spaces)
        return [by_tag for decoding in decodings for by_tag in distributions(self.model, decoding, column)]

    def nbest(
        self, words: Iterable[Any], spaces: Any, allowed: Allowed, n: int, column: str = "tag"
    ) -> list[Alternative]:
        """Returns one sentence's n likeliest tag sequences."""
        return likeliest(self.model, self.decoder.decode(words, allowed, spaces), column, n)

    def explain(self, words: Iterable[Any], spaces: Any, allowed: Allowed, column: str = "tag") -> "Trellis":
        """Returns one sentence's Viterbi trellis."""
        from ..explain.trellis import build_trellis

        return build_trellis(self.model, self.decoder.decode(words, allowed, spaces), column)

    def require(self, columns: Iterable[str] = (), *, probabilities: bool = False) -> None:
        """Raises `TaggerError`, which says how to get them, if the model lacks one of the columns or probabilities."""
        if probabilities:
            require_probabilities(self.model)
        for column in columns:
            if column not in self.columns:
                what, field = ("lemmas", "LEMMA") if column == "lemma" else ("morphological features", "FEATS")
                raise TaggerError(
                    f"this model has no {what}. To get them, train on CoNLL-U with a {field} column (hmm-tagger "
                    "train FILE.conllu), or on TaggedWords or Docs that have them, or run hmm-tagger download"
                )

    @cached_property
    def morphs(self) -> tuple[str, ...]:
        """Returns the bundles of features that an `Analysis` gives by number.

        The last, or number -1, is the empty one.
        """
        learnt = self.contents.analyser.tables.morphs if self.contents.analyser else []
        return (*learnt, *self.contents.lexicon.values_of("morph"), "")

    def knows(self, words: Sequence[str]) -> list[bool]:
        """Says whether each word of a sentence was seen in training."""
        return [self.model.knows(word) for word in self.model.normalise(words)]

    def expected_encoding(self, declared: str | None) -> Expected:
        """Returns what the model can tell of the encoding of a file in its language."""
        dictionary = self.contents.dictionary

        def knows(word: str) -> bool:
            return self.knows([word])[0] or (dictionary is not None and dictionary.find(word) >= 0)

        return Expected(declared, conventions_of(self.card["lang"]).code_pages, knows)

    @cached_property
    def scripts(self) -> Collection[str]:
        """Returns the scripts that the model has seen.

        Older files do not list them, and some do not show them at all.
        """
        if isinstance(listed := self.card.get("scripts"), list):
            return listed
        counted = self.model.word_counts()
        return scripts_of(counted[0]) if counted else ()

    def commonest_words(self) -> Mapping[str, Sequence[str]]:
        """Returns a few words for each tag. Files of format 1 have them only for the HMMs."""
        if counted := self.model.word_counts():
            return commonest_words(self.states, *counted)
        examples: Mapping[str, Sequence[str]] = self.card.get("examples", {})
        return examples


def check_text(text: object) -> str:
    """Refuses anything but a string."""
    if not isinstance(text, str):
        advice = "; for a list of tokens there is tag, or pos_tag" if isinstance(text, list | tuple) else ""
        raise TypeError(f"the text must be one string, not {type(text).__name__}{advice}")
    return text


def _vocabulary(contents: Contents) -> Vocabulary | None:
    """Gives what finds the parts of a token. Models from before format 5 have none, and so keep their results."""
    if not contents.card.get("reads_parts"):
        return None
    conventions = conventions_of(contents.card["lang"])
    return Vocabulary(contents.model.counter(), conventions.leading | conventions.abbreviations)


def _composed(tokens: list[str]) -> list[str]:
    """Returns the tokens in NFC, which is how a segmenter has learnt them."""
    if unicodedata.is_normalized("NFC", " ".join(tokens)):
        return tokens
    return [unicodedata.normalize("NFC", token) for token in tokens]


def _with_long_sentences_cut(stops: Sequence[int]) -> list[int]:
    sentences = pairwise([0, *stops])
    return [
        cut for start, stop in sentences for cut in (*range(start + LONGEST_SENTENCE, stop, LONGEST_SENTENCE), stop)
    ]


def _with_spellings_of(normalised: list[str], places: Collection[int], words: Sequence[str]) -> list[str]:
    """Returns the words as they were typed, but with the normalised ones at some places."""
    merged = list(words)
    for place in places:
        merged[place] = normalised[place]
    return merged


class _MorphologyLabeller:
    """A `SentenceLabeller` whose labels are lemmas or features."""

    def __init__(self, engine: Engine, column: str) -> None:
        engine.require([column])
        self._engine, self._columns = engine, (column,)

    def one(self, words: Iterable[Any], allowed: Allowed | None = None, segment_stops: Sequence[int] = ()) -> list[str]:
        engine, tokens = self._engine, words if type(words) is list else as_tokens(words)
        states, ends, _, _, normalised, respelt, parts = engine.decoder.tag_run(
            tokens, segment_stops or (len(tokens),), None, allowed, None, True
        )
        morphs, lemmas = engine.morphology(
            parts.words if parts else tokens, normalised, respelt, states, ends, self._columns
        )
        labels = lemmas or [] if morphs is None else named(morphs, engine.morphs)
        return [labels[main] for main in parts.mains] if parts else labels

    def many(self, sentences: Sequence[Iterable[Any]]) -> list[list[str]]:
        tokens = list(map(as_tokens, sentences))
        segment_stops = list(accumulate(map(len, tokens)))
        labels = self.one(list(chain.from_iterable(tokens)), None, segment_stops)
        return [labels[start:stop] for start, stop in pairwise([0, *segment_stops])]
