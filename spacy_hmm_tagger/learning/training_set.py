"""Turns tagged sentences into the flat arrays that every method trains on."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, compress, pairwise
from typing import Any
from unicodedata import normalize

import numpy as np

from ..errors import TaggerError
from ..features.dictionary import Dictionary
from ..lattice import BOUNDARY
from ..tables.rows import SparseRows
from ..tagsets import find_upos_rule, iob
from ..tagsets.annotation import NO_ANNOTATION, Annotation, TaggedWord, annotation_of
from ..tagsets.penn import TRACE
from ..tagsets.states import MAX_STATES, State, States
from ..tagsets.ud import UPOS, upos_problem

# (word, tag) or (word, tag, upos). A span model's word may be (word, pos). None or "_" is a missing tag.
TaggedSentence = Iterable[Sequence[Any]]
Normaliser = Callable[[Sequence[str]], list[str]]
MISSING = -1


@dataclass(eq=False, repr=False)
class _Columns:
    words: Sequence[str]
    tags: Sequence[str | None]
    upos: Sequence[str | None]
    pos: Sequence[str | None]
    annotations: Sequence[tuple[str, Annotation]] = ()


@dataclass(frozen=True, eq=False, repr=False)
class TrainingSet:
    """Holds a corpus as arrays.

    Sentence i is tokens starts[i]:starts[i + 1]. Words are normalised, and blank ones are left out.
    """

    states: States
    vocabulary: list[str]
    words: np.ndarray  # an index into the vocabulary for each token
    gold: np.ndarray  # a state or MISSING for each token
    starts: np.ndarray
    pos: list[str] | None
    annotations: list[tuple[str, Annotation]] | None = None  # each token as it was typed, and what it carried
    upos_is_given: bool = False  # by the corpus, and not by a rule or a map
    dictionary: Dictionary | None = None
    made_up: int = 0  # how many tokens at the end are in fragments, whose fine tags only stand in for their UPOS

    def shifted(self, offset: int) -> np.ndarray:
        """Returns the gold state of each token's left (-1) or right (1) neighbour."""
        neighbours = np.roll(self.gold, -offset)
        firsts, lasts = self.starts[:-1], self.starts[1:] - 1
        neighbours[firsts if offset < 0 else lasts] = BOUNDARY
        return neighbours

    def tagged_only(self) -> "TrainingSet":
        """Leaves out the tokens that have no tag."""
        kept = self.gold != MISSING
        starts = np.unique(np.append(0, np.cumsum(kept))[self.starts])
        pos = self.pos and list(compress(self.pos, kept))
        return TrainingSet(self.states, self.vocabulary, self.words[kept], self.gold[kept], starts, pos)

    def word_counts(self) -> SparseRows:
        """Counts each word in each state."""
        return SparseRows.tally(
            self.words, self.gold, np.ones(len(self.gold)), (len(self.vocabulary), len(self.states))
        )

    def transition_counts(self) -> np.ndarray:
        """Previous × next, the boundary included."""
        last = self.gold[self.starts[1:] - 1]
        previous, following = np.append(self.shifted(-1), last), np.append(self.gold, np.full(len(last), BOUNDARY))
        known, size = (previous != MISSING) & (following != MISSING), len(self.states)
        return (
            np.bincount((previous * size + following)[known], minlength=size * size).reshape(size, size).astype(float)
        )

    def sentences(self) -> Iterator[tuple[list[str], list[str] | None]]:
        """Yields each sentence's words, and its input POS if it has any."""
        words = [self.vocabulary[word] for word in self.words.tolist()]
        for start, stop in pairwise(self.starts.tolist()):
            yield words[start:stop], self.pos and self.pos[start:stop]


def _columns(sentence: TaggedSentence, normalise: Normaliser) -> _Columns:
    rows = list(sentence)
    if not rows:
        return _Columns((), (), (), ())
    if isinstance(sentence, str) or not all(issubclass(kind, tuple | list) for kind in set(map(type, rows))):
        raise TypeError("each token must be (word, tag) or (word, tag, upos), and each sentence a list of them")
    sizes = set(map(len, rows))
    if not sizes <= {2, 3}:
        raise TypeError("each token must be (word, tag) or (word, tag, upos)")
    words, tags, *rest = zip(*(rows if len(sizes) == 1 else [(*row, None)[:3] for row in rows]), strict=True)
    upos = rest[0] if rest else (None,) * len(rows)
    pos: Sequence[str | None] = ()
    if isinstance(words[0], tuple):
        if not all(isinstance(word, tuple) and list(map(type, word)) == [str, str] for word in words):
            raise TypeError("if one word is a (word, pos) pair of strings, all must be")
        words, pos = zip(*words, strict=True)
    if TRACE in tags:
        words = tuple("" if tag == TRACE else word for word, tag in zip(words, tags, strict=True))
    is_annotated = TaggedWord in map(type, rows)
    annotations = list(zip(words, map(annotation_of, rows), strict=True)) if is_annotated else []
    columns: list[Sequence[Any]] = [normalise(words), tags, upos, pos, annotations]
    if "" in columns[0]:
        columns = [list(compress(column, columns[0])) for column in columns]
    for index in (1, 2):  # the tags and the UPOS
        if "_" in columns[index] or "" in columns[index]:
            columns[index] = [None if tag in ("_", "") else tag for tag in columns[index]]
    return _Columns(*columns)


def _read(tagged_sents: Iterable[TaggedSentence], normalise: Normaliser) -> list[_Columns]:
    sentences = []
    tags: set[str | None] = {None}
    shared: dict[Any, Any] = {}
    for number, sentence in enumerate(tagged_sents, 1):
        try:
            columns = _columns(sentence, normalise)
            if not all(isinstance(tag, str) for tag in set(columns.tags) - tags):
                raise TypeError("tags must be strings")
        except TypeError as error:
            raise TypeError(f"sentence {number}: {error}") from None
        tags.update(columns.tags)
        if len(tags) > MAX_STATES + 1 and any(columns.tags) and not any(columns.upos):
            raise TaggerError(f"the corpus has more than {MAX_STATES} distinct tags; are words and tags swapped?")
        if foreign := set(columns.upos) - UPOS - {None}:
            raise TaggerError(f"sentence {number}: {upos_problem(min(map(str, foreign)))}")
        if columns.words:
            # One string for each distinct word and tag keeps a large corpus small.
            for name in ("words", "tags", "upos", "annotations"):
                values = getattr(columns, name)
                setattr(columns, name, list(map(shared.setdefault, values, values)))
            sentences.append(columns)
    return sentences


def _settle_columns(sentences: list[_Columns], tag_map: Mapping[str, str] | None, inherited: States | None) -> None:
    """Settles what the tag and UPOS columns hold where the corpus gives only one of them."""
    tag_counts: Counter[Any] = Counter(chain.from_iterable(sentence.tags for sentence in sentences))
    del tag_counts[None]
    with_upos = sum(len(sentence.upos) - sentence.upos.count(None) for sentence in sentences)
    if not tag_counts and not with_upos:
        raise TaggerError("the corpus is empty: it holds no tagged words")
    tags_are_upos = inherited is not None and all(state.tag == state.upos for state in inherited.items[1:])
    pairs = {pair for sentence in sentences for pair in zip(sentence.tags, sentence.upos, strict=True)}
    has_too_many = len(pairs) > MAX_STATES and with_upos > 0
    has_too_few = tag_counts.total() < with_upos / 2
    learns_upos_alone = (has_too_many or has_too_few) if inherited is None else (tags_are_upos and with_upos > 0)
    if learns_upos_alone:
        if has_too_many and inherited is None:
            cause = f"the corpus has {len(tag_counts):,} fine tags, and a model can have {MAX_STATES:,} states"
            warnings.warn(f"{cause}, so it learns the UPOS column alone", stacklevel=4)
        elif tag_counts and inherited is None:
            warnings.warn("most words have only a UPOS tag, so the model learns that column alone", stacklevel=4)
        for sentence in sentences:
            sentence.tags = sentence.upos
    elif iob.is_iob(tag_counts):
        for sentence in sentences:
            sentence.tags = iob.to_iob2(sentence.tags)
            sentence.upos = [None] * len(sentence.tags)
    elif tag_map is not None:
        # The readers of corpora compose accents.
        tag_map = {normalize("NFC", tag): upos for tag, upos in tag_map.items() if isinstance(tag, str)} | dict(tag_map)
        if foreign := set(tag_map.values()) - UPOS:
            raise TaggerError(f"in the tag map, {upos_problem(min(map(str, foreign)))}")
        mapped = {state.tag for state in inherited.items if state.upos} if inherited else set()
        if not with_upos and (unmapped := sorted(set(tag_counts) - set(tag_map) - mapped)):
            raise TaggerError(f"the tag map lacks these tags of the corpus: {' '.join(unmapped[:50])}")
        for sentence in sentences:
            sentence.upos = [tag_map.get(t or "", u) for t, u in zip(sentence.tags, sentence.upos, strict=True)]
    elif tag_counts and (inherited is None or inherited.has_upos) and (rule := find_upos_rule(tag_counts)):
        for sentence in sentences:
            if not any(sentence.upos):
                sentence.upos = rule(sentence.words, [tag or "" for tag in sentence.tags])


def _with_both_columns(counts: Counter[State], inherited: Sequence[State]) -> dict[State, State | None]:
    """Maps a state that lacks its tag or its UPOS to the commonest one that agrees with it.

    One that lacks both is mapped to None.
    """
    whole = [state for state in chain(inherited, dict(counts.most_common())) if state.tag and state.upos]
    by_tag = {state.tag: state for state in reversed(whole)}
    by_upos = {state.upos: state for state in reversed(whole)}
    has_upos = inherited[0].upos is not None if inherited else bool(whole)
    filled: dict[State, State | None] = {}
    for state in counts:
        if not state.tag:
            filled[state] = by_upos.get(state.upos)
        elif not has_upos:
            filled[state] = state._replace(upos=None)
        else:
            filled[state] = state if state.upos else by_tag.get(state.tag, state._replace(upos="X"))
    return filled


def _annotations(sentences: list[_Columns]) -> list[tuple[str, Annotation]] | None:
    if not any(sentence.annotations for sentence in sentences):
        return None
    nothing = ("", NO_ANNOTATION)
    return [note for sentence in sentences for note in sentence.annotations or [nothing] * len(sentence.words)]


def prepare(
    tagged_sents: Iterable[TaggedSentence],
    normalise: Normaliser,
    *,
    tag_map: Mapping[str, str] | None = None,
    pos_in_states: bool = False,
    one_state_a_tag: bool = False,
    inherited: States | None = None,
) -> TrainingSet:
    """Checks and numbers a corpus.

    The `inherited` states, which are those of a model that is trained further, keep their numbers.
    """
    sentences = _read(tagged_sents, normalise)
    upos_is_given = any(any(sentence.upos) for sentence in sentences)
    _settle_columns(sentences, tag_map, inherited)
    words, tags, upos, pos = (
        list(chain.from_iterable(getattr(sentence, name) for sentence in sentences))
        for name in ("words", "tags", "upos", "pos")
    )
    if pos and (len(pos) != len(words) or not iob.is_iob(set(tags) - {None})):
        raise TaggerError("(word, pos) pairs are for IOB labels only, and then every sentence must have them")

    def triples() -> Iterator[tuple[Any, ...]]:
        return zip(tags, upos, pos if pos and pos_in_states else [None] * len(tags), strict=True)

    counts = Counter({State(*triple): count for triple, count in Counter(triples()).items()})
    old = inherited.items[1:] if inherited else ()
    filled = _with_both_columns(counts, old)
    if one_state_a_tag:
        # The commonest state comes last, so it is the one that its tag keeps.
        commonest = {whole.tag: whole for state, _ in reversed(counts.most_common()) if (whole := filled[state])}
        filled = {state: whole and commonest[whole.tag] for state, whole in filled.items()}
    totals: Counter[State] = Counter()
    for state, count in counts.items():
        if whole := filled[state]:
            totals[whole] += count
    if not totals:
        raise TaggerError("the corpus holds no word with a tag that the model could learn")
    states = States([*old, *sorted(set(totals) - set(old), key=lambda state: (-totals[state], str(state)))])
    if len(states) > MAX_STATES + 1:
        raise TaggerError(f"the corpus has more than {MAX_STATES} distinct combinations of tags")
    numbers: dict[Any, int] = {state: number for number, state in enumerate(states.items)}
    gold_numbers: dict[Any, int] = {state: numbers.get(whole, MISSING) for state, whole in filled.items()}
    vocabulary = {word: number for number, word in enumerate(dict.fromkeys(words))}
    return TrainingSet(
        states,
        list(vocabulary),
        np.fromiter(map(vocabulary.__getitem__, words), np.int32, len(words)),
        np.fromiter(map(gold_numbers.__getitem__, triples()), np.int32, len(words)),
        np.cumsum([0, *(len(sentence.words) for sentence in sentences)]),
        pos or None,
        _annotations(sentences),
        upos_is_given and states.has_upos,
    )
