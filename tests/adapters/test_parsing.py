import math
import random

import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk import CFG, PCFG, Nonterminal, ProbabilisticProduction, Tree

from nltk_adapters import CKYParser, HMMTagger, NoParseError, ParseTimeoutError, TagParser
from spacy_hmm_tagger import Tagger, TaggerError

FLIGHT = """
S -> NP VP | 'Aux' NP VP | VP
NP -> 'Det' NOM
NOM -> 'Noun' | 'Noun' NOM
VP -> 'Verb' | 'Verb' NP
"""
FLIGHT_WORDS = {"Det": "that this a the", "Noun": "book flight meal man", "Verb": "book include read", "Aux": "does"}
FLIGHT_TREE = Tree.fromstring("(S (VP (Verb book) (NP (Det that) (NOM (Noun flight)))))")
CAN = CFG.fromstring("S -> NP VP\nNP -> 'art' 'adj' 'n' | 'art' 'n' | 'adj' 'n'\nVP -> 'aux' VP | 'v' NP")
AMBIGUOUS = CFG.fromstring("S -> S S | 'NN'")


def uniform_tagger(lexicon):
    """Likes the earlier tags a little more, and knows nothing of context."""
    leaning = {tag: 0.2 - 0.01 * rank for rank, tag in enumerate(lexicon)}
    emissions = {tag: dict.fromkeys(words.split(), 0.1) for tag, words in lexicon.items()}
    return HMMTagger(Tagger.from_tables(leaning, dict.fromkeys(lexicon, leaning), emissions))


@pytest.mark.parametrize("strategy", ["earley", "top-down", "cky"])
def test_the_grammar_corrects_the_tagger(strategy):
    tagger, words = uniform_tagger(FLIGHT_WORDS), ["book", "that", "flight"]
    assert tagger.tag(words)[0] == ("book", "Noun")
    assert list(TagParser(tagger, CFG.fromstring(FLIGHT), strategy).parse(words)) == [FLIGHT_TREE]
    with pytest.raises(NoParseError, match="the best is Noun Det Noun"):
        TagParser(tagger, CFG.fromstring(FLIGHT), strategy, max_sequences=1).parse(words)


@pytest.mark.parametrize("strategy", ["earley", "top-down", "shift-reduce", "cky"])
def test_the_large_can(strategy):
    tagger = uniform_tagger({"art": "the", "adj": "large", "n": "can water hold", "aux": "can", "v": "can hold water"})
    parser = TagParser(tagger, CAN, strategy, max_sequences=40)
    tree = "(S (NP (art the) (adj large) (n can)) (VP (aux can) (VP (v hold) (NP (art the) (n water)))))"
    assert list(parser.parse("the large can can hold the water".split())) == [Tree.fromstring(tree)]
    assert parser.parse_one(["the"]) is parser.parse_one([]) is None


def test_shift_reduce_does_not_backtrack():
    with pytest.raises(NoParseError, match="does not backtrack"):
        TagParser(uniform_tagger(FLIGHT_WORDS), CFG.fromstring(FLIGHT), "shift-reduce").parse(
            ["book", "that", "flight"]
        )


@pytest.mark.parametrize("rules", ["S -> S 'a' | 'a'", "S -> E A\nE ->\nA -> S 'a' | 'a'"])
def test_left_recursion_is_named(english, rules):
    with pytest.raises(TaggerError, match="left-recursive"):
        TagParser(english, CFG.fromstring(rules), "top-down")


@pytest.mark.parametrize(
    ("strategy", "grammar"),
    [("earley", AMBIGUOUS), ("top-down", CFG.fromstring("S -> A 'X'\nA -> 'NN' A A | 'NN' A | 'NN'"))],
)
def test_time_outs(strategy, grammar):
    with pytest.raises(ParseTimeoutError, match="max_time"):
        TagParser(nltk.DefaultTagger("NN"), grammar, strategy, max_time=0.2).parse(["x"] * 30)


def test_cky_on_the_textbook_grammars():
    words = "".join(f"{tag} -> '{word}'\n" for tag, listed in FLIGHT_WORDS.items() for word in listed.split())
    assert CKYParser(CFG.fromstring(FLIGHT.replace("'", "") + words)).parse_all(["book", "that", "flight"]) == [
        FLIGHT_TREE
    ]
    astronomers = PCFG.fromstring("""
        S -> NP VP [1]
        PP -> P NP [1]
        VP -> V NP [0.7] | VP PP [0.3]
        P -> 'with' [1]
        V -> 'saw' [1]
        NP -> NP PP [0.4] | 'astronomers' [0.1] | 'ears' [0.18] | 'saw' [0.04] | 'stars' [0.18] | 'telescopes' [0.1]
    """)
    sentence = "astronomers saw stars with ears".split()
    (best,) = CKYParser(astronomers).parse(sentence)
    assert (best.prob(), best[1][1].label()) == (pytest.approx(0.0009072), "NP")
    chances = {(rule.lhs(), rule.rhs()): rule.prob() for rule in astronomers.productions()}
    plain = CFG(astronomers.start(), [nltk.Production(*rule) for rule in chances])
    products = [
        math.prod(chances[r.lhs(), r.rhs()] for r in tree.productions()) for tree in CKYParser(plain).parse(sentence)
    ]
    assert sorted(products) == pytest.approx([0.0006804, 0.0009072])


def test_cky_on_a_fragment_whose_rules_do_not_sum_to_one():
    rules = "S NP VP .8|NP Det N .3|VP V NP .2|V includes .05|Det the .4|Det a .4|N meal .01|N flight .02"
    productions = [
        ProbabilisticProduction(
            Nonterminal(left), [s if s.islower() else Nonterminal(s) for s in right], prob=float(chance)
        )
        for left, *right, chance in map(str.split, rules.split("|"))
    ]
    (tree,) = CKYParser(CFG(Nonterminal("S"), productions)).parse("the flight includes a meal".split())
    assert tree.prob() == pytest.approx(2.304e-8, rel=1e-9, abs=0)


def random_rules(chance, *, with_cycles):
    symbols = list(map(Nonterminal, "SAB"))
    rules = {(left, (word,)) for left in symbols for word in "xy" if word == "x" or left == symbols[2]}
    for _ in range(7):
        left, right = (
            chance.choice(symbols),
            tuple(chance.choices([*symbols, "x", "y"], k=chance.choice([1, 2, 2, 3, 4]))),
        )
        if with_cycles or len(right) > 1 or right[0] not in symbols[: symbols.index(left) + 1]:
            rules.add((left, right))
    return sorted(rules, key=str), chance.choices("xy", k=chance.randint(1, 5))


@given(st.integers(0, 10**6))
def test_cky_finds_the_parses_of_nltks_chart_parser(seed):
    rules, words = random_rules(random.Random(seed), with_cycles=False)
    grammar = CFG(Nonterminal("S"), [nltk.Production(*rule) for rule in rules])
    assert sorted(map(str, CKYParser(grammar).parse(words))) == sorted(map(str, nltk.ChartParser(grammar).parse(words)))


@given(st.integers(0, 10**6))
def test_cky_agrees_with_nltks_viterbi_parser(seed):
    chance = random.Random(seed)
    rules, words = random_rules(chance, with_cycles=True)
    grammar = nltk.induce_pcfg(
        Nonterminal("S"), [nltk.Production(*rule) for rule in rules for _ in range(chance.randint(1, 9))]
    )
    ours = list(CKYParser(grammar).parse(words))
    assert [tree.logprob() for tree in ours] == pytest.approx(
        [t.logprob() for t in nltk.ViterbiParser(grammar).parse(words)]
    )
    assert all(
        tree.leaves() == words and set(tree.productions()) <= {nltk.Production(*r) for r in rules} for tree in ours
    )


def test_cky_is_lazy_and_has_limits():
    parser = CKYParser(AMBIGUOUS)
    assert len(next(parser.parse(["NN"] * 150)).leaves()) == 150
    assert len(CKYParser(CFG.fromstring("S -> A | 'a'\nA -> S | 'a'")).parse_all(["a"])) == 2
    for action, message in (
        (lambda: parser.parse(["NN"] * 151), "up to 150 words"),
        (lambda: parser.parse(["dog"]), "does not cover 'dog'"),
        (lambda: CKYParser(CFG.fromstring("S -> 'a' S |")), "empty rule"),
    ):
        with pytest.raises(TaggerError, match=message):
            action()


def test_cky_weighs_candidate_tags():
    parser = CKYParser(PCFG.fromstring("S -> 'N' 'V' [0.6] | 'V' 'N' [0.4]"))
    (tree,) = parser.parse_weighted(["time", "flies"], [{"N": 0.3, "V": 0.7}, {"N": 0.5, "V": 0.5}])
    assert (tree.pos(), tree.prob()) == ([("time", "V"), ("flies", "N")], pytest.approx(0.14))


def test_cky_on_the_treebank(data):
    from corpora_scripts import parsing

    trees = parsing.treebank_trees()
    tagger = Tagger.train(tree.pos() for tree in trees[:3000])
    parser = CKYParser(parsing.tag_grammar(trees[:3000], refined=True))
    assert (
        parsing.bracket_f1(parser, tagger, [t for t in trees[3000::12] if len(t.leaves()) <= 40], weighted=True) >= 70
    )
