"""`hmm-tagger download`."""

from contextlib import suppress
from typing import Annotated

import typer

from ..errors import TaggerError
from ..languages.catalogue import Treebank, choose_treebanks, companions_of, treebanks, treebanks_of
from ..languages.installed import installed_model, model_path, models_folder
from ..tagger import Tagger
from .terminal import print_table, progress_bar


def _statuses(lang: str) -> dict[str, str]:
    """What the list says of each repository that the language's installed model learnt from."""
    if (path := installed_model(lang)) is None:
        return {}
    with suppress(TaggerError, OSError):
        card = Tagger.load(path).engine.card
        if "treebank" in card:
            added = dict.fromkeys(card.get("companions", ()), "installed as a companion")
            return {**added, str(card["treebank"]): "installed"}
    return {bank.repository: "unknown file" for bank in treebanks_of(lang)}


def _print_list() -> None:
    rows = [["code", "or", "language", "treebank", "companion for", "licence", "status"]]
    for lang in dict.fromkeys(bank.lang for bank in treebanks()):
        statuses = _statuses(lang)
        for bank in treebanks_of(lang):
            status = statuses.get(bank.repository, "")
            rows.append([lang, bank.iso639_3, bank.language, bank.name, bank.text, bank.licence, status])
    print_table(rows, left=len(rows[0]))
    print(f"\nEnglish is bundled. Models are kept in {models_folder()}")
    print("These are the treebanks' licences, and those with NC are non-commercial. A model also holds simplemma's")
    print("dictionary, which has licences of its own, unless it is downloaded with --plain.")
    print("A model learns from its language's companions too, unless their licences are stricter than the main one's.")


def _offer_stricter_companions(chosen: list[Treebank]) -> None:
    for bank in companions_of(chosen[0]):
        if bank not in chosen:
            flags = " ".join(f"--treebank {one.name}" for one in (*chosen, bank))
            print(
                f"{bank.repository} ({bank.text}) is left out, as its licence is stricter: {bank.licence}. "
                f"To add it: hmm-tagger download {bank.lang} {flags}"
            )


def download(
    lang: Annotated[str | None, typer.Argument(help="A language's code, such as de or deu.")] = None,
    treebank: Annotated[
        list[str] | None,
        typer.Option(help="The main treebank. Repeat it to name each treebank to learn from, the main one first."),
    ] = None,
    show_list: Annotated[bool, typer.Option("--list", help="List the languages, without the network.")] = False,
    plain: Annotated[
        bool,
        typer.Option("--plain", help="A quicker model: nothing from simplemma, and no context, dev file or companion."),
    ] = False,
) -> None:
    """Fetch a language's treebank, train a model on it, and install that."""
    if show_list:
        _print_list()
        return
    if lang is None:
        raise TaggerError("name a language, as in `hmm-tagger download de`; --list shows them all")
    from ..downloading import install

    main, *companions = choose_treebanks(lang, treebank, plain)
    print(install.licence_notice(main, plain, companions), flush=True)
    if not plain and len(treebank or ()) < 2:
        _offer_stricter_companions([main, *companions])
    with progress_bar("connecting") as advance:

        def report(step: str, share: float) -> None:
            advance(step)
            advance(share)

        tagger = install.download(lang, treebank=treebank, plain=plain, progress=report)
    print(f"Accuracy on its test file: {install.describe_scores(tagger.engine.card['scores'])}")
    print(f"Installed {model_path(main.lang)}")
    print(f'Try it: hmm-tagger tag --lang {main.lang} --lemmas --text "..."')
