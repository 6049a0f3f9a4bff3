"""From a language's code to an installed model."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..corpus.dictionaries import simplemma_has, simplemma_terms
from ..corpus.sources import read_corpus
from ..errors import TaggerError
from ..evaluation.gold import evaluate, gold_for
from ..languages.catalogue import Treebank, commercial_alternative, find_treebank
from ..languages.installed import model_path
from ..tagger import Tagger

Report = Callable[[str, float], None]
_SCORE_NAMES = {"upos": "UPOS", "xpos": "XPOS", "lemma": "lemmas", "morph": "features"}


def _has_dictionary(treebank: Treebank, is_plain: bool) -> bool:
    return not is_plain and simplemma_has(treebank.lang)


def licence_notice(treebank: Treebank, is_plain: bool) -> str:
    """Says what a user must know of the licences of a model's treebank and dictionary."""
    notice = f"{treebank.repository} is under the licence {treebank.licence}."
    if treebank.is_non_commercial:
        notice += " That licence is non-commercial: do not use the treebank, or this model, for commercial purposes."
    if other := commercial_alternative(treebank):
        command = f"hmm-tagger download {other.lang} --treebank {other.name}" + " --plain" * simplemma_has(other.lang)
        notice += f" {other.repository} has no such limit: {command}"
    if _has_dictionary(treebank, is_plain):
        notice += f"\nThe model also holds simplemma's dictionary. {simplemma_terms(treebank.lang)}"
        notice += " With --plain, nothing is taken from simplemma."
    return notice


def describe_scores(scores: Mapping[str, float]) -> str:
    """Shares from 0 to 1, as percentages in a line."""
    return ", ".join(f"{name} {100 * scores[key]:.2f}%" for key, name in _SCORE_NAMES.items() if key in scores)


def _scores(tagger: Tagger, test: Path) -> dict[str, float]:
    found = evaluate(tagger, gold_for(tagger, lambda _: read_corpus(test, column="upos"), "upos"))
    scores = {"upos": found["accuracy"], "lemma": found.get("lemma_accuracy"), "morph": found.get("morph_accuracy")}
    own = gold_for(tagger, lambda _: read_corpus(test), None)
    if own.name == "xpos":
        scores["xpos"] = evaluate(tagger, own)["accuracy"]
    return {name: round(score, 6) for name, score in scores.items() if score is not None}


def _card(
    treebank: Treebank, splits: Sequence[str], is_plain: bool, credit: str, scores: Mapping[str, float]
) -> dict[str, Any]:
    files = " and ".join(splits) + (" files" if len(splits) > 1 else " file")
    paragraphs = [
        f"# {treebank.language}",
        f"Trained on the {files} of {treebank.repository}, release {treebank.release} of Universal Dependencies.\n"
        "The credit for its text and annotation goes to the treebank's contributors, who are named at\n"
        f"https://github.com/UniversalDependencies/{treebank.repository}",
        licence_notice(treebank, is_plain),
        credit.strip().removesuffix(simplemma_terms(treebank.lang)).strip(),
        f"Accuracy on its test file: {describe_scores(scores)}\n",
    ]
    description = "\n\n".join(filter(None, paragraphs))
    licence = treebank.licence + " and those of simplemma's data" * _has_dictionary(treebank, is_plain)
    return {"description": description, "treebank": treebank.repository, "licence": licence, "scores": scores}


def _fetch_splits(treebank: Treebank, splits: Sequence[str], folder: str, report: Report) -> dict[str, Path]:
    from .fetch import fetch
    from .web import NotFoundError

    files = {}
    for split in splits:
        try:
            fetch(
                treebank, split, path := Path(folder, f"{split}.conllu"), partial(report, f"fetching the {split} file")
            )
            files[split] = path
        except NotFoundError:
            # A private mirror may hold only the two files that no model can do without.
            if split != "dev":
                raise
            warnings.warn(
                f"the source lacks {treebank.file_name(split)}, so the model is trained without it", stacklevel=4
            )
    return files


def _install(treebank: Treebank, is_plain: bool, report: Report) -> Tagger:
    target = model_path(treebank.lang)
    target.parent.mkdir(parents=True, exist_ok=True)
    options: dict[str, Any] = {} if is_plain else {"dictionary": "auto", "context": True}
    splits = [split for split in treebank.files if split != "dev" or not is_plain]
    with TemporaryDirectory(prefix=".download-", dir=target.parent) as folder:
        files = _fetch_splits(treebank, splits, folder, report)
        test = files.pop("test")
        report("reading", 0)
        sentences = [sentence for path in files.values() for sentence in read_corpus(path)]
        tagger = Tagger.train(sentences, lang=treebank.lang, progress=partial(report, "training"), **options)
        report("scoring", 0)
        card = tagger.engine.card
        card = {**card, **_card(treebank, list(files), is_plain, card["description"] or "", _scores(tagger, test))}
        tagger = Tagger(tagger.engine.contents._replace(card=card))
    tagger.save(target)
    return tagger


def download(lang: str, *, treebank: str | None = None, plain: bool = False, progress: Report | None = None) -> Tagger:
    """Fetches a language's treebank, trains a model on it, scores that and installs it.

    The files come from Universal Dependencies' repositories, or from the address in HMM_TAGGER_MIRROR. The model
    goes to the platform's folder for a user's data, or to HMM_TAGGER_HOME, and replaces any earlier one for the
    language. If anything fails, the earlier one stays.

    Args:
        lang: The language's two-letter or three-letter code.
        treebank: The treebank's name, such as "Sequoia". By default it is the language's first.
        plain: Whether to train the quicker model, on the train file alone. By default the model also learns from
            the dev file, and has simplemma's dictionary and context weights.
        progress: Is called with the name of the step in hand and the share of it that is done.

    Returns:
        The new tagger, which `Tagger.load(lang=lang)` gives from now on.

    Raises:
        TaggerError: The language or treebank is unknown, or a file cannot be fetched, verified or written.
    """
    chosen = find_treebank(lang, treebank)
    try:
        return _install(chosen, plain, progress or (lambda step, share: None))
    except OSError as error:
        folder = model_path(chosen.lang).parent
        raise TaggerError(
            f"cannot write to {folder}: {error.strerror or error}. HMM_TAGGER_HOME names another folder for models"
        ) from error
