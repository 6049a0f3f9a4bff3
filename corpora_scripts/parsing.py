"""Measures CKY on the treebank, and spaCy's parser with and without our tags. Prints the figures of docs/parsing.md."""

import argparse
import json
import math
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from nltk import PCFG, Nonterminal, Tree, ViterbiParser, induce_pcfg
from nltk.corpus import treebank

import spacy_hmm_tagger
from nltk_adapters import CKYParser
from spacy_hmm_tagger import Tagger

from .data import data_folder, print_table

CONFIGS = Path(spacy_hmm_tagger.__file__).with_name("configs")
_PUNCTUATION = (",", ":", ".", "``", "''")


def cleaned(tree: Tree) -> Tree | None:
    """Removes traces, the nodes that they leave empty, and function labels."""
    if isinstance(tree[0], str):
        return None if tree.label() == "-NONE-" else tree
    children = [kept for child in tree if (kept := cleaned(child))]
    return Tree(tree.label().replace("=", "-").replace("|", "-").split("-")[0], children) if children else None


def treebank_trees() -> list[Tree]:
    """Returns the trees of NLTK's treebank sample, cleaned."""
    return [Tree("TOP", [cleaned(tree)]) for tree in treebank.parsed_sents()]


def tag_grammar(trees: list[Tree], *, refined: bool) -> PCFG:
    """Returns the PCFG of the trees' rules over tags.

    A refined one remembers each node's parent and only its last sibling.
    """

    def over_tags(tree: Tree) -> Tree | str:
        return str(tree.label()) if isinstance(tree[0], str) else Tree(tree.label(), list(map(over_tags, tree)))

    productions = []
    for tree in map(Tree.convert, trees):
        if refined:
            tree.chomsky_normal_form(horzMarkov=1, vertMarkov=1)
        productions += Tree.convert(over_tags(tree)).productions()
    return induce_pcfg(Nonterminal("TOP"), productions)


def brackets(tree: Tree, is_counted: list[bool]) -> Counter[tuple[str, int, int]]:
    """Returns labelled spans by evalb's rules: no root, tags or punctuation, and PRT counts as ADVP."""
    found: Counter[tuple[str, int, int]] = Counter()

    def walk(node: Tree, start: int) -> int:
        if isinstance(node[0], str):
            return start + 1
        end = start
        for child in node:
            end = walk(child, end)
        if node.label() != "TOP" and "|" not in node.label() and any(is_counted[start:end]):
            found[
                node.label().split("^")[0].replace("PRT", "ADVP"), sum(is_counted[:start]), sum(is_counted[:end])
            ] += 1
        return end

    walk(tree, 0)
    return found


def bracket_f1(parser: CKYParser, tagger: Tagger, trees: list[Tree], *, weighted: bool) -> float:
    """A sentence with no parse counts all its brackets as missed."""
    right = total = 0
    for tree in trees:
        words, is_counted = tree.leaves(), [tag not in _PUNCTUATION for _, tag in tree.pos()]
        candidates = tagger.posteriors(words) if weighted else [{tag: 1.0} for tag in tagger.tag(words)]
        parse = next(parser.parse_weighted(words, candidates), None)
        gold, found = brackets(tree, is_counted), brackets(parse, is_counted) if parse else Counter()
        right, total = right + (gold & found).total(), total + gold.total() + found.total()
    return 200 * right / total


def cky(sentences_to_time: int) -> None:
    """Prints CKY's accuracy, and its speed beside NLTK's Viterbi parser."""
    trees = treebank_trees()
    train, test = trees[:3000], [tree for tree in trees[3000:] if len(tree.leaves()) <= 40]
    tagger = Tagger.train(tree.pos() for tree in train)
    timed = [[tag for _, tag in tree.pos()] for tree in test if 15 <= len(tree.leaves()) <= 25][:sentences_to_time]
    parsers = {name: CKYParser(tag_grammar(train, refined=name == "refined")) for name in ("plain", "refined")}
    rows = (
        [name, *(f"{bracket_f1(parser, tagger, test, weighted=weighted):.2f}" for weighted in (False, True))]
        for name, parser in parsers.items()
    )
    print_table(["grammar", "F1, best tags", "F1, weighted tags"], rows)
    # The binary grammar is the one that suits ViterbiParser; on the plain one it takes minutes a sentence.
    seconds, scores = [], []
    for racer in (parsers["refined"], ViterbiParser(parsers["refined"].grammar(), max_time=None)):
        start = time.perf_counter()
        scores.append([[tree.logprob() for tree in racer.parse(tags)] for tags in timed])
        seconds.append(time.perf_counter() - start)
    agreed = sum(len(a) == len(b) and all(map(math.isclose, a, b)) for a, b in zip(*scores, strict=True))
    print(f"\n{seconds[1] / seconds[0]:.0f} times ViterbiParser's speed; same probability on {agreed} of {len(timed)}")


def _spacy(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "spacy", *map(str, arguments)], check=True, stdout=sys.stderr)


def dependencies(steps: int) -> None:
    """Trains spaCy's parser with and without our tags, and prints both scores."""
    rows = []
    with TemporaryDirectory() as name:
        folder = Path(name)
        for split in ("train", "dev", "test"):
            _spacy("convert", data_folder() / "ud" / f"en_ewt-ud-{split}.conllu", folder, "-n", 10)
        common = ["--paths.train", folder / "en_ewt-ud-train.spacy", "--paths.dev", folder / "en_ewt-ud-dev.spacy"]
        without = ["--components.parser.model.tok2vec.embed.attrs", '["NORM","PREFIX","SUFFIX","SHAPE"]']
        without += ["--components.parser.model.tok2vec.embed.rows", "[5000,1000,2500,2500]"]
        for title, overrides in ("with our tags", []), ("without", without):
            _spacy(
                "train",
                CONFIGS / "parser.cfg",
                "-o",
                folder / title,
                *common,
                "--training.max_steps",
                steps,
                *overrides,
            )
            _spacy(
                "evaluate", folder / title / "model-best", folder / "en_ewt-ud-test.spacy", "-o", folder / "scores.json"
            )
            scores = json.loads((folder / "scores.json").read_text())
            rows.append([title, *(f"{100 * scores[measure]:.2f}" for measure in ("dep_uas", "dep_las"))])
    print_table(["parser", "UAS", "LAS"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["cky", "dependencies"])
    parser.add_argument("--sentences", type=int, default=3, help="how many to time ViterbiParser on")
    parser.add_argument("--steps", type=int, default=1500, help="training steps of spaCy's parser")
    asked = parser.parse_args()
    cky(asked.sentences) if asked.table == "cky" else dependencies(asked.steps)
