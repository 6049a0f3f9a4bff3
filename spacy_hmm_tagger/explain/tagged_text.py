"""A tagged text as a reader would want it, on a page or in a terminal."""

import shutil
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import groupby
from typing import NamedTuple

from ..storage.resources import read_resource
from ..tagsets.glossary import meanings
from ..tagsets.ud import by_tag
from ..text.normalise import unwrapped
from .table import printable

MAX_CHARACTERS = 2_000_000
DOUBTFUL_BELOW = 0.8
# Seventeen colours could not be told apart, so word classes that are alike share one.
_COLOURS = by_tag(
    noun="NOUN",
    name="PROPN",
    verb="VERB AUX",
    adjective="ADJ",
    adverb="ADV",
    pronoun="PRON DET",
    link="ADP CCONJ SCONJ PART",
    number="NUM",
)
_LONGEST_SHOWN = 10_000  # characters of one word


class ShownWord(NamedTuple):
    """One token, with all that is shown of it. What the model cannot say is None."""

    text: str
    tag: str
    upos: str | None
    lemma: str | None
    morph: str | None
    confidence: float | None
    runner_up: tuple[str, float] | None  # the next likeliest tag, with its probability
    parts: tuple[tuple[str, str], ...] = ()  # the words of a multiword token, with their tags

    @property
    def is_doubtful(self) -> bool:
        """Says whether the tag's probability is low."""
        return self.confidence is not None and self.confidence < DOUBTFUL_BELOW


class Key(NamedTuple):
    """What a page says of the model."""

    lang: str | None
    classes: Sequence[str]  # its UPOS tags
    meanings: Mapping[str, str]  # of the tags that are shown


def _plain(text: str) -> str:
    """Returns a user's text on one line, without what would steer a terminal or turn the direction of writing."""
    visible = (c for c in unwrapped(text) if unicodedata.category(c) != "Cf" or c in "\u200c\u200d")
    return printable(" ".join("".join(visible).split()), _LONGEST_SHOWN)


def _safe(text: str) -> str:
    return escape(_plain(text))


def _direction(text: str) -> str | None:
    """Returns "rtl" or "ltr" for the first letter of a text, or None if it has none."""
    directions = (unicodedata.bidirectional(character) for character in text)
    return next(("ltr" if one == "L" else "rtl" for one in directions if one in ("L", "R", "AL")), None)


def _is_right_to_left(words: Sequence[ShownWord]) -> bool:
    directions = [_direction(word.text) for word in words]
    return "rtl" in directions and 2 * directions.count("rtl") >= directions.count("ltr")


def _details(word: ShownWord, key: Key) -> Iterator[tuple[str, str]]:
    def described(tag: str, probability: float | None) -> str:
        meaning = f" ({key.meanings[tag]})" if tag in key.meanings else ""
        return tag + meaning + ("" if probability is None else f", {100 * probability:.1f}%")

    yield "tag", described(word.tag, word.confidence)
    if word.upos and word.upos != word.tag:
        yield "class", word.upos
    if word.lemma is not None:
        yield "lemma", word.lemma
    if word.morph:
        yield "features", word.morph.replace("|", ", ")
    if word.parts:
        yield "words", " + ".join(f"{text} ({tag})" for text, tag in word.parts)
    if word.confidence is not None:
        yield "runner-up", described(*word.runner_up) if word.runner_up else "none"


def _word_html(word: ShownWord, key: Key) -> str:
    classes = f"word {_COLOURS.get(word.upos or '', 'other')}" + " doubtful" * word.is_doubtful
    details = "".join(f"<span><i>{name}</i> <bdi>{_safe(value)}</bdi></span> " for name, value in _details(word, key))
    return (
        f'<span class="{classes}" tabindex="0"><bdi>{_safe(word.text)}</bdi> '
        f'<small dir="ltr">{_safe(word.tag)}{"?" * word.is_doubtful}</small> '
        f'<span class="details" role="tooltip" dir="ltr" lang="en">{details}</span></span> '
    )


def sentence_html(words: Sequence[ShownWord], key: Key) -> str:
    """Returns a paragraph for one sentence. A run of words in the other direction, such as a name, keeps its order."""
    own, other = ("rtl", "ltr") if _is_right_to_left(words) else ("ltr", "rtl")
    runs = []
    for is_reversed, run in groupby(words, lambda word: _direction(word.text) == other):
        html = "".join(_word_html(word, key) for word in run)
        runs.append(f'<span dir="{other}">{html.rstrip()}</span> ' if is_reversed else html)
    return f'<p dir="{own}" lang="{escape(key.lang or "")}">{"".join(runs)}</p>\n'


def _opening(key: Key) -> str:
    """Returns the style, and the start of the element that holds the legend and the sentences."""
    named, order = meanings(key.classes), list(_COLOURS)
    classes = sorted(key.classes, key=lambda upos: order.index(upos) if upos in order else len(order))
    legend = "".join(
        f'<li><span class="{_COLOURS.get(upos, "other")}">{upos}</span> {named.get(upos, "")}</li>' for upos in classes
    )
    doubt = f'<li><span class="other doubtful">TAG?</span> less than {DOUBTFUL_BELOW:.0%} sure</li>'
    return (
        f"<style>{read_resource('explain/tagged_text.css').decode()}</style>"
        f'<div class="hmm-text"><ul class="legend" lang="en" aria-label="Legend">{legend}{doubt}</ul>'
        '<div class="hint" lang="en">Point at a word, or reach it with the Tab key, for its details.</div>\n'
    )


def page_start(key: Key) -> str:
    """Returns all of a page that comes before its sentences."""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">\n"""
        '<meta name="color-scheme" content="light dark"><title>Tagged text</title></head>\n'
        f'<body class="hmm-page">{_opening(key)}'
    )


PAGE_END = "</div></body></html>\n"


def _terminal_lines(words: Sequence[ShownWord], width: int) -> Iterator[str]:
    """Yields lines of words with their tags beneath. A terminal reorders right-to-left text, so that is word/TAG."""
    from rich.cells import cell_len

    pairs = [(_plain(word.text), _plain(word.tag) + "?" * word.is_doubtful) for word in words]
    if _is_right_to_left(words):
        yield " ".join(map("/".join, pairs))
        return
    above = below = ""
    for text, tag in pairs:
        room = max(cell_len(text), cell_len(tag))
        if below and cell_len(below) + room > width:
            yield from (above.rstrip(), below.rstrip())
            above = below = ""
        above += text + " " * (room + 1 - cell_len(text))
        below += tag + " " * (room + 1 - cell_len(tag))
    yield from (above.rstrip(), below.rstrip())


class TaggedText:
    """From `Tagger.show`. It draws itself in a notebook, and prints each word with its tag beneath."""

    def __init__(self, _sentences: Sequence[Sequence[ShownWord]], _key: Key) -> None:
        self._sentences, self._key = _sentences, _key

    def _body(self) -> str:
        return "".join(sentence_html(words, self._key) for words in self._sentences)

    def to_html(self) -> str:
        """Lays the text out as a page.

        Returns:
            A whole HTML document, which has no script and fetches nothing.
        """
        return page_start(self._key) + self._body() + PAGE_END

    def _repr_html_(self) -> str:
        return f"{_opening(self._key)}{self._body()}</div>"

    def __repr__(self) -> str:
        width = shutil.get_terminal_size().columns
        return "\n\n".join("\n".join(_terminal_lines(words, width)) for words in self._sentences)
