"""Runs several taggers on the same gold data: trained here on one split, or ready-made."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from statistics import stdev
from typing import Any

from ..corpus.selection import Sentence
from ..engine import check_method
from ..errors import TaggerError
from ..tagger import Tagger
from ..tagsets import iob, penn
from .gold import Gold, column_of, tag_counts
from .peers import PEERS, TagFunction, Trainer
from .scores import Tags, accuracy, paired_bootstrap, sentence_counts, span_scores

Announce = Callable[[str], None]
NLTK_PRETRAINED = "nltk.pos_tag"
_NOT_CLASSIC = ("ADD", "AFX", "GW", "NFP", "XX", "HYPH")
_WORDS_ONLY = (
    "Words only, since the taggers follow different editions of the Penn tagset: tokens with no letter or digit are "
    f'left out, as are gold {", ".join(_NOT_CLASSIC)}; IN and TO count as one for "to".'
)


@dataclass
class Entry:
    """One tagger's row in a comparison."""

    name: str
    tags: Tags
    tokens_per_second: float
    training_seconds: float | None = None


@dataclass
class Comparison:
    """The first entry is ours."""

    words: list[list[Any]]
    gold: Tags
    baseline: str
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    seed: int = 0
    fold_cuts: Sequence[int] = ()  # in cross-validation, fold i is sentences fold_cuts[i]:fold_cuts[i + 1]

    def run(self, name: str, tag: TagFunction, training_seconds: float | None = None) -> Entry:
        """Times a first pass, one call a sentence."""
        tag(self.words[0][:1])
        start = time.perf_counter()
        tags = [tag(words) for words in self.words]
        rate = sum(map(len, self.words)) / (time.perf_counter() - start)
        self.entries.append(Entry(name, tags, rate, training_seconds))
        return self.entries[-1]

    def summary(self) -> dict[str, Any]:
        """Returns the figures, as `--json` prints them."""
        baseline = next((entry for entry in self.entries if entry.name == self.baseline), None)
        counts, taggers = tag_counts(self.gold), []
        for entry in self.entries:
            row: dict[str, Any] = {"name": entry.name, "accuracy": accuracy(self.gold, entry.tags)}
            if self.fold_cuts:
                by_fold = [accuracy(self.gold[a:b], entry.tags[a:b]) for a, b in pairwise(self.fold_cuts)]
                row |= {"fold_accuracies": by_fold, "standard_deviation": stdev(by_fold)}
            if iob.is_iob(counts):
                row["span_f1"] = span_scores(self.gold, entry.tags)["f1"]
            if baseline and entry is not baseline:
                row["gap"] = row["accuracy"] - accuracy(self.gold, baseline.tags)
                ours, theirs = (sentence_counts(self.gold, tags) for tags in (entry.tags, baseline.tags))
                row["gap_interval"] = paired_bootstrap(ours, theirs, self.seed)
            taggers.append(
                row | {"training_seconds": entry.training_seconds, "tokens_per_second": entry.tokens_per_second}
            )
        return {
            "tokens": counts.total(),
            "baseline": baseline and baseline.name,
            "taggers": taggers,
            "notes": self.notes,
        }


def summary_table(summary: Mapping[str, Any]) -> list[list[str]]:
    """Headings, then a row a tagger, without the columns that none has."""

    def gap(row: Mapping[str, Any]) -> str:
        return "{:+.2f} ({:+.2f} to {:+.2f})".format(*(100 * value for value in (row["gap"], *row["gap_interval"])))

    def spread(row: Mapping[str, Any]) -> str:
        values = row["standard_deviation"], min(row["fold_accuracies"]), max(row["fold_accuracies"])
        return "{:.2f} ({:.2f} to {:.2f})".format(*(100 * value for value in values))

    columns: dict[str, tuple[str, Callable[[Mapping[str, Any]], str]]] = {
        "name": ("tagger", lambda row: row["name"]),
        "accuracy": ("accuracy %", lambda row: f"{100 * row['accuracy']:.2f}"),
        "standard_deviation": ("s.d. of folds (range)", spread),
        "span_f1": ("span F1", lambda row: f"{100 * row['span_f1']:.2f}"),
        "gap": (f"gap to {summary['baseline']} (95% interval)", gap),
        "training_seconds": ("training s", lambda row: f"{row['training_seconds']:.1f}"),
        "tokens_per_second": ("tokens/s", lambda row: f"{row['tokens_per_second']:,.0f}"),
    }
    rows = summary["taggers"]
    used = [key for key in columns if any(row.get(key) is not None for row in rows)]
    cells = [["" if row.get(key) is None else columns[key][1](row) for key in used] for row in rows]
    return [[columns[key][0] for key in used], *cells]


def _train_ours(method: str, seed: int, sentences: list[Sentence]) -> TagFunction:
    return Tagger.train(sentences, method, seed=seed).tag


def compare_trained(
    train: list[Sentence],
    test: list[Sentence],
    methods: Sequence[str],
    peers: Sequence[str],
    seed: int,
    announce: Announce,
) -> Comparison:
    """Sentences are of (word, tag). Every tagger gets the same ones, and its imports are not timed."""
    comparison = Comparison(column_of(test, 0), column_of(test, 1), PEERS["perceptron"][0], seed=seed)
    tagged = [kept for sentence in train if (kept := [token for token in sentence if token[1]])]
    import_module("scipy.optimize")
    trainers: dict[str, Trainer] = {}
    for method in methods:
        check_method(method)
        trainers[f"spacy-hmm-tagger {method}"] = partial(_train_ours, method, seed)
    for name, load in (PEERS[peer] for peer in peers):
        try:
            trainers[name] = load(seed)
        except ImportError as error:
            comparison.notes.append(f"{name} is left out: {error.name} is not installed.")
    for name, trainer in trainers.items():
        announce(name)
        start = time.perf_counter()
        tag = trainer(tagged)
        comparison.run(name, tag, time.perf_counter() - start)
    return comparison


def classic_tags(words: Sequence[str], tags: Sequence[str | None]) -> list[str | None]:
    """Returns the tags as NLTK's 45-tag edition of the Penn tagset has them."""

    def classic(word: str, tag: str) -> str:
        if word.lower() == "to":
            return "TO" if tag == "IN" else tag
        return penn.CLASSIC_BY_WORD.get(word) or penn.to_classic(tag, None)

    return [tag and classic(word, tag) for word, tag in zip(words, tags, strict=True)]


def words_only(words: Sequence[str], gold: Sequence[str | None]) -> list[str | None]:
    """Returns the gold tags that every edition of the Penn tagset can be judged on."""
    pairs = zip(words, gold, strict=True)
    return classic_tags(
        words, [tag if any(map(str.isalnum, word)) and tag not in _NOT_CLASSIC else None for word, tag in pairs]
    )


def _nltk_tagger() -> TagFunction:
    from nltk.tag.perceptron import PerceptronTagger

    tagger = PerceptronTagger()
    return lambda words: [tag for _, tag in tagger.tag(words)]


def spacy_tagger(nlp: Any, attribute: str) -> TagFunction:
    """Runs the pipeline on the gold tokens, without the components that do not tag."""
    from spacy.tokens import Doc

    for name in nlp.pipe_names:
        if nlp.get_pipe_meta(name).factory in ("parser", "ner", "lemmatizer", "senter", "textcat"):
            nlp.disable_pipe(name)
    return lambda words: [getattr(token, attribute) for token in nlp(Doc(nlp.vocab, words))]


def compare_ready_made(
    tagger: Tagger, gold: Gold, pipelines: Sequence[str], seed: int, announce: Announce
) -> Comparison:
    """Scores the tagger beside `nltk.pos_tag` and the named spaCy pipelines, none of which is trained here."""
    comparison = Comparison(gold.words, gold.tags, NLTK_PRETRAINED, notes=list(gold.notes), seed=seed)
    counts, is_upos = tag_counts(gold.tags), gold.name == "upos"
    is_penn = not is_upos and sum(n for tag, n in counts.items() if penn.covers(tag)) >= 0.9 * counts.total()
    comparison.run("spacy-hmm-tagger", partial(tagger.tag, column=gold.column))
    if is_penn or (is_upos and tagger.lang in ("en", None)):
        announce(NLTK_PRETRAINED)
        try:
            entry = comparison.run(NLTK_PRETRAINED, _nltk_tagger())
        except LookupError:
            command = "python -m nltk.downloader averaged_perceptron_tagger_eng"
            comparison.notes.append(f"{NLTK_PRETRAINED} is left out: its model is not installed. Run: {command}")
        else:
            if is_upos:
                entry.tags = [
                    penn.to_upos(w, [tag or "" for tag in t]) for w, t in zip(gold.words, entry.tags, strict=True)
                ]
                comparison.notes.append(f"{NLTK_PRETRAINED} has no UPOS, so its Penn tags are converted by rule.")
    else:
        comparison.notes.append(f"{NLTK_PRETRAINED} is left out: it tags English, with Penn tags.")
    for name in pipelines:
        if gold.name == "iob":
            raise TaggerError("spaCy pipelines are compared on part-of-speech tags, not spans")
        announce(name)
        try:
            nlp = import_module("spacy").load(name)
        except OSError:
            comparison.notes.append(f"{name} is left out: no spaCy pipeline of that name or path is installed.")
            continue
        comparison.run(f"spaCy {Path(name).name}", spacy_tagger(nlp, "pos_" if is_upos else "tag_"))
    if is_penn:
        comparison.notes.append(_WORDS_ONLY)
        comparison.gold = list(map(words_only, gold.words, gold.tags))
        for entry in comparison.entries:
            entry.tags = list(map(classic_tags, gold.words, entry.tags))
    return comparison
