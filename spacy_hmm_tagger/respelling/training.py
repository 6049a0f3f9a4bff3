"""Learns from a corpus how its words are usually spelt."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import islice

import numpy as np

from ..languages.conventions import conventions_of
from ..learning.hashed import Choices, fit_table, table_size
from ..learning.training_set import TrainingSet
from ..storage.modelfile import Parts, pack
from ..tables.keys import text_keys
from ..text.case import is_symbol
from ..text.letters import bare, capitalised, has_accent, lower_case, transliterated
from . import tables
from .respeller import Respeller
from .symbols import is_misfit, untaught_kinds
from .tables import Spellings, capital_features, listed_casings

# A language has capitals or accents if this share of its tokens do.
_LEAST_SHARE = 0.005
_LEAST_COUNT = 0.5  # A word that further training weighs less than this stays an unknown one.
_LEAST_FOR_A_LETTER, _LEAST_SHARE_FOR_A_MARK = 3, 0.05  # of the different words
_LEAST_FOR_AN_ENDING = 3
_LEAST_SHARE_FOR_A_CASING = 0.02  # A rarer one, as in "Gone With The Wind", would hardly ever be chosen.
_MOST_EXAMPLES = 30_000
_FEATURES = 6  # of each example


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

    def accentings(self) -> dict[str, list[str]]:
        by_bare_word: dict[str, set[str]] = defaultdict(set)
        for word in filter(has_accent, self.counts):
            for typed in bare(word), transliterated(word, self.transliterations):
                by_bare_word[typed].add(word)
        return {typed: sorted(words) for typed, words in by_bare_word.items() if typed}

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

    def capital_weights(self) -> np.ndarray:
        """Fits the odds of a capital to the words that come only once, and not at the start of a sentence."""
        words = (self.data.vocabulary[number] for number in self.data.words[~self.is_opener].tolist())
        has_case = ((word, lower_case(word, self.has_dotless_i)) for word in words if word[0].swapcase() != word[0])
        rare = list(
            islice(((word, lowered) for word, lowered in has_case if self.counts[lowered] == 1), _MOST_EXAMPLES)
        )
        features = [capital_features(lowered, self.listing(lowered)) for _, lowered in rare]
        slots = np.array(features, np.int32).reshape(-1, _FEATURES)
        choices = Choices.yes_or_no(slots, np.array([word[0].isupper() for word, _ in rare], bool))
        return fit_table(choices, table_size(4 * slots.size))


def _summaries(casings: Mapping[str, list[str]]) -> dict[int, int]:
    """Maps each word's key to its summary."""
    summaries = (tables.IS_KNOWN | tables.HAS_OTHER_CASING * (casings[lowered] != [lowered]) for lowered in casings)
    return dict(zip(text_keys(casings).tolist(), summaries, strict=True))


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


def learn_spellings(data: TrainingSet, lang: str | None) -> Parts:
    """Learns the parts of a `Respeller`."""
    corpus = _Corpus(data, lang)
    least = _LEAST_SHARE * len(data.words)
    token_counts = dict(zip(data.vocabulary, np.bincount(data.words).tolist(), strict=False))
    has_case = 2 * sum(word.lower() != word.upper() for word in token_counts) > sum(map(str.isalpha, token_counts))
    uses_capitals = has_case and sum(count for word, count in token_counts.items() if word != word.lower()) >= least
    uses_accents = sum(count for word, count in token_counts.items() if has_accent(word)) >= least
    casings = corpus.casings()
    accentings = corpus.accentings() if uses_accents else {}
    for word in corpus.unreliable_words():
        del casings[word]
    letter_pairs = corpus.letter_pairs() if uses_accents and data.dictionary else {}
    endings = corpus.endings() if uses_accents else {}
    spellings = Spellings(casings, accentings, letter_pairs, endings, corpus.capital_weights())
    return _as_parts(spellings, _summaries(casings), corpus.has_dotless_i) | {
        "alphabet": corpus.accented_letters(),
        "has_case": has_case,
        "uses_capitals": uses_capitals,
        "uses_accents": uses_accents,
        "untaught_kinds": untaught_kinds(data.vocabulary, bool(conventions_of(lang).clitics)),
    }


def updated_spellings(old: Respeller, data: TrainingSet, weight: float, lang: str | None) -> Parts:
    """Adds the spellings of further training. It takes none away, since the model's counts say which is likelier."""
    corpus, spellings = _Corpus(data, lang), old.spellings
    has_weight = {word for word, count in corpus.counts.items() if weight * count >= _LEAST_COUNT}
    casings = {
        lowered: list(dict.fromkeys([*old.corpus_casings(lowered), *listed]))
        for lowered, listed in corpus.casings().items()
        if lowered in has_weight
    }
    accentings = dict(spellings.accentings)
    for typed, words in corpus.accentings().items() if old.parts["uses_accents"] else ():
        if added := has_weight.intersection(words):
            accentings[typed] = sorted(added.union(accentings.get(typed, ())))
    spellings = spellings._replace(casings=spellings.casings | casings, accentings=accentings)
    return old.parts | _as_parts(spellings, old.summaries_by_key | _summaries(casings), corpus.has_dotless_i)
