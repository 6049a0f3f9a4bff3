"""Tokens that have no word's ending: addresses, handles, hashtags, numbers with their units, symbols and code."""

import re

import numpy as np

from .tally import Tally

_GROUPED_NUMBER = re.compile(r"[0-9]{1,3}(,[0-9]{3})+(\.[0-9]+)?")
_NOT_IN_A_WORD = re.compile(
    r"^\W?\d"  # 50ms, -5th
    r"|^(?!['-]\w)\W"  # #cats and --files, but not 's or -tu
    r"|[!-&(-,/:-@\[-`{-~¡¿\u2012-\u2027]"  # any mark but an apostrophe, a hyphen or a stop: user_ids, a/b
    r"|\.\w"  # example.org
    r"|^[\W\d]*$"  # no letter at all
)


def is_non_word(token: str) -> bool:
    """Says whether the token opens with a digit or a mark, or holds what only an address or code does."""
    return not token.isalpha() and bool(_NOT_IN_A_WORD.search(token))


def without_commas(token: str) -> str:
    """Turns "12,000" into "12000", and leaves all but such numbers alone."""
    return token.replace(",", "") if "," in token and _GROUPED_NUMBER.fullmatch(token) else token


def drops_commas(tally: Tally) -> bool:
    """Says whether the corpus mostly writes the lemma of "12,000" as "12000"."""
    numbers = [number for number, text in enumerate(tally.texts) if "," in text and without_commas(text) != text]
    rows = np.flatnonzero(np.isin(tally.word, numbers) & (tally.lemma >= 0))
    lemmas = tally.lemma[rows[np.unique(tally.word[rows], return_index=True)[1]]].tolist()
    return 2 * sum("," not in tally.texts[lemma] for lemma in lemmas) > len(lemmas)


def cuts_at_apostrophe(tally: Tally) -> bool:
    """Says whether the corpus's lemmas drop the endings that follow an apostrophe, as in Turkish "1990'da"."""
    texts = tally.texts
    numbers = [number for number, text in enumerate(texts) if "'" in text and text[0].isdigit()]
    rows = np.flatnonzero(np.isin(tally.word, numbers) & (tally.lemma >= 0))
    return 2 * sum("'" not in texts[lemma] for lemma in tally.lemma[rows].tolist()) > len(rows)
