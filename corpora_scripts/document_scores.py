"""Dresses sentences of GUM's dev file as each kind of document, and compares the results with the bare text's.

Usage: python -m corpora_scripts.document_scores
"""

import random
import re
import textwrap
import time
from collections.abc import Callable
from html import escape, unescape
from typing import Any, NamedTuple

from spacy_hmm_tagger import Tagger

from .data import print_table, ud_file

SENTENCES, IN_A_PARAGRAPH = 400, 4
_MARKED_SHARE, _WIDTH = 0.05, 60
_PLAIN_WORD = re.compile(r"(?<!\S)[A-Za-z]{3,}(?!\S)")


class Score(NamedTuple):
    """Shares of the bare text's sentences, and of the document's words."""

    same: float  # with the same words, tags, lemmas and ends
    sliced: float  # whose offsets slice the word, with whatever was put inside it


def paragraphs() -> list[str]:
    """Takes the sentences in runs of four, from all over the file."""
    texts = re.findall(r"^# text = (.*)", ud_file("en_gum", "dev").read_text("utf-8"), re.MULTILINE)
    runs = [" ".join(texts[start : start + IN_A_PARAGRAPH]) for start in range(0, len(texts), IN_A_PARAGRAPH)]
    return random.Random(0).sample(runs, SENTENCES // IN_A_PARAGRAPH)


def _marked(text: str, forms: list[str]) -> str:
    """Puts some words in one of the forms, in which {0} is a word's first two letters and {1} the rest."""
    chance = random.Random(text)
    return _PLAIN_WORD.sub(
        lambda word: (
            chance.choice(forms).format(word[0][:2], word[0][2:]) if chance.random() < _MARKED_SHARE else word[0]
        ),
        text,
    )


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def _html(texts: list[str]) -> str:
    forms = ["<em>{0}{1}</em>", '<a href="/page?a=1&amp;b=2">{0}{1}</a>', "<b>{0}</b>{1}"]
    body = "".join(f'<p class="body">{_marked(escape(text), forms)}</p>\n' for text in texts)
    return f"<!doctype html><html><head><style>p {{ margin: 0 }}</style></head><body>\n{body}</body></html>"


def _xml(texts: list[str]) -> str:
    forms = ['<hi rend="italic">{0}{1}</hi>', '<pb n="2"/>{0}{1}', '{0}<lb break="no"/>{1}']
    body = "".join(f"<p>{_marked(escape(text), forms)}</p>\n" for text in texts)
    return f'<?xml version="1.0"?>\n<TEI><text><body>\n{body}</body></text></TEI>'


def _markdown(texts: list[str]) -> str:
    forms = ["*{0}{1}*", "[{0}{1}](https://example.org/a_b)", "**{0}**{1}"]
    escaped = (re.sub(r"[\\`*_\[\]<>&#~|]|^[-+]|(?<=\d)[.)](?= )", r"\\\g<0>", text) for text in texts)
    return "\n\n".join(_marked(text, forms) for text in escaped)


def _mail(texts: list[str]) -> str:
    return "\n".join(
        f"{'> ' * (number % 3)}{line}" for number, text in enumerate(texts) for line in [*_wrapped(text), ""]
    )


def _typeset(text: str) -> str:
    """Fills each line, and breaks a word wherever three letters are left on each side, or at its own hyphen."""
    lines = []
    while len(text) > _WIDTH:
        inside = re.finditer(r"(?<= )|(?<=[a-z]-)(?=[a-z])|(?<=[A-Za-z][a-z]{2})(?=[a-z]{3})", text)
        cut = max((gap.start() for gap in inside if 0 < gap.start() <= _WIDTH), default=len(text))
        lines.append(text[:cut].rstrip() + "-" * (text[cut - 1].isalpha() and cut < len(text)))
        text = text[cut:]
    return "\n".join([*lines, text]).replace("fi", "ﬁ").replace("fl", "ﬂ")


KINDS: dict[str, tuple[Callable[[list[str]], str], dict[str, Any]]] = {
    "HTML": (_html, {"markup": "html"}),
    "XML": (_xml, {"markup": "xml"}),
    "Markdown": (_markdown, {"markup": "markdown"}),
    "mail": (_mail, {"lines": "wrapped"}),
    "PDF": (lambda texts: "\n\n".join(map(_typeset, texts)), {"lines": "wrapped"}),
}


def _letters(text: str) -> str:
    undressed = unescape(re.sub(r"<[^<>]*>|\*\*|\\(?=\W)", "", text))
    return undressed.replace("ﬁ", "fi").replace("ﬂ", "fl")


def score(tagger: Tagger, texts: list[str], kind: str) -> Score:
    """Compares one kind of document with its bare text."""
    dress, options = KINDS[kind]
    document = dress(texts)
    sentences = tagger.annotate(document, **options)
    found = {tuple((_letters(word.text), word.tag, word.lemma) for word in sentence) for sentence in sentences}
    bare = [
        tuple((_letters(word.text), word.tag, word.lemma) for word in sentence)
        for sentence in tagger.annotate("\n\n".join(texts))
    ]
    slices = [(document[word.start : word.end], word.text) for sentence in sentences for word in sentence]
    sliced = sum(
        _letters(text) in (_letters(re.sub("-\n", hyphen, cut)) for hyphen in ("", "-", "- ")) for cut, text in slices
    )
    return Score(sum(sentence in found for sentence in bare) / len(bare), sliced / len(slices))


def _seconds(tagger: Tagger, document: str, options: dict[str, Any]) -> float:
    times = []
    for _ in range(9):
        start = time.process_time()
        tagger.annotate(document, **options)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    """Prints the table."""
    tagger, texts = Tagger.load(), paragraphs()

    def row(kind: str) -> list[str]:
        dress, options = KINDS[kind]
        same, sliced = score(tagger, texts, kind)
        bare, once = _seconds(tagger, "\n\n".join(texts), {}), _seconds(tagger, dress(texts), options)
        tenfold = _seconds(tagger, dress(texts * 10), options)
        return [kind, f"{same:.1%}", f"{sliced:.2%}", f"{bare / once:.2f}", f"{tenfold / once:.1f}"]

    header = ["document", "same sentences", "right offsets", "share of the bare rate", "time at ten times the size"]
    print_table(header, map(row, KINDS))


if __name__ == "__main__":
    main()
