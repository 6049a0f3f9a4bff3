"""Scores other languages' models on news, on retyped treebanks and on hard cases."""

import argparse
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate, chain, groupby

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.storage.lines import read_lines

from .data import cases, data_folder, print_table, ud
from .raw_text_scores import raw_scores

TREEBANKS = {
    "de": "de_gsd",
    "fr": "fr_sequoia",
    "pt": "pt_bosque",
    "ru": "ru_gsd",
    "tr": "tr_imst",
    "vi": "vi_vtb",
    "he": "he_htb",
    "cs": "cs_cac",
    "zh": "zh_gsdsimp",
}
CASE_SETS = ("other-languages", "right spellings", "everyday words")
_WITH_TRAIN_FILE = ("fr", "tr", "vi")
_WITHOUT_CASE = ("he", "zh")
_WITHOUT_DICTIONARY = ("vi", "zh")


def trained(lang: str) -> Tagger:
    """Trains a model as `hmm-tagger download` does, on as much of the treebank as the data folder has."""
    splits = ("train", "dev") if lang in _WITH_TRAIN_FILE else ("dev",)
    sentences = [sentence for split in splits for sentence in ud(TREEBANKS[lang], split)]
    return Tagger.train(sentences, lang=lang, dictionary=None if lang in _WITHOUT_DICTIONARY else "auto", context=True)


def as_written(text: str, lang: str) -> str:
    """Leaves the text as it is."""
    return text


def in_lower_case(text: str, lang: str) -> str:
    """Retypes the text with no capitals."""
    return (text.replace("I", "ı") if lang == "tr" else text).replace("İ", "i").lower()


def in_capitals(text: str, lang: str) -> str:
    """Retypes the text in capitals."""
    return (text.replace("i", "İ") if lang == "tr" else text).upper()


def without_accents(text: str, lang: str) -> str:
    """Retypes the text with no combining marks, and with i for ı and d for đ."""
    letters = (letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))
    return "".join(letters).translate(str.maketrans("ıđĐ", "idD"))


Retyping = Callable[[str, str], str]
RETYPINGS = (as_written, in_lower_case, in_capitals, without_accents)


def news(lang: str) -> list[list[str]]:
    """Returns the sentences of each paragraph of NTREX."""
    lines = (line.text.strip() for line in read_lines(data_folder() / "ntrex" / f"{lang}.txt.gz"))
    return [list(sentences) for is_text, sentences in groupby(lines, bool) if is_text]


def news_f1(tagger: Tagger, lang: str, retype: Retyping = as_written) -> float:
    """Scores the sentence ends inside the paragraphs of the news."""
    joint, right, total = "" if lang == "zh" else " ", 0, 0
    for paragraph in news(lang):
        sentences = [retype(sentence, lang) for sentence in paragraph]
        wanted = {stop - len(joint) for stop in accumulate(len(sentence + joint) for sentence in sentences[:-1])}
        found = {words[-1].end for words in tagger.annotate(joint.join(sentences))[:-1]}
        right, total = right + len(wanted & found), total + len(wanted) + len(found)
    return 200 * right / total


def retyped_upos(tagger: Tagger, lang: str, retype: Retyping) -> float:
    """Scores UPOS on the gold words of the test file, after they have been retyped."""
    sentences = ud(TREEBANKS[lang], "test")
    found = tagger.tag_sents([[retype(token[0], lang) for token in tokens] for tokens in sentences], column="upos")
    hits = [tag == token[-1] for tag, token in zip(chain(*found), chain(*sentences), strict=True)]
    return 100 * sum(hits) / len(hits)


def _answer(tagger: Tagger, case: dict[str, str]) -> tuple[str, bool]:
    """Returns what the model makes of a hard case, and whether that is right."""
    text, expected = case["text"].replace("\\n", "\n"), case["expected"].replace("\\n", "")
    sentences = tagger.annotate(text)
    words = list(chain(*sentences))
    if case["check"] in ("lemma", "upos"):
        word, _, right = expected.partition("=")
        found = next((str(getattr(other, case["check"])) for other in words if other.text == word), "no such token")
        return found, found in right.split("/")
    parts = [[word] for word in words] if case["check"] == "tokens" else sentences
    found = " | ".join(text[part[0].start : part[-1].end] for part in parts).replace("\n", "")
    return found, found == expected


def hard_cases(name: str) -> list[dict[str, str]]:
    """Returns one of CASE_SETS. The second file has two: right text that must not be respelt, and everyday words."""
    if name == "other-languages":
        return cases(name)
    is_spelling = name == "right spellings"
    return [row for row in cases("other-languages-2") if row["kind"].startswith(("respelt", "short")) == is_spelling]


def wrong_cases(tagger: Tagger, lang: str, name: str = "other-languages") -> dict[str, str]:
    """Maps the text of each hard case that the language's model gets wrong to the model's answer."""
    answers = ((case["text"], *_answer(tagger, case)) for case in hard_cases(name) if case["lang"] == lang)
    return {text: answer for text, answer, is_right in answers if not is_right}


def nfd_differences(tagger: Tagger, lang: str) -> int:
    """Counts the paragraphs of the news whose results change when their accents are typed as separate marks."""

    def results(text: str) -> list[list[tuple[object, ...]]]:
        sentences = tagger.annotate(text, split_multiword=True)
        return [[(unicodedata.normalize("NFC", word.text), *word[1:5]) for word in words] for words in sentences]

    paragraphs = map(" ".join, news(lang))
    return sum(
        results(unicodedata.normalize("NFC", one)) != results(unicodedata.normalize("NFD", one)) for one in paragraphs
    )


def _rows(model_of: Callable[[str], Tagger]) -> Iterator[list[str]]:
    for lang, treebank in TREEBANKS.items():
        tagger, has_case = model_of(lang), lang not in _WITHOUT_CASE
        on_news = (news_f1(tagger, lang, retype) for retype in RETYPINGS[: 2 if has_case else 1])
        on_words = (retyped_upos(tagger, lang, retype) for retype in RETYPINGS[: None if has_case else 1])
        columns = [[raw_scores(tagger, treebank)["Sentences"]], on_news, on_words]
        yield [lang, *(" / ".join(f"{score:.1f}" for score in column) for column in columns)]


def _small_treebank_rows() -> Iterator[list[str]]:
    for treebank, split in ("ta_ttb", "train"), ("ko_gsd", "dev"):
        scores = raw_scores(Tagger.train(ud(treebank, split), lang=treebank[:2]), treebank)
        yield [f"{treebank}, trained on {split}", f"{scores['Words']:.1f}", f"{scores['Sentences']:.1f}"]


def main(model_of: Callable[[str], Tagger], lists_mistakes: bool) -> None:
    """Prints the tables."""
    headings = ["treebank sentences", "news sentences / in lower case", "UPOS / lower case / capitals / no accents"]
    print_table(["", *headings], _rows(model_of))
    print()
    for name in CASE_SETS:
        by_lang = (wrong_cases(model_of(lang), lang, name) for lang in TREEBANKS)
        wrong, total = (
            [f"{text} → {answer}" for found in by_lang for text, answer in found.items()],
            len(hard_cases(name)),
        )
        print(f"hard cases, {name}: {total - len(wrong)} of {total}", *wrong * lists_mistakes, sep="\n")
    differing = sum(nfd_differences(model_of(lang), lang) for lang in TREEBANKS)
    print(f"paragraphs of news that differ in NFD: {differing}\n")
    print_table(["plain model", "Words", "Sentences"], _small_treebank_rows())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mistakes", action="store_true", help="also list the hard cases that we get wrong")
    main(cache(trained), parser.parse_args().mistakes)
