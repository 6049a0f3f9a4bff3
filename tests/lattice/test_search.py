"""Every decoder against brute-force enumeration, on small random models."""

import itertools
import math
import random
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmm_tagger import Tagger, TaggerError
from spacy_hmm_tagger.lattice import chain_lattice
from spacy_hmm_tagger.lattice.expectations import expectations
from spacy_hmm_tagger.lattice.nbest import best_sequences, reference_sequences, sequence_log_probability
from spacy_hmm_tagger.lattice.reference import ChainLattice
from spacy_hmm_tagger.models.base import Query
from spacy_hmm_tagger.models.hmm.model import HMM
from spacy_hmm_tagger.models.hmm.reference import HMMLattice

seeds = st.integers(0, 10**6)
STATES = [("A", "NOUN"), ("A", "VERB"), ("B", "NOUN"), ("C", "ADJ")]


def all_paths(lattice):
    """(states, score) of every path."""
    steps = [lattice.steps(position) for position in range(len(lattice))]
    for choice in itertools.product(*(range(len(lattice.candidates(at))) for at in range(len(lattice)))):
        padded = (0,) * lattice.order + choice
        score = sum(step[padded[at : at + lattice.order + 1]] for at, step in enumerate(steps))
        yield [lattice.candidates(at)[index] for at, index in enumerate(choice)], score


def random_chain(seed):
    chance = np.random.default_rng(seed)
    size = chance.integers(2, 5)
    emission, transition = chance.normal(size=(chance.integers(1, 6), size)), chance.normal(size=(size, size))
    for table in (emission, transition):
        table[chance.random(table.shape) < 0.15] = -np.inf
    return emission, transition


def random_hmm(seed):
    chance = random.Random(seed)
    vocabulary = ["a", "b", "Ab", "cd", "CD", "."]
    corpus = [
        [(chance.choice(vocabulary), *chance.choice(STATES)) for _ in range(chance.randint(1, 4))] for _ in range(25)
    ]
    words = chance.choices([*vocabulary, "new", "Neu"], k=chance.randint(1, 4))
    return Tagger.train(corpus, caseless=seed % 2), words


def check_against_enumeration(lattice, scale=0.7):
    paths = list(all_paths(lattice))
    best, score = lattice.best_path()
    assert score == pytest.approx(max(score for _, score in paths))
    if score == -math.inf:
        return
    assert any(states == best and found == pytest.approx(score) for states, found in paths)
    total = sum(math.exp(scale * score) for _, score in paths)
    expected = [
        sum(math.exp(scale * score) for states, score in paths if states[at] == state) / total
        for at in range(len(lattice))
        for state in lattice.candidates(at)
    ]
    posteriors, log_total = lattice.posteriors(scale)
    assert log_total == pytest.approx(math.log(total))
    assert posteriors == pytest.approx(expected)


@pytest.mark.parametrize("build", [ChainLattice, chain_lattice])
@given(seed=seeds)
def test_first_order_lattice(build, seed):
    emission, transition = random_chain(seed)
    lattice = build(emission, transition, np.inf)
    for states, score in all_paths(lattice):
        direct = emission[range(len(states)), states].sum() + transition[[0, *states], [*states, 0]].sum()
        assert score == pytest.approx(direct)
    check_against_enumeration(lattice)


@given(seeds)
def test_second_order_kernel_and_reference(seed):
    tagger, words = random_hmm(seed)
    model = tagger.engine.model
    query = Query(words, {0: frozenset({1, 3})} if seed % 3 == 0 else {})
    reference = HMMLattice(model.tables, query)
    best_with_any_sentence_ends = max(score for _, score in all_paths(reference))
    reference.settle()
    lattice = model.lattice(query)
    assert lattice.best_path() == reference.best_path()
    assert lattice.best_path()[1] == best_with_any_sentence_ends
    assert list(all_paths(lattice)) == list(all_paths(reference))
    check_against_enumeration(lattice)
    check_against_enumeration(reference)


@given(seeds)
def test_nbest_and_posteriors_sum_the_paths_of_each_tag_sequence(seed):
    tagger, words = random_hmm(seed)
    decoder, weights = tagger.engine.decoder, defaultdict(float)
    for states, score in all_paths(decoder.decode(words).lattice):
        weights[tuple(tagger.engine.model.states.tags[state] for state in states)] += math.exp(
            score / tagger.engine.model.temperature
        )
    expected = {tags: weight / sum(weights.values()) for tags, weight in weights.items()}
    found = tagger.nbest(words, 1000)
    assert {tuple(tags): probability for tags, probability in found} == pytest.approx(expected)
    assert [probability for _, probability in found] == pytest.approx(sorted(expected.values(), reverse=True))
    for at, distribution in enumerate(tagger.posteriors(words)):
        assert distribution == pytest.approx({t: sum(p for tags, p in found if tags[at] == t) for t in distribution})


@given(seeds)
def test_constraints_pick_the_best_of_the_allowed_paths(seed):
    emission, transition = (np.exp(table - 5) for table in random_chain(seed))
    emission, transition = emission + 1e-3, transition + 1e-3
    tags, words = [f"T{n}" for n in range(1, len(transition))], [f"w{n}" for n in range(len(emission))]
    tagger = Tagger.from_tables(
        dict(zip(tags, transition[0, 1:], strict=True)),
        {tag: dict(zip(tags, row[1:], strict=True)) for tag, row in zip(tags, transition[1:], strict=True)},
        {tag: dict(zip(words, row, strict=True)) for tag, row in zip(tags, emission.T[1:], strict=True)},
    )
    chance = random.Random(seed)
    constraints = {chance.randrange(len(words)): set(chance.choices(tags, k=2)) for _ in range(2)}
    allowed = itertools.product(*(constraints.get(at, tags) for at in range(len(words))))
    best = max(allowed, key=lambda path: tagger.textbook.joint_probability(words, path))
    assert tagger.tag(words, constraints=constraints) == list(best)


@given(seeds)
def test_expectations(seed):
    emission, transition = random_chain(seed)
    starts = np.unique([0, seed % len(emission), len(emission)])
    log_total, states, moves = 0, np.zeros_like(emission), np.zeros_like(transition)
    found = expectations(emission, transition, starts)
    for start, stop in itertools.pairwise(starts):
        paths = list(all_paths(ChainLattice(emission[start:stop], transition, np.inf)))
        if not (total := sum(math.exp(score) for _, score in paths)):
            assert found.log_total == -math.inf
            return
        log_total += math.log(total)
        for path, score in paths:
            states[range(start, stop), path] += math.exp(score) / total
            np.add.at(moves, ([0, *path], [*path, 0]), math.exp(score) / total)
    assert found.log_total == pytest.approx(log_total)
    assert found.states == pytest.approx(states)
    assert found.transitions == pytest.approx(moves)


def test_nbest_ends_when_every_path_ties():
    lattice = chain_lattice(np.full((300, 4), -0.1), np.full((4, 4), -0.3))
    assert len({tuple(states) for states, _ in best_sequences(lattice, np.arange(4, dtype=np.int32), 1, 5)}) == 5


@pytest.mark.parametrize("search", [best_sequences, reference_sequences])
@given(seed=seeds)
def test_a_short_nbest_list_is_the_top_of_the_full_one(search, seed):
    chance = np.random.default_rng(seed)
    lattice = chain_lattice(chance.normal(size=(5, 5)), chance.normal(size=(5, 5)))
    labels, weights = np.array([0, 1, 1, 2, 3], np.int32), defaultdict(float)
    for states, score in all_paths(lattice):
        weights[tuple(labels[states])] += math.exp(0.7 * score)
    found = search(lattice, labels, 0.7, 3)
    expected = sorted(weights, key=weights.get, reverse=True)[:3]
    assert [tuple(labels[states]) for states, _ in found] == expected
    assert [math.exp(p) for _, p in found] == pytest.approx(
        [weights[tags] / sum(weights.values()) for tags in expected]
    )


def test_nbest_on_thousands_of_ambiguous_words_gives_exact_probabilities(english, compiled):
    words = random.Random(0).choices("that as have like about since all been so up this back".split(), k=8000)
    lattice, groups = english.engine.decoder.decode(words).lattice, english.engine.model.states.groups("tag")
    found = best_sequences(lattice, groups, 1, 20)
    assert len({tuple(groups[states]) for states, _ in found}) == 20
    assert found[0][1] >= sequence_log_probability(lattice, groups, 1, lattice.best_path()[0]) - 1e-6
    assert found[-1][1] == pytest.approx(sequence_log_probability(lattice, groups, 1, found[-1][0]))
    with pytest.raises(TaggerError, match="n may be up to 125"):
        english.nbest(words, 126)


def test_forward_backward_on_a_lattice_too_large_to_keep_its_steps(compiled):
    chance = np.random.default_rng(0)
    emission, transition = chance.normal(size=(130, 101)), chance.normal(size=(101, 101))
    ours, theirs = (build(emission, transition, np.inf).posteriors(0.9) for build in (chain_lattice, ChainLattice))
    assert ours[0] == pytest.approx(theirs[0])
    assert ours[1] == pytest.approx(theirs[1])


@given(seeds)
def test_a_narrow_beam_drops_the_same_paths_in_the_kernel_and_the_reference(seed):
    tagger, words = random_hmm(seed)
    model, words = tagger.engine.model, words + random_hmm(seed + 1)[1] * 2
    tables = replace(model.tables, settings=replace(model.tables.settings, search_beam=0.3))
    query = Query(words, {2: frozenset({1, 3})} if seed % 2 else {})
    reference = HMMLattice(tables, query)
    reference.settle()
    assert HMM(model.states, tables, model.counts()).lattice(query).best_path() == reference.best_path()
