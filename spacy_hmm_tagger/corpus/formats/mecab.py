"""MeCab's output: a word, a tab and its features with commas between, and a line EOS after each sentence."""

from collections.abc import Iterable
from itertools import takewhile

from ...errors import CorpusError
from ...storage.lines import Line, excerpt
from ..dialect import dialect_of
from ..rows import Request, Row, RowMaker, Sample, Sentences, check_length, is_mostly

_LEVELS = 4  # of the part of speech
# The number of a word's features → the place of its lemma. That is IPADIC's layout; UniDic has more features.
_LEMMA_AT, _UNIDIC_LEMMA_AT = {7: 6, 9: 6}, 7


def _is_end(line: Line) -> bool:
    return line.text.strip() == "EOS"


def fit(sample: Sample) -> float:
    """It fits if there is an EOS, or could be further on, and the other lines have features."""
    rows = [line.text.strip("\t ").split("\t") for line in sample.lines if not _is_end(line)]
    has_features = is_mostly(len(row) == 2 and row[1].count(",") >= 5 and " " not in row[1] for row in rows)
    return 0.92 * (has_features and (len(rows) < len(sample.lines) or any("*" in row[-1] for row in rows)))


def _row(line: Line, maker: RowMaker) -> Row:
    """The tag is the levels of the part of speech with hyphens between, as in spaCy."""
    word, _, rest = line.text.rstrip("\t ").partition("\t")
    features = dialect_of(",").cells(line._replace(text=rest))
    if len(features) < _LEVELS + 2 or not word:
        raise line.error(f"{excerpt(line.text)} is not a word, a tab and its features")
    at = _LEMMA_AT.get(len(features), _UNIDIC_LEMMA_AT if len(features) > 12 else len(features))
    lemma = features[at] if at < len(features) and features[at] != "*" else None
    # The Korean dictionary, whose tags are in Latin letters, has one level and no lemma.
    levels = features[: _LEVELS if features[0] and not features[0].isascii() else 1]
    return maker.row(
        line,
        word,
        "-".join(takewhile(lambda level: level not in ("*", ""), levels)),
        lemma=lemma if len(levels) > 1 else None,
    )


def _sentences(lines: Iterable[Line], request: Request) -> Sentences:
    maker, start, sentence, is_bad = RowMaker(), Line("", 0, ""), list[Row](), False
    for line in lines:
        if _is_end(line):
            if not is_bad:
                yield start, sentence
            sentence, is_bad = [], False
        elif line.text.strip() and not is_bad and ("\t" in line.text or not line.text.startswith(("#", "* "))):
            start = start if sentence else line
            try:
                sentence.append(_row(line, maker))
            except CorpusError as error:
                request.refuse(error)
                is_bad = True
            check_length(line, len(sentence))
    if not is_bad:
        yield start, sentence


def read(lines: Iterable[Line], sample: Sample, request: Request) -> tuple[str, Sentences]:
    """Returns the layout's description, and the sentences."""
    return "MeCab's output", _sentences(lines, request)
