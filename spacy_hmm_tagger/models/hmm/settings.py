"""The HMM's constants, chosen on development splits. Each model file stores those that built it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # Witten-Bell strengths: the larger, the nearer a table stays to the one that it backs off to.
    bigram_k: float = 1
    trigram_k: float = 5
    class_before_k: float = 4
    class_after_k: float = 10
    before_k: float = 4
    after_k: float = 10
    after_pair_k: float = 6
    # The tables overlap in what they know, so each is raised to a power.
    bigram_power: float = 1
    trigram_power: float = 1
    class_before_power: float = 1
    class_after_power: float = 1
    before_power: float = 1
    after_power: float = 1
    after_pair_power: float = 1
    least_pair_count: float = 2

    rare_count: float = 5  # words seen at most this often train the guesser
    guess_count: float = 0.7  # the guess weighs as much as this many sightings
    guess_power: float = 1
    type_power: float = 0.5  # a rare word seen n times counts n ** type_power
    l2: float = 1
    iterations: int = 40
    dense_from: int = 200
    least_examples: int = 2
    least_weight: float = 0.02

    # Candidates stay within this log ratio of the word's likeliest state.
    known_beam: float = 6.9
    guess_beam: float = 6
    # A sentence may end inside the input where the log odds of that pass end_threshold, at a cost.
    end_threshold: float = -3
    end_cost: float = 1
    temperature: float = 1
    caseless: bool = False
