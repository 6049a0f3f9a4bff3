"""From tagged sentences to a model's contents: checks the request, and runs each part's training."""

import numbers
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from ..corpus.dictionaries import EncodedFile, read_dictionary
from ..errors import TaggerError
from ..languages.catalogue import two_letter_code
from ..languages.closed_classes import closed_classes_of
from ..languages.conventions import conventions_of
from ..learning.dictionary import WordForms, with_dictionary
from ..learning.everyday import EverydayWords
from ..learning.persons import missing_persons
from ..learning.training_set import TaggedSentence, TrainingSet, prepare
from ..models import check_options, model_class, model_factory
from ..models.base import Model, TrainingRun, no_progress
from ..models.hmm.default import feature_set_for
from ..morphology.training import learn_morphology
from ..respelling.training import learn_spellings, updated_spellings
from ..segmentation.segmenter import check_segmenter
from ..segmentation.surface import SurfaceForms
from ..segmentation.tokenise import Tokeniser
from ..segmentation.training import RawSentence, learn_segmenter, raw_sentence
from ..storage.atomic import PathLike
from ..tagsets.annotation import TaggedWord
from ..tagsets.states import States
from .contents import Contents, commonest_words, new_card, scripts_of
from .restating import in_own_tags
from .unlabelled import check_unlabelled, sample_of, with_unlabelled

_LEAST_WEIGHT, _MOST_WEIGHT = 1e-6, 1e6
_SHARE_BEFORE_UNLABELLED = 0.1  # of the time that training takes


def _check_arguments(tagged_sents: object, tag_map: object, progress: object) -> None:
    if isinstance(tagged_sents, str) or hasattr(tagged_sents, "__fspath__"):
        raise TypeError("training takes tagged sentences, not a path; read them with read_corpus(path)")
    if not isinstance(tag_map, Mapping | None):
        raise TypeError("tag_map must be a dict from each tag to its UPOS")
    if progress is not None and not callable(progress):
        raise TypeError("progress must be a function that takes the share of the work that is done")


def _tokeniser_if_any(lang: str | None) -> Tokeniser | None:
    """Training does not need the tokeniser, so any trouble with it is reported only when raw text is tagged."""
    with suppress(TaggerError):
        return Tokeniser(two_letter_code(lang) or lang, is_quiet=True) if lang else None
    return None


def _prepared(
    kind: type[Model],
    sentences: Iterable[TaggedSentence],
    lang: str | None,
    tag_map: Mapping[str, str] | None,
    inherited: States | None,
) -> tuple[TrainingSet, int]:
    """Returns the training set, and how many of its tokens the corpus itself holds."""
    surface = SurfaceForms(cache(lambda: _tokeniser_if_any(lang)), keeps_whole=not kind.finds_sentences)
    data = prepare(
        surface(sentences),
        kind.normalise,
        tag_map=tag_map,
        pos_in_states=kind.pos_in_states,
        one_state_a_tag=kind.one_state_a_tag,
        inherited=inherited,
    )
    return data, len(data.words) - surface.added


def _keeping_raw_text(sentences: Iterable[TaggedSentence], kept: list[RawSentence]) -> Iterator[TaggedSentence]:
    """The corpus may be read only once, so its raw text is put by on the way."""
    for given in sentences:
        sentence = list(given) if isinstance(given, Iterator) else given
        if isinstance(sentence, list | tuple) and (raw := raw_sentence(sentence)):
            kept.append(raw)
        yield sentence


class _EverydayLanguage:
    """Follows a corpus with fragments of the everyday language that it lacks.

    Attributes:
        added: How many tokens those have.
        parts_of_speech: As `EverydayWords` gives them.
    """

    def __init__(self, lang: str | None, listed: WordForms, uses_lists: bool) -> None:
        self._conventions, self._listed = conventions_of(lang), listed
        self._classes = closed_classes_of(lang) if uses_lists else []
        self.added = 0
        self.parts_of_speech: dict[str, str] = {}

    def __call__(self, sentences: Iterable[TaggedSentence]) -> Iterator[TaggedSentence]:
        kept = []
        for given in sentences:
            sentence = list(given) if isinstance(given, Iterator) else given
            yield sentence
            # By now the sentence has been checked. A span model's words are pairs.
            if isinstance(sentence, list | tuple) and sentence and isinstance(sentence[0][0], str):
                kept.append(sentence)
        annotated = [sentence for sentence in kept if set(map(type, sentence)) == {TaggedWord}]
        words = EverydayWords(kept, self._classes, self._listed, "dotless_i" in self._conventions.traits)
        fragments = missing_persons(annotated, self._conventions.persons, self._listed) + words.fragments()
        self.added, self.parts_of_speech = sum(map(len, fragments)), words.parts_of_speech()
        yield from fragments


def _prepared_with_dictionary(
    kind: type[Model],
    sentences: Iterable[TaggedSentence],
    lang: str | None,
    tag_map: Mapping[str, str] | None,
    source: PathLike | EncodedFile | None,
) -> tuple[TrainingSet, int, dict[str, Any]]:
    """Does what `_prepared` does, and also returns what the card should say of the dictionary.

    The dictionary's strings take far more memory than its table, and are let go when this returns.
    """
    listed = None if source is None else read_dictionary(source, lang)
    if listed is None:
        return *_prepared(kind, sentences, lang, tag_map, None), {}
    is_auto = (source.path if isinstance(source, EncodedFile) else source) == "auto"
    everyday = _EverydayLanguage(lang, listed, uses_lists=is_auto)
    data, tokens = _prepared(kind, everyday(sentences), lang, tag_map, None)
    data = with_dictionary(data, listed, everyday.parts_of_speech)
    return data, tokens - everyday.added, {"description": f"{listed.credit}\n", "dictionary": len(listed.forms)}


def _tagged_words(data: TrainingSet) -> Counter[tuple[str, str]]:
    table, parts = data.word_counts(), [state.upos or state.tag for state in data.states.items]
    counts = Counter[tuple[str, str]]()
    for row, state, count in zip(
        table.entry_rows().tolist(), table.columns.tolist(), table.values.tolist(), strict=True
    ):
        counts[data.vocabulary[row], parts[state]] += int(count)
    return counts


def _tags_share(data: TrainingSet) -> float:
    """Returns the tags' share of the time that training takes. The rest goes to lemmas and features."""
    return 0.6 if data.annotations else 1


def train(
    tagged_sents: Iterable[TaggedSentence],
    method: str,
    lang: str | None,
    tag_map: Mapping[str, str] | None,
    seed: int,
    progress: Callable[[float], None] | None,
    options: Mapping[str, Any],
    segmenter: str,
    dictionary: PathLike | EncodedFile | None,
    unlabelled: Iterable[str] | None = None,
) -> Contents:
    """Does the work of `Tagger.train`."""
    check_options(method, options)
    _check_arguments(tagged_sents, tag_map, progress)
    if not isinstance(lang, str | None):
        raise TypeError("lang must be a language code such as 'fr'")
    if not isinstance(seed, numbers.Integral) or not 0 <= int(seed) < 2**64:
        raise TaggerError(f"seed must be a whole number of at least 0, not {seed!r}")
    check_segmenter(segmenter)
    if dictionary is not None and method != "hmm":
        raise TaggerError(f"only the method 'hmm' uses a dictionary, and {method!r} does not")
    if unlabelled is not None:
        check_unlabelled(unlabelled, method)
    texts = [] if unlabelled is None else sample_of(unlabelled, seed)
    kind, raw = model_class(method), list[RawSentence]()
    if segmenter == "auto" and "spacy_tokens" not in conventions_of(lang).traits:
        tagged_sents = _keeping_raw_text(tagged_sents, raw)
    data, tokens, dictionary_card = _prepared_with_dictionary(kind, tagged_sents, lang, tag_map, dictionary)
    whole_run = TrainingRun(seed, progress or no_progress)
    run = whole_run.part(0, _SHARE_BEFORE_UNLABELLED) if texts else whole_run
    model = model_factory(method).train(data, run.part(0, _tags_share(data)), **options)
    card = new_card(method, lang, tokens, needs_pos=bool(data.pos) and kind.reads_pos)
    card["scripts"] = scripts_of(data.vocabulary)
    card |= dictionary_card
    if type(model).word_counts is Model.word_counts:
        card["examples"] = commonest_words(data.states, data.vocabulary, data.word_counts())
    feature_set = feature_set_for(bool(options.get("context")))
    analyser = learn_morphology(data, run.part(_tags_share(data), 1).advance, feature_set=feature_set)
    if data.dictionary and not (analyser and analyser.has_lemmas):
        warnings.warn(
            "the corpus has no lemmas, so the model will give none, and the dictionary helps only with tags. Give the "
            "corpus a lemma column, in which _ may stand for those that you leave out",
            stacklevel=3,
        )
    learned = (
        learn_segmenter(raw, _tagged_words(data), lang, data.dictionary) if raw and not data.states.is_iob else None
    )
    # Caseless tables are another way of doing without capitals, and the other methods read words as they are typed.
    respells = method == "hmm" and not options.get("caseless") and not data.states.is_iob
    contents = Contents(model, card, analyser=analyser, segmenter=learned, dictionary=data.dictionary)
    contents = contents.with_spellings(learn_spellings(data, lang) if respells else {})
    return with_unlabelled(contents, data, texts, whole_run.part(_SHARE_BEFORE_UNLABELLED, 1)) if texts else contents


def update(
    old: Contents,
    tagged_sents: Iterable[TaggedSentence],
    weight: float,
    tag_map: Mapping[str, str] | None,
    progress: Callable[[float], None] | None,
) -> Contents:
    """Does the work of `Tagger.update`."""
    _check_arguments(tagged_sents, tag_map, progress)
    if not isinstance(weight, numbers.Real):
        raise TypeError(f"the weight must be a number, not {weight!r}")
    if not _LEAST_WEIGHT <= weight <= _MOST_WEIGHT:
        raise TaggerError(f"the weight must be from 0.000001 to 1,000,000, not {weight!r}")
    tagged_sents = tagged_sents if tag_map else in_own_tags(old, tagged_sents)
    data, tokens = _prepared(type(old.model), tagged_sents, old.card["lang"], tag_map, old.model.states)
    data = replace(data, dictionary=old.dictionary)
    if old.model.reads_pos and bool(data.pos) != old.card["needs_pos"]:
        raise TaggerError("the sentences must have a POS column exactly if the model was trained with one")
    card = {**old.card, "tokens": old.card["tokens"] + tokens}
    if "scripts" in card:
        card["scripts"] = sorted({*card["scripts"], *scripts_of(data.vocabulary)})
    if card["description"]:
        card["description"] += f"\nThis copy was trained further, on {tokens:,} more tokens.\n"
    run = TrainingRun(0, progress or no_progress)
    model = old.model.updated(data, weight, run.part(0, _tags_share(data)))
    analyser = learn_morphology(data, run.part(_tags_share(data), 1).advance, old=old.analyser, weight=weight)
    spellings = updated_spellings(old.respeller, data, weight, card["lang"]) if old.respeller else {}
    return old._replace(model=model, card=card, analyser=analyser).with_spellings(spellings)
