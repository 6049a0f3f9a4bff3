"""Scores models on speech, social media and fiction, from one treebank and with a companion."""

from functools import cache
from itertools import chain
from typing import NamedTuple

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.downloading.adapting import with_companions
from spacy_hmm_tagger.evaluation.gold import morphology_scores

from . import real_text_scores as real
from .data import print_table, ud, words_of
from .raw_text_scores import raw_scores


class Pair(NamedTuple):
    """A main treebank and one of everyday text, with the splits that a model learns from."""

    main: str
    main_splits: tuple[str, ...]
    everyday: str
    everyday_split: str | None  # None if it has only a test file


PAIRS = {
    "fr": Pair("fr_sequoia", ("train", "dev"), "fr_parisstories", "train"),
    "ru": Pair("ru_gsd", ("dev",), "ru_taiga", "dev"),
    "cs": Pair("cs_cac", ("dev",), "cs_fictree", "dev"),
    "pt": Pair("pt_bosque", ("dev",), "pt_dantestocks", "dev"),
    "ga": Pair("ga_idt", ("dev",), "ga_twittirish", "train"),
    "es": Pair("es_gsd", ("dev",), "es_coser", None),
}


def trained(lang: str, with_companion: bool) -> Tagger:
    """Trains a model as `hmm-tagger download` does, on the splits in `PAIRS`."""
    pair = PAIRS[lang]
    sentences = [sentence for split in pair.main_splits for sentence in ud(pair.main, split)]
    if with_companion and pair.everyday_split:
        sentences = with_companions(sentences, ud(pair.everyday, pair.everyday_split))
    return Tagger.train(sentences, lang=lang, dictionary="auto", context=True)


def _upos(tagger: Tagger, sentences: list[Sentence], only_letters: bool) -> float:
    found = chain(*tagger.tag_sents(words_of(sentences), column="upos"))
    pairs = zip(found, chain(*sentences), strict=True)
    hits = [tag == token[-1] for tag, token in pairs if token[0].isalpha() or not only_letters]
    return 100 * sum(hits) / len(hits)


def everyday_upos(tagger: Tagger, lang: str) -> float:
    """UPOS on the everyday test file's words of letters. Treebanks differ most about the rest, such as hashtags."""
    return _upos(tagger, ud(PAIRS[lang].everyday, "test"), only_letters=True)


def main_scores(tagger: Tagger, lang: str) -> dict[str, float]:
    """UPOS, features and lemmas on the main test file's gold words, and sentence F1 on its raw text."""
    sentences = ud(PAIRS[lang].main, "test")
    morphology = morphology_scores(tagger, sentences)
    return {
        "UPOS": _upos(tagger, sentences, only_letters=False),
        "features": 100 * morphology["morph_accuracy"],
        "lemmas": 100 * morphology["lemma_accuracy"],
        "sentences": raw_scores(tagger, PAIRS[lang].main)["Sentences"],
    }


def main() -> None:
    """Prints the tables, and the count of the hard cases of everyday words."""
    model_of = cache(trained)

    def everyday_row(lang: str) -> list[str]:
        joined = f"{everyday_upos(model_of(lang, True), lang):.1f}" if PAIRS[lang].everyday_split else ""
        return [PAIRS[lang].everyday, PAIRS[lang].main, f"{everyday_upos(model_of(lang, False), lang):.1f}", joined]

    def main_row(lang: str) -> list[str]:
        alone, joined = (main_scores(model_of(lang, with_companion), lang) for with_companion in (False, True))
        return [PAIRS[lang].main, *(f"{alone[name]:.2f} → {joined[name]:.2f}" for name in alone)]

    headings = ["UPOS on words of letters", "main treebank", "from that alone", "with the companion"]
    print_table(headings, map(everyday_row, PAIRS))
    print()
    headings = ["main test file, alone → with the companion", "UPOS", "features", "lemmas", "sentences"]
    print_table(headings, (main_row(lang) for lang, pair in PAIRS.items() if pair.everyday_split))
    cases = real.hard_cases("everyday words")
    wrong = sum(
        len(real.wrong_cases(model_of(lang, False) if lang in PAIRS else real.trained(lang), lang, "everyday words"))
        for lang in {case["lang"] for case in cases}
    )
    print(f"\nhard cases of everyday words, from one treebank: {len(cases) - wrong} of {len(cases)}")


if __name__ == "__main__":
    main()
