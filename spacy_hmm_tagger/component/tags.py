"""The component that writes `Token.tag_` and `Token.pos_`, and lemmas, features and sentences on request."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise, repeat
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from spacy.attrs import IS_SPACE, LEMMA, MORPH, ORTH, POS, SENT_START, SPACY, TAG
from spacy.language import Language
from spacy.strings import StringStore
from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from ..analysis import Analysis
from ..corpus.libraries import doc_rows
from ..engine import Allowed, Engine, Given
from ..engine.contents import Contents
from ..languages.catalogue import two_letter_code
from ..languages.installed import installed_model
from ..probabilities import Alternative
from ..segmentation.layout import block_starts
from ..segmentation.tokenise import Tokens
from ..tagger import Segmentation, Tagger
from ..tagsets.annotation import annotated
from .base import ModelComponent, TrainingSentence
from .meta import meta_of
from .reading import DocReader, DocTokens
from .scoring import score_tokens
from .writing import Ids, Prediction, Results, add_tags, register_confidence, sentence_starts, write

if TYPE_CHECKING:
    from ..explain.trellis import Trellis

# Pickles of release 0.1 name the scorer so.
score_tags = score_tokens
# A saved model's card says whether its component had the model's own tokens, since that changes how it reads them.
# The config cannot say: a sourced component is loaded with another tokeniser than it was made with.
_OWN_TOKENS = "own_tokens"


class _Binding(NamedTuple):
    """What tagging the Docs of one vocabulary needs."""

    strings: StringStore | None  # None if the IDs must be made again next time
    engine: Engine
    ids: Ids
    reader: DocReader


def _constraints(engine: Engine, tags: np.ndarray, pos: np.ndarray, strings: StringStore) -> Allowed:
    """Turns preset tags into constraints, which a preset POS narrows. An unknown tag constrains nothing."""
    places = np.flatnonzero(tags | pos)
    presets = list(zip(tags[places].tolist(), pos[places].tolist(), strict=True))
    by_field, states = engine.states.by_field, {}
    for tag_id, pos_id in set(presets):
        by_pos = by_field["upos"].get(strings[pos_id], frozenset())
        by_tag = by_field["tag"].get(strings[tag_id], by_pos)
        states[tag_id, pos_id] = (by_tag & by_pos) or by_tag
    return {place: states[preset] for place, preset in zip(places.tolist(), presets, strict=True) if states[preset]}


def _layout_breaks(run: DocTokens) -> Iterator[int]:
    """Yields the tokens that open a paragraph, a list item or a heading.

    Only a Doc with white space tokens can have any.
    """
    is_space = run.attributes[IS_SPACE]
    for first, stop in pairwise(run.doc_bounds) if np.count_nonzero(is_space) else ():
        if is_space[first:stop].any():
            spaces = run.attributes[SPACY][first:stop].tolist()
            texts = [word + " " * space for word, space in zip(run.words[first:stop], spaces, strict=True)]
            starts = np.cumsum([0, *map(len, texts)])
            yield from (first + at for at in np.searchsorted(starts, block_starts("".join(texts))) if first + at < stop)


def _analyse_own_tokens(
    engine: Engine, run: DocTokens, segment_stops: list[int], passage_stops: list[int], **wanted: Any
) -> Analysis:
    """Goes the same way as `annotate`, which has no tokens of white space."""
    is_space = run.attributes[IS_SPACE].astype(bool)
    spaces = run.attributes[SPACY].astype(bool) | np.append(is_space[1:], True)
    spaces[np.array(segment_stops) - 1] = True
    visible = np.flatnonzero(~is_space)
    words = [run.words[place] for place in visible.tolist()]
    tokens = Tokens(words, visible, spaces[visible], np.searchsorted(visible, segment_stops).tolist())
    found = engine.analyse_text(tokens, passage_stops=np.searchsorted(visible, passage_stops).tolist(), **wanted)
    if len(words) == len(run.words):
        return found
    found = found.at(np.maximum(np.cumsum(~is_space) - 1, 0), run.words)
    for place in np.flatnonzero(is_space).tolist():
        found.blanks[place], found.ends[place] = True, False
        for column, value in (found.lemmas, run.words[place]), (found.morphs, -1), (found.confidences, 1):
            if column is not None:
                column[place] = value  # type: ignore[assignment]
    return found


class TagComponent(ModelComponent):
    """The component that `nlp.add_pipe("hmm_tagger")` makes. Its config has these keys.

    Args:
        model: A model file. By default it is the downloaded model for the pipeline's language, or the English one.
        overwrite: If false, whatever is already set is kept, and preset tags constrain their neighbours.
        confidence: Whether to put each tag's probability in `token._.tag_confidence`.
        lemmas: Whether to set `lemma_`. With None it is set if the model has lemmas.
        morphology: Whether to set `morph`. With None it is set if the model has features.
        sentences: Whether to set sentence boundaries. Those that are set already always stay.
        lexicon: A dict or a file that gives words their tags, lemmas or features, as for `Tagger.with_lexicon`.
        ignore_case: Whether the lexicon matches in any letter case.
        as_typed: Whether to read every word with the capitals and accents that it has, as `Tagger.as_typed` does.
        tag_map: For training, a dict or a file that gives each tag's UPOS.
        scorer: The function that `nlp.evaluate` calls, or None.
    """

    # Older pickles lack these.
    _lemmas: bool | None = False
    _morphology: bool | None = False
    _sentences = _has_own_tokens = _ignore_case = _as_typed = False

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        *,
        lang: str | None,
        model: str | None,
        training: Mapping[str, Any],
        overwrite: bool,
        confidence: bool,
        lexicon: Mapping[str, Given] | str | None,
        tag_map: Mapping[str, str] | str | None,
        lemmas: bool | None = False,
        morphology: bool | None = False,
        sentences: bool = False,
        has_own_tokens: bool = False,
        ignore_case: bool = False,
        as_typed: bool = False,
        scorer: Callable[..., dict[str, Any]] | None = score_tokens,
    ) -> None:
        super().__init__(vocab, name, lang=lang, model=model, training=training, scorer=scorer)
        self._overwrite, self._confidence, self._lexicon, self._tag_map = overwrite, confidence, lexicon, tag_map
        self._lemmas, self._morphology, self._sentences = lemmas, morphology, sentences
        self._has_own_tokens = has_own_tokens  # whether the pipeline's tokeniser cuts text as the model does
        self._ignore_case = ignore_case
        self._as_typed = as_typed
        self._binding: _Binding | None = None
        self._on_creation()

    def _on_creation(self) -> None:
        register_confidence()

    @property
    def labels(self) -> tuple[str, ...]:
        """Returns the model's tags."""
        return self._known_tags()

    def _columns(self) -> list[str]:
        """Lists which of "lemma" and "morph" are written."""
        asked = ("lemma", self._lemmas), ("morph", self._morphology)
        return [name for name, wanted in asked if wanted or (wanted is None and name in self.tagger.engine.columns)]

    def _scorer_options(self) -> dict[str, Any]:
        columns = self._columns()
        return {"lemmas": "lemma" in columns, "morphology": "morph" in columns, "sentences": self._sentences}

    def _describe_in(self, nlp: Language) -> None:
        if self._has_own_tokens:
            described = meta_of(self.tagger)
            nlp.meta.update({key: text for key, text in described.items() if key == "lang" or not nlp.meta.get(key)})

    def _saved(self) -> Contents:
        contents = super()._saved()
        return contents._replace(card={**contents.card, _OWN_TOKENS: self._has_own_tokens})

    def _install_saved(self, contents: Contents) -> None:
        card = dict(contents.card)
        self._has_own_tokens = bool(card.pop(_OWN_TOKENS, self._has_own_tokens))
        super()._install_saved(contents._replace(card=card))

    def _default(self) -> Tagger:
        return Tagger.load(lang=self._lang) if self._lang and installed_model(self._lang) else Tagger.load()

    def _adapted(self, tagger: Tagger) -> Tagger:
        return tagger.with_lexicon(self._lexicon, ignore_case=self._ignore_case) if self._lexicon else tagger

    def _install(self, tagger: Tagger) -> None:
        super()._install(tagger.as_typed() if self._as_typed else tagger)
        self._binding = None
        add_tags(self.vocab, tagger.tags)

    def _is_annotated(self, doc: Doc) -> bool:
        return len(doc) > 0 and (doc.has_annotation("TAG") or doc.has_annotation("POS"))

    def _training_sentences(self, doc: Doc) -> Iterable[TrainingSentence]:
        # spaCy puts a space after every word of a Doc that was made without any, and a segmenter must not learn that.
        unknown: dict[str, Any] = {"space_after": None} if self._has_own_tokens and doc.has_unknown_spaces else {}
        return [[annotated(row[:3], row.annotation._replace(**unknown)) for row in rows] for rows in doc_rows(doc)]

    def _train(self, sentences: list[TrainingSentence]) -> Tagger:
        from ..corpus.wordlists import read_tag_map

        tag_map = read_tag_map(self._tag_map) if isinstance(self._tag_map, str) else self._tag_map
        segmenter: Segmentation = "auto" if self._has_own_tokens else "rules"
        return Tagger.train(sentences, lang=self._lang, tag_map=tag_map, segmenter=segmenter, **self._training)

    def _warn_of_misfit(self) -> None:
        if self.tagger.lang == "en" and self._lang not in ("en", "xx"):
            download = (
                f"Run `hmm-tagger download {self._lang}`. Or train" if two_letter_code(self._lang or "") else "Train"
            )
            warnings.warn(
                f"'{self.name}' has an English model, but the pipeline's language is '{self._lang}'. {download} one "
                'with `hmm-tagger train TREEBANK.conllu -o my.hmm`, and pass config={"model": "my.hmm"}.',
                stacklevel=2,
            )
        if not self.tagger.has_upos:
            warnings.warn(
                f"'{self.name}' leaves pos_ unset, because its model has no UPOS tags. Train it with a tag map "
                "(--tag-map, or tag_map in the config) to get them.",
                stacklevel=2,
            )

    def _bound(self, vocab: Vocab) -> _Binding:
        engine, old = self.tagger.engine, self._binding
        if old and old.strings is vocab.strings:
            return old
        if old is None:
            self._warn_of_misfit()
        # A tag that the text of a memory zone also holds goes with the zone, so it is added again next time.
        strings = None if vocab.in_memory_zone else vocab.strings  # type: ignore[attr-defined]
        ids = Ids(engine, vocab, with_morphs="morph" in self._columns())
        self._binding = binding = _Binding(strings, engine, ids, old.reader if old else DocReader())
        return binding

    def _stops(self, run: DocTokens, fixed_starts: np.ndarray) -> tuple[list[int], list[int]]:
        """Returns where the search must end a sentence, and which of those places end a paragraph."""
        paragraph_stops = set(run.doc_bounds)
        if self._sentences:
            paragraph_stops.update(int(place) for place in _layout_breaks(run) if fixed_starts[place] in (0, 1))
        stops = paragraph_stops.union((fixed_starts == 1).nonzero()[0].tolist())
        return sorted(stops)[1:], sorted(paragraph_stops)[1:]

    def _predict(self, docs: Sequence[Doc], vocab: Vocab) -> list[Prediction]:
        _, engine, ids, reader = self._bound(vocab)
        columns = self._columns()
        kept = [] if self._overwrite else [TAG, POS] + [LEMMA] * ("lemma" in columns) + [MORPH] * ("morph" in columns)
        run = reader.read(docs, kept + [IS_SPACE] * (self._sentences or self._has_own_tokens))
        preset, fixed_starts = run.attributes, run.attributes[SENT_START]
        allowed = None if self._overwrite else _constraints(engine, preset[TAG], preset[POS], vocab.strings)
        segment_stops, passage_stops = self._stops(run, fixed_starts)
        confidence_of = "tag" if self._confidence else None
        wanted: dict[str, Any] = {"confidence_of": confidence_of, "columns": columns, "sentences": self._sentences}
        if self._has_own_tokens and not allowed and not preset[IS_SPACE].all():
            found = _analyse_own_tokens(engine, run, segment_stops, passage_stops, **wanted)
        else:
            found = engine.analyse(
                run.words, segment_stops, preset[SPACY], allowed=allowed, passage_stops=passage_stops, **wanted
            )

        rows = ids.rows(found, preset[ORTH])
        for attribute in rows.keys() & kept:
            rows[attribute] = np.where(preset[attribute], preset[attribute], rows[attribute])
        if self._sentences:
            starts = sentence_starts(found.ends, found.blanks, run.doc_bounds)
            np.copyto(starts, fixed_starts, where=fixed_starts.astype(bool))
            rows[SENT_START] = starts
        confidences = found.confidences
        if confidences is not None:
            # A preset tag that the model lacks has no probability.
            confidences = confidences * (rows[TAG] == ids.rows_of_tags(found)[0])
        results = Results(list(rows), np.array(list(rows.values())), confidences)
        return list(zip(repeat(results), run.doc_bounds, run.doc_bounds[1:], strict=False))

    def predict(self, docs: Sequence[Doc]) -> list[Prediction]:
        """Tags Docs without changing them.

        Args:
            docs: The Docs.

        Returns:
            What to hand to `set_annotations`.

        Raises:
            TaggerError: The config asks for what the model lacks, such as lemmas.
        """
        groups = groupby(docs, attrgetter("vocab"))
        return [prediction for vocab, sharing in groups for prediction in self._predict(list(sharing), vocab)]

    def set_annotations(self, docs: Sequence[Doc], predictions: Sequence[Prediction]) -> None:
        """Writes results into Docs.

        Args:
            docs: The Docs.
            predictions: What `predict` gave for them.
        """
        write(docs, predictions)

    def _input(self, sentence: Doc | Span) -> tuple[list[str], list[str], Allowed]:
        tags, pos = np.array([(token.tag, token.pos) for token in sentence], np.uint64).reshape(-1, 2).T
        allowed = {} if self._overwrite else _constraints(self.tagger.engine, tags, pos, sentence.vocab.strings)
        return [token.text for token in sentence], [token.whitespace_ for token in sentence], allowed

    def posteriors(self, sentence: Doc | Span) -> list[dict[str, float]]:
        """Gives the probability of every candidate tag.

        Args:
            sentence: A Doc or a Span.

        Returns:
            For each token, a dict from tag to probability, likeliest first.

        Raises:
            TaggerError: The model's method has no probabilities.
        """
        return self.tagger.engine.posteriors(*self._input(sentence))

    def nbest(self, sentence: Doc | Span, n: int = 5) -> list[Alternative]:
        """Lists the likeliest tag sequences.

        Args:
            sentence: A Doc or a Span.
            n: How many to give.

        Returns:
            Up to n distinct sequences, likeliest first, each as (tags, probability).

        Raises:
            TaggerError: The model's method has no probabilities, or n is out of range.
        """
        return self.tagger.engine.nbest(*self._input(sentence), n)

    def explain(self, sentence: Doc | Span) -> "Trellis":
        """Shows why each tag was chosen.

        Args:
            sentence: A Doc or a Span of up to 200 tokens.

        Returns:
            The Viterbi trellis.

        Raises:
            TaggerError: There are too few or too many tokens.
        """
        return self.tagger.engine.explain(*self._input(sentence))
