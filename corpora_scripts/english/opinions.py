"""Asks the teacher and en_core_web_sm about every sentence, and keeps their answers in files of a few minutes' work."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from spacy_hmm_tagger.decoding.batches import batched
from spacy_hmm_tagger.storage.atomic import atomic_write
from spacy_hmm_tagger.text.normalise import curl_quotes

from ..data import spacy_pipeline
from .texts import SOURCES, sentences_of

if TYPE_CHECKING:
    from .teacher import Teacher

_SENTENCES_A_FILE = 4000
_CHOICES = 8
_ARRAYS = ("choices", "teacher", "pipeline", "features")


class Opinions(NamedTuple):
    """The teacher's likeliest labels for the words of some sentences. The arrays are word × choice."""

    sentences: list[list[str]]
    labels: list[tuple[str, str]]
    choices: np.ndarray  # an index into `labels`
    teacher: np.ndarray  # log probability
    pipeline: np.ndarray  # en_core_web_sm's log probability of the label's XPOS; NaN for a tag that it lacks
    bundles: list[str]  # the bundles of features that the teacher knows
    features: np.ndarray  # one item a word: the teacher's likeliest bundle, as an index into `bundles`


def _pipeline_scores(nlp: Any, sentences: list[tuple[list[str], list[bool]]], tags: list[str]) -> np.ndarray:
    """Returns a table of word × tag."""
    from spacy.tokens import Doc

    tagger, rows = nlp.get_pipe("tagger"), []
    for batch in batched(sentences, 64):
        docs = list(nlp.get_pipe("tok2vec").pipe([Doc(nlp.vocab, *sentence) for sentence in batch]))
        rows += tagger.model.predict(docs)
    logits = np.concatenate(rows)
    by_tag = dict(zip(tagger.labels, (logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)).T, strict=True))
    return np.column_stack([by_tag.get(tag, np.full(len(logits), np.nan)) for tag in tags])


def ask(teacher: "Teacher", nlp: Any, sentences: list[tuple[list[str], list[bool]]]) -> Opinions:
    """Returns both voters' opinions of sentences, each given as its words and whether a space follows each."""
    curled = [curl_quotes(*sentence) for sentence in sentences]
    by_teacher, by_bundle = teacher.log_probabilities(curled)
    by_pipeline = _pipeline_scores(nlp, sentences, [tag for tag, _ in teacher.labels])
    choices = np.argsort(-by_teacher, axis=1)[:, :_CHOICES]
    by_teacher, by_pipeline = (
        np.take_along_axis(table, choices, axis=1).astype(np.float16) for table in (by_teacher, by_pipeline)
    )
    features = by_bundle.argmax(axis=1).astype(np.uint16)
    return Opinions(
        curled, teacher.labels, choices.astype(np.uint8), by_teacher, by_pipeline, teacher.bundles, features
    )


def _save(opinions: Opinions, path: Path) -> None:
    text = np.frombuffer(json.dumps([opinions.sentences, opinions.labels, opinions.bundles]).encode(), np.uint8)
    with atomic_write(path) as stream:
        np.savez(stream, text=text, **{name: getattr(opinions, name) for name in _ARRAYS})


def collect_opinions(teacher: "Teacher", work: Path, sources: tuple[str, ...] = SOURCES) -> None:
    """Writes the files that `work` still lacks."""
    nlp = spacy_pipeline("tok2vec", "tagger")
    for source in sources:
        folder = work / "opinions" / source
        if (folder / "complete").exists():
            continue
        folder.mkdir(parents=True, exist_ok=True)
        for number, sentences in enumerate(batched(sentences_of(source), _SENTENCES_A_FILE)):
            path = folder / f"{number:03}.npz"
            if not path.exists():
                _save(ask(teacher, nlp, sentences), path)
                print(f"labelled {source}, part {number + 1}", flush=True)
        (folder / "complete").touch()


def has_all_opinions(work: Path) -> bool:
    """Says whether `collect_opinions` has finished."""
    return all((work / "opinions" / source / "complete").exists() for source in SOURCES)


def read_opinions(work: Path, source: str) -> Iterator[Opinions]:
    """Reads what `collect_opinions` wrote for one source."""
    for path in sorted((work / "opinions" / source).glob("*.npz")):
        with np.load(path) as arrays:
            sentences, labels, bundles = json.loads(arrays["text"].tobytes())
            pairs = [(tag, upos) for tag, upos in labels]
            yield Opinions(sentences, pairs, bundles=bundles, **{name: arrays[name] for name in _ARRAYS})
