"""The HMM's constants, chosen on development splits. Each model file stores those that built it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Settings:
    """Holds the constants.

    A setting that an older file lacks takes its default here, so each default keeps the older behaviour.
    """

    # Witten-Bell strengths: the larger, the nearer a table stays to the one that it backs off to.
    bigram_k: float = 1
    trigram_k: float = 9
    class_before_k: float = 6
    before_k: float = 6
    after_k: float = 6
    after_pair_k: float = 10
    trigram_power: float = 0.7  # the word tables know some of what the trigrams know
    # A word in a state has its own rows of `before` and `after` once it has been seen this often, and rows of
    # `after_pair` once it has been seen this often after one state.
    least_context_count: float = 0
    least_pair_count: float = 3

    rare_count: float = 10  # words seen at most this often train the guesser
    guess_count: float = 0.7  # the guess weighs as much as this many occurrences
    # Where the dictionary says that a word may be a verb, that weighs as much as this many occurrences. If the word is
    # unknown, it is at least this likely beside the likeliest guess.
    verb_count: float = 0
    verb_state: int = 0  # the commonest state of verbs, or 0 if there is none or no dictionary
    l2: float = 1
    iterations: int = 30
    least_weight: float = 0.05
    # A feature of this many rare words gets a weight for every state, and not only for those seen with it. 0 is none.
    dense_from: int = 0

    # Candidates stay within this log ratio of the word's likeliest state.
    known_beam: float = 4.8
    # A word seen n times has a beam that is log(n) wider, up to this. With 0 every word has `known_beam`.
    widest_beam: float = 0
    guess_beam: float = 4.4
    most_guesses: int = 6  # a run of unknown words costs the cube of this
    # A sentence may end inside the input where the log odds of that pass end_threshold.
    end_threshold: float = -4
    # Such an end also scores this many times those log odds. That is for a corpus with many headings and fragments,
    # where sentences end without punctuation far more often than they do in running text.
    end_caution: float = 0
    # Viterbi drops the cells that are this far below the best at their word. With 0 it drops none.
    search_beam: float = 0
    # With context weights, candidate pruning drops those this far below the best. With 0 it drops none.
    pruning_beam: float = 0
    # How much the sentence's edges count for a word on its own, which is seldom a sentence like those of a corpus.
    lone_word_context: float = 1
    # With at least this many capitalised words, Title Case is read by the caseless tables. With 0 it never is.
    headline_words: int = 0
    # A capital says little at the start of a sentence. There, the guess for an unknown word is mixed with the counts
    # of the same word in lower case, which weigh this much against its 1. With a `verb_state`, a word that only the
    # dictionary has in lower case gives its guess instead.
    opener_weight: float = 0
    # What a verb reading gains, as a log score, in a sentence that would otherwise have no verb. See verbs.py.
    verb_bonus: float = 0
    temperature: float = 1
    caseless: bool = False
    first_added_state: int = 0  # states from this one on came with further training; 0 if none did

    def to_json(self) -> dict[str, Any]:
        """Returns the settings under the keys that model files have for them."""
        return {"screen_beam" if name == "pruning_beam" else name: value for name, value in asdict(self).items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Settings":
        """Reads what `to_json` gave."""
        return cls(**{"pruning_beam" if name == "screen_beam" else name: value for name, value in stored.items()})
