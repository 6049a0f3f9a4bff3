"""Learns from a corpus how its words are usually spelt."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

import numpy as np

from ..languages.conventions import conventions_of
from ..learning.hashed import NO_CHOICE, Choices, fit_table, table_size
from ..learning.training_set import TrainingSet
from ..storage.modelfile import Parts, pack
from ..tables.keys import text_key, text_keys
from ..tables.records import named
from ..text.case import is_symbol
from ..text.letters import bare, capitalised, has_accent, in_capitals, lower_case, transliterated
from . import tables
from .respeller import Respeller
from .symbols import is_misfit, untaught_kinds
from .tables import Spellings, capital_features, listed_casings, spelling_features

# A language has capitals or accents if this share of its tokens do.
_LEAST_SHARE = 0.005
# The count of a bare word that the corpus lacks: if it may well be a word, and if the dictionary lacks it too.
_UNSEEN_COUNT, _UNLISTED_COUNT = 0.5, 0.01
_LEAST_FOR_A_LETTER, _LEAST_SHARE_FOR_A_MARK = 3, 0.05  # of the different words
_LEAST_FOR_AN_ENDING = 3
_LEAST_SHARE_FOR_A_CASING = 0.02  # A rarer one, as in "Gone With The Wind", would hardly ever be chosen.
_MOST_EXAMPLES, _MOST_OF_A_WORD = 30_000, 1000
_FEATURES = 9  # of each kind of example


def _commonest_first(counts: Mapping[str, float]) -> list[str]:
    return sorted(counts, key=lambda spelling: (-counts[spelling], spelling))


class _Corpus:
    """The words of a training set, counted by their spellings."""

    def __init__(self, data: TrainingSet, lang: str | None) -> None:
        self.data, self.dictionary = data, data.dictionary
        self.has_dotless_i = "dotless_i" in conventions_of(lang).traits
        self.transliterations = conventions_of(lang).transliterations
        self.lowered = [lower_case(word, self.has_dotless_i) for word in data.vocabulary]
        # A capital says nothing at the start of a sentence, or after the quote that opens one.
        follows_mark = np.roll(np.array(list(map(is_symbol, data.vocabulary)))[data.words], 1)
        self.is_opener = np.zeros(len(data.words), bool)
        self.is_opener[data.starts[:-1]] = True
        self.is_opener |= np.roll(self.is_opener, 1) & follows_mark
        self.counts = Counter[str]()
        for word, count in zip(
            self.lowered, np.bincount(data.words, minlength=len(self.lowered)).tolist(), strict=True
        ):
            self.counts[word] += count

    def listing(self, lowered: str) -> str:
        return listed_casings(lowered, self.dictionary, self.has_dotless_i)

    def casings(self) -> dict[str, list[str]]:
        inside = np.bincount(self.data.words[~self.is_opener], minlength=len(self.lowered)).tolist()
        by_word: dict[str, dict[str, int]] = defaultdict(dict)
        for word, lowered, count in zip(self.data.vocabulary, self.lowered, inside, strict=True):
            by_word[lowered][word] = count
        casings = {}
        for lowered, counts in by_word.items():
            if len(counts) == 1:
                casings[lowered] = list(counts)
                continue
            least = max(_LEAST_SHARE_FOR_A_CASING * sum(counts.values()), 1)
            spellings = [spelling for spelling in _commonest_first(counts) if counts[spelling] >= least]
            # A word that only ever opens a sentence is best known to the model as it is written there.
            casings[lowered] = spellings or [max(counts)]
        return casings

    def unreliable_words(self) -> set[str]:
        """Returns the words that never have a tag, and the symbols that have an unfitting one."""
        table, states = self.data.word_counts(), self.data.states.items
        upos: dict[str, set[str | None]] = {word: set() for word in self.lowered if not word.isalpha()}
        for row, state in zip(table.entry_rows().tolist(), table.columns.tolist(), strict=True):
            upos.get(self.lowered[row], set()).add(states[state].upos)
        return {word for word, given in upos.items() if not given or is_misfit(word, given)}

    def accentings_and_evidence(self) -> tuple[dict[str, list[str]], dict[str, int]]:
        by_bare_word: dict[str, dict[str, float]] = defaultdict(dict)
        for word in filter(has_accent, self.counts):
            for typed in bare(word), transliterated(word, self.transliterations):
                by_bare_word[typed][word] = self.counts[word]
        by_bare_word.pop("", None)
        accentings, evidence = {}, {}
        for word, counts in by_bare_word.items():
            is_unlisted = self.dictionary is not None and not self.listing(word)
            bare_count = self.counts[word] + (_UNLISTED_COUNT if is_unlisted else _UNSEEN_COUNT)
            log_odds = math.log(1 + sum(counts.values()) / bare_count)
            # A word that the corpus has bare, such as French "a", cannot settle the matter alone.
            most = tables.ENOUGH_EVIDENCE - 1 if self.counts[word] else tables.MOST_EVIDENCE
            evidence[word] = min(round(log_odds / tables.EVIDENCE_UNIT), most)
            accentings[word] = _commonest_first(counts | {word: self.counts[word]} if self.counts[word] else counts)
        return accentings, evidence

    def accented_letters(self) -> str:
        """Returns those that the language spells with. A separate mark, as of stress, must be common to count."""
        counts = Counter("".join(filter(has_accent, self.counts)))
        least_for_a_mark = _LEAST_SHARE_FOR_A_MARK * len(self.counts)
        usual = (
            one for one, count in counts.items() if count >= (_LEAST_FOR_A_LETTER if bare(one) else least_for_a_mark)
        )
        return "".join(sorted(filter(has_accent, usual)))

    def letter_pairs(self) -> dict[str, int]:
        text = tables.WORD_EDGE.join(["", *filter(str.isalpha, self.counts), ""])
        return dict(sorted(Counter(map(str.__add__, text, text[1:])).items()))

    def endings(self) -> dict[str, str]:
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        for word in filter(str.isalpha, self.counts):
            for length in range(1, min(tables.LONGEST_ENDING, len(word) - 2) + 1):
                counts[bare(word[-length:])][word[-length:]] += 1
        common = (ending for ending, spellings in counts.items() if spellings.total() >= _LEAST_FOR_AN_ENDING)
        return {ending: _commonest_first(counts[ending])[0] for ending in common}

    def _windows(self, is_wanted: list[bool]) -> Iterator[tuple[int, list[str], int]]:
        """Yields each token of the wanted words: its place, the bare words around it, and its place among those."""
        words, starts = self.data.words, self.data.starts
        bare_words = named(words, list(map(bare, self.lowered)))
        places = np.flatnonzero(np.array(is_wanted)[words])
        sentences = np.searchsorted(starts, places, "right") - 1
        firsts, stops = np.maximum(places - 2, starts[sentences]), np.minimum(places + 2, starts[sentences + 1])
        for place, first, stop in zip(places.tolist(), firsts.tolist(), stops.tolist(), strict=True):
            yield place, bare_words[first:stop], place - first

    def examples(
        self, casings: Mapping[str, list[str]], accentings: Mapping[str, list[str]]
    ) -> Iterator[tuple[list[list[int]], int]]:
        """Yields each choice that a token shows: the features of its rarer spellings, and which of them is right."""
        numbers, is_opener, taken = self.data.words.tolist(), self.is_opener.tolist(), Counter[str]()
        has_choice = [
            self.counts[word] == 1 or len(casings[word]) > 1 or len(accentings.get(bare(word), ())) > 1
            for word in self.lowered
        ]
        for place, bare_words, at in self._windows(has_choice):
            word, lowered = self.data.vocabulary[numbers[place]], self.lowered[numbers[place]]
            choices = [(accentings.get(bare_words[at], ()), lowered)]
            if not is_opener[place]:
                choices.append((casings[lowered], word))
                if self.counts[lowered] == 1 and word[0].lower() != word[0].upper():
                    features = capital_features(lowered, self.listing(lowered), bare_words, at)
                    yield [features], 0 if word[0].isupper() else NO_CHOICE
            for spellings, right in choices:
                if len(spellings) > 1 and right in spellings and taken[spellings[0]] < _MOST_OF_A_WORD:
                    taken[spellings[0]] += 1
                    others = [spelling_features(other, bare_words, at) for other in spellings[1:]]
                    yield others, spellings.index(right) - 1 if right != spellings[0] else NO_CHOICE


def _fit_weights(examples: Iterable[tuple[list[list[int]], int]]) -> np.ndarray:
    features, starts, answers = list[int](), [0], list[int]()
    for others, right in islice(examples, _MOST_EXAMPLES):
        for of_spelling in others:
            features += of_spelling
        starts.append(starts[-1] + len(others))
        answers.append(right)
    slots = np.array(features, np.int32).reshape(-1, _FEATURES)
    choices = Choices(slots, np.array(starts, np.int32), np.array(answers, np.int32))
    return fit_table(choices, table_size(4 * slots.size))


def _summaries(casings: Mapping[str, list[str]], evidence: Mapping[str, int]) -> dict[int, int]:
    """Maps each word's key to its summary. An acronym has one in capitals too."""
    summaries = Counter[str](evidence)
    for lowered, spellings in casings.items():
        summaries[lowered] |= tables.IS_KNOWN | tables.HAS_OTHER_CASING * (spellings != [lowered])
        if spellings[0].isupper():
            summaries[spellings[0]] = tables.IS_KNOWN
    return dict(zip(text_keys(summaries).tolist(), summaries.values(), strict=True))


def _as_parts(spellings: Spellings, summaries: Mapping[int, int], has_dotless_i: bool) -> Parts:
    """Packs the tables, without the casings that the summaries show. Most sentences need only the summaries."""
    casings = {
        lowered: listed
        for lowered, listed in spellings.casings.items()
        if listed not in ([lowered], [capitalised(lowered, has_dotless_i)])
    }
    return {
        "packed": pack(spellings._replace(casings=casings)._asdict()),
        "keys": np.array(list(summaries), np.uint64),
        "summaries": np.array(list(summaries.values()), np.uint8),
    }


def learn_respeller(data: TrainingSet, lang: str | None) -> Respeller:
    """Learns the spellings of a training set."""
    corpus = _Corpus(data, lang)
    least = _LEAST_SHARE * len(data.words)
    token_counts = dict(zip(data.vocabulary, np.bincount(data.words).tolist(), strict=False))
    has_case = 2 * sum(word.lower() != word.upper() for word in token_counts) > sum(map(str.isalpha, token_counts))
    uses_capitals = has_case and sum(count for word, count in token_counts.items() if word != word.lower()) >= least
    uses_accents = sum(count for word, count in token_counts.items() if has_accent(word)) >= least
    casings = corpus.casings()
    accentings, evidence = corpus.accentings_and_evidence() if uses_accents else ({}, {})
    weights = _fit_weights(corpus.examples(casings, accentings))
    for word in corpus.unreliable_words():
        del casings[word]
    letter_pairs = corpus.letter_pairs() if uses_accents and data.dictionary else {}
    endings = corpus.endings() if uses_accents else {}
    spellings = Spellings(casings, accentings, letter_pairs, endings, weights)
    parts = _as_parts(spellings, _summaries(casings, evidence), corpus.has_dotless_i) | {
        "alphabet": corpus.accented_letters(),
        "has_case": has_case,
        "uses_capitals": uses_capitals,
        "uses_accents": uses_accents,
        "untaught_kinds": untaught_kinds(data.vocabulary, bool(conventions_of(lang).clitics)),
    }
    return Respeller(parts, data.states, data.dictionary, lang)


def updated_respeller(old: Respeller, data: TrainingSet, lang: str | None) -> Respeller:
    """Adds the words of further training, so that each is read as it was given there."""
    corpus, spellings = _Corpus(data, lang), old.spellings
    casings, accentings, summaries = corpus.casings(), dict(spellings.accentings), dict(old.summaries)
    for lowered in casings:
        # It may no longer be an acronym, nor stand for a word with accents.
        summaries.pop(text_key(in_capitals(lowered, corpus.has_dotless_i)), None)
        if lowered not in accentings.get(lowered, [lowered]):
            del accentings[lowered]
    evidence = {
        word: old.summaries.get(text_key(word), 0) & tables.MOST_EVIDENCE for word in casings if word in accentings
    }
    spellings = spellings._replace(casings=spellings.casings | casings, accentings=accentings)
    parts = old.parts | _as_parts(spellings, summaries | _summaries(casings, evidence), corpus.has_dotless_i)
    return Respeller(parts, data.states, data.dictionary, lang)
