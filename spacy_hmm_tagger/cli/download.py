"""`hmm-tagger download`."""

from typing import Annotated

import typer

from ..errors import TaggerError
from ..languages.catalogue import find_treebank, treebanks
from ..languages.installed import installed_model, model_path, models_folder
from ..tagger import Tagger
from .terminal import print_table, progress_bar


def _installed_treebank(lang: str) -> str | None:
    """Returns the repository that the language's model was trained on; "" if its file does not say."""
    if (path := installed_model(lang)) is None:
        return None
    try:
        return str(Tagger.load(path).engine.card.get("treebank", ""))
    except (TaggerError, OSError):
        return ""


def _print_list() -> None:
    installed = {lang: _installed_treebank(lang) for lang in {bank.lang for bank in treebanks()}}
    rows = [["code", "or", "language", "treebank", "licence", "status"]]
    for bank in treebanks():
        status = (
            "installed" if installed[bank.lang] == bank.repository else "unknown file" * (installed[bank.lang] == "")
        )
        rows.append([bank.lang, bank.iso639_3, bank.language, bank.name, bank.licence, status])
    print_table(rows, left=len(rows[0]))
    print(f"\nEnglish is bundled. Models are kept in {models_folder()}")
    print("These are the treebanks' licences, and those with NC are non-commercial. A model also holds simplemma's")
    print("dictionary, which has licences of its own, unless it is downloaded with --plain.")


def download(
    lang: Annotated[str | None, typer.Argument(help="A language's code, such as de or deu.")] = None,
    treebank: Annotated[str | None, typer.Option(help="Which treebank, where a language has several.")] = None,
    show_list: Annotated[bool, typer.Option("--list", help="List the languages, without the network.")] = False,
    plain: Annotated[
        bool, typer.Option("--plain", help="A quicker model: nothing from simplemma, and no context or dev file.")
    ] = False,
) -> None:
    """Fetch a language's treebank, train a model on it, and install that."""
    if show_list:
        _print_list()
        return
    if lang is None:
        raise TaggerError("name a language, as in `hmm-tagger download de`; --list shows them all")
    from ..downloading import install

    chosen = find_treebank(lang, treebank)
    print(install.licence_notice(chosen, plain), flush=True)
    with progress_bar("connecting") as advance:

        def report(step: str, share: float) -> None:
            advance(step)
            advance(share)

        tagger = install.download(lang, treebank=treebank, plain=plain, progress=report)
    print(f"Accuracy on its test file: {install.describe_scores(tagger.engine.card['scores'])}")
    print(f"Installed {model_path(chosen.lang)}")
    print(f'Try it: hmm-tagger tag --lang {chosen.lang} --lemmas --text "..."')
