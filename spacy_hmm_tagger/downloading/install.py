"""From a language's code to an installed model."""

import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..corpus.dictionaries import simplemma_has, simplemma_terms
from ..corpus.sources import read_corpus
from ..errors import TaggerError
from ..evaluation.gold import evaluate, gold_for
from ..languages.catalogue import Treebank, choose_treebanks, commercial_alternative
from ..languages.installed import model_path
from ..tagger import Tagger
from .adapting import with_companions

Report = Callable[[str, float], None]
Files = dict[str, Path]  # by split
_SCORE_NAMES = {"upos": "UPOS", "xpos": "XPOS", "lemma": "lemmas", "morph": "features"}


def _has_dictionary(treebank: Treebank, is_plain: bool) -> bool:
    return not is_plain and simplemma_has(treebank.lang)


def _terms(treebank: Treebank) -> str:
    terms = f"{treebank.repository} is under the licence {treebank.licence}."
    if treebank.is_non_commercial:
        terms += " That licence is non-commercial: do not use the treebank, or this model, for commercial purposes."
    return terms


def licence_notice(treebank: Treebank, is_plain: bool, companions: Iterable[Treebank] = ()) -> str:
    """Says what a user must know of the licences of a model's treebanks and dictionary."""
    notice = _terms(treebank)
    if other := commercial_alternative(treebank):
        command = f"hmm-tagger download {other.lang} --treebank {other.name}" + " --plain" * simplemma_has(other.lang)
        notice += f" {other.repository} has no such limit: {command}"
    notice += "".join(f"\n{_terms(companion)}" for companion in companions)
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


def _credit(treebank: Treebank, splits: Collection[str]) -> str:
    files = " and ".join(splits) + (" files" if len(splits) > 1 else " file")
    return (
        f"the {files} of {treebank.repository}, release {treebank.release} of Universal Dependencies.\n"
        "The credit for its text and annotation goes to the treebank's contributors, who are named at\n"
        f"https://github.com/UniversalDependencies/{treebank.repository}"
    )


def _card(
    sources: Mapping[Treebank, Files], is_plain: bool, credit: str, scores: Mapping[str, float]
) -> dict[str, Any]:
    main, *companions = sources
    paragraphs = [
        f"# {main.language}",
        f"Trained on {_credit(main, sources[main])}",
        *(f"Also trained, in that treebank's conventions, on {_credit(bank, sources[bank])}" for bank in companions),
        licence_notice(main, is_plain, companions),
        credit.strip().removesuffix(simplemma_terms(main.lang)).strip(),
        f"Accuracy on {f'the test file of {main.repository}' if companions else 'its test file'}: "
        f"{describe_scores(scores)}\n",
    ]
    licences = [*dict.fromkeys(bank.licence for bank in sources)]
    licences += ["those of simplemma's data"] * _has_dictionary(main, is_plain)
    return {
        "description": "\n\n".join(filter(None, paragraphs)),
        "treebank": main.repository,
        "companions": [bank.repository for bank in companions],
        "licence": " and ".join(licences),
        "scores": scores,
    }


def _training_splits(treebank: Treebank, is_plain: bool) -> list[str]:
    splits = [split for split in treebank.files if split != "test"]
    return splits[:1] if is_plain else splits


def _fetch_splits(treebank: Treebank, splits: Sequence[str], folder: str, report: Report) -> Files:
    from .fetch import fetch
    from .web import NotFoundError

    files: Files = {}
    for split in splits:
        path = Path(folder, treebank.file_name(split))
        try:
            fetch(treebank, split, path, partial(report, f"fetching the {split} file"))
            files[split] = path
        except NotFoundError:
            # A private mirror may hold only the files that no model can do without.
            if split != "dev" or not files:
                raise
            warnings.warn(f"the source lacks {path.name}, so the model is trained without it", stacklevel=4)
    return files


def _fetch_companions(
    companions: Sequence[Treebank], is_plain: bool, folder: str, report: Report
) -> dict[Treebank, Files]:
    fetched = {}
    for bank in companions:
        try:
            fetched[bank] = _fetch_splits(bank, _training_splits(bank, is_plain), folder, report)
        except TaggerError as error:
            warnings.warn(f"{bank.repository} is left out, and the model is trained without it: {error}", stacklevel=4)
    return fetched


def _install(main: Treebank, companions: Sequence[Treebank], is_plain: bool, report: Report) -> Tagger:
    target = model_path(main.lang)
    target.parent.mkdir(parents=True, exist_ok=True)
    options: dict[str, Any] = {} if is_plain else {"dictionary": "auto", "context": True}
    with TemporaryDirectory(prefix=".download-", dir=target.parent) as folder:
        sources = {main: _fetch_splits(main, [*_training_splits(main, is_plain), "test"], folder, report)}
        test = sources[main].pop("test")
        sources |= _fetch_companions(companions, is_plain, folder, report)
        report("reading", 0)
        sentences = with_companions(*(read_corpus(*files.values()) for files in sources.values()))
        tagger = Tagger.train(sentences, lang=main.lang, progress=partial(report, "training"), **options)
        report("scoring", 0)
        card = tagger.engine.card
        card = {**card, **_card(sources, is_plain, card["description"] or "", _scores(tagger, test))}
        tagger = Tagger(tagger.engine.contents._replace(card=card))
    tagger.save(target)
    return tagger


def download(
    lang: str, *, treebank: str | Sequence[str] | None = None, plain: bool = False, progress: Report | None = None
) -> Tagger:
    """Fetches a language's treebank, trains a model on it, scores that and installs it.

    The files come from Universal Dependencies' repositories, or from the address in HMM_TAGGER_MIRROR. The model
    goes to the platform's folder for a user's data, or to HMM_TAGGER_HOME, and replaces any earlier one for the
    language. If anything fails, the earlier one stays.

    The model also learns from the language's companions, which are treebanks of everyday text, unless their licences
    are stricter. One that cannot be fetched is left out, with a warning.

    Args:
        lang: The language's two-letter or three-letter code.
        treebank: The main treebank's name, such as "Sequoia". By default it is the language's first. Several names
            give just those treebanks, whatever their licences, and the first is the main one.
        plain: Whether to train the quicker model, on the train file alone. By default the model also learns from
            the dev file and the companions, and has simplemma's dictionary and context weights.
        progress: Is called with the name of the step in hand and the share of it that is done.

    Returns:
        The new tagger, which `Tagger.load(lang=lang)` gives from now on.

    Raises:
        TaggerError: The language or treebank is unknown, or a file cannot be fetched, verified or written.
    """
    main, *companions = choose_treebanks(lang, treebank, plain)
    try:
        return _install(main, companions, plain, progress or (lambda step, share: None))
    except OSError as error:
        folder = model_path(main.lang).parent
        raise TaggerError(
            f"cannot write to {folder}: {error.strerror or error}. HMM_TAGGER_HOME names another folder for models"
        ) from error
