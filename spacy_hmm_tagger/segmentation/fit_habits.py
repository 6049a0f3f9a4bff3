"""Learns `TokenHabits` from a corpus's tokens alone, with no knowledge of where its spaces were.

A habit is judged by different words and not by tokens, since it is for words that the corpus lacks.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import accumulate, chain, compress, count, pairwise

from ..text.normalise import MAX_WORD, spelling_of
from .characters import folded
from .habits import TokenHabits, joint_kind, joints
from .listed import at_risk
from .tokenise import Tokeniser

_LEAST_KEPT = 3  # different words
_PLAINLY = 3  # times as many as show the opposite
# A lone hyphen may have been a dash, and a lone apostrophe a quote, so it takes more to show that they are cut.
_LEAST_CUT, _PLAINLY_CUT = 5, 20
_LEAST_HOSTS = 3  # of a clitic, unless it is a short elision: "Ein-" in "Ein- und Ausgang" is none.
_BARE_USES_A_STOP = 10  # "home." once, beside many of "home", is a slip and no abbreviation.
_LONGEST_ELISION = 3  # in characters, as "qu'" is
_MARKS = frozenset("-'")
_PROCLITIC = re.compile(r"[^\W\d]+['-]")
_ENCLITIC = re.compile(r"['-][^\W\d]+(?:['-][^\W\d]*)?|[^\W\d]'[^\W\d]")
_WORD = re.compile(r"\w")
_EDGE = "\n"  # between sentences


def _counts_in_pieces(tokens: Sequence[str], words: Collection[str]) -> Counter[str]:
    """Counts how often each of the words is spelt out by several tokens in a row, spaces aside."""
    by_letters: dict[str, list[str]] = {}
    for word in words:
        by_letters.setdefault(word.replace(" ", ""), []).append(word)
    beginnings = set(chain.from_iterable(map(accumulate, by_letters)))
    counts = Counter[str]()
    for first in compress(count(), map(beginnings.__contains__, map(str.__add__, tokens, tokens[1:]))):
        read = tokens[first]
        for place in range(first + 1, len(tokens)):
            read += tokens[place]
            if read not in beginnings:
                break
            if read in by_letters:
                counts.update(by_letters[read])
    return counts


def _mostly_whole(tokens: Sequence[str], words: Collection[str]) -> set[str]:
    whole, in_pieces = Counter(tokens), _counts_in_pieces(tokens, words)
    return {
        word
        for word in words
        if whole[word] > in_pieces[word] + (word[-1] == ".") * whole[word[:-1]] / _BARE_USES_A_STOP
    }


def _cut_by(tokeniser: Tokeniser | None, words: list[str]) -> Iterable[str]:
    if tokeniser is None:
        return words
    stops = tokeniser.split(words).segment_stops
    return compress(words, (stop - start > 1 for start, stop in pairwise([0, *stops])))


def _names(words: Iterable[str]) -> Counter[str]:
    return Counter(name for word in words for name in {name for _, names in joints(word) for name in names})


def _clitics(
    pairs: Collection[tuple[str, str]], words: Collection[str], vocabulary: Collection[str]
) -> tuple[set[str], set[str], Counter[str]]:
    """Finds the proclitics and the enclitics. It also counts the joints at which any token of their shape is cut."""
    # "boys'" has the shape of "lorsqu'", but is a word without its mark too.
    in_front = {
        word
        for word in words
        if _PROCLITIC.fullmatch(word) and (len(word) <= _LONGEST_ELISION or word[:-1] not in vocabulary)
    }
    # "I'm" has the shape of "n't", but can do without a word before it.
    hostless = {one for host, one in pairs if one[0].isalpha() and not _WORD.match(host[-1])}
    behind = {word for word in words if _ENCLITIC.fullmatch(word)} - hostless
    before_word = [(one, host) for one, host in pairs if one in in_front and _WORD.match(host)]
    after_word = [(host, one) for host, one in pairs if one in behind and _WORD.match(host[-1])]
    starts = Counter(word[:at] for word in words for at in range(1, len(word)))
    ends = Counter(word[at:] for word in words for at in range(1, len(word)))

    def plain(hosts: Counter[str], inside_words: Counter[str]) -> set[str]:
        return {
            clitic
            for clitic, number in hosts.items()
            if number > _PLAINLY * inside_words[clitic]
            and (number >= _LEAST_HOSTS or ("'" in clitic and len(clitic) <= _LONGEST_ELISION))
        }

    proclitics = plain(Counter(one for one, _ in before_word), starts)
    enclitics = plain(Counter(one for _, one in after_word), ends)
    cut = [host + one for host, one in after_word if one[0] in "'-" or one in enclitics]
    cut += [one + host for one, host in before_word if len(one) <= _LONGEST_ELISION]
    return proclitics, enclitics, _names(cut)


def _lone_marks(keys: Sequence[str]) -> Counter[str]:
    """Counts the different places at which a hyphen or an apostrophe is a token of its own after a word."""
    places = compress(range(1, len(keys) - 1), map(_MARKS.__contains__, keys[1:]))
    counts = Counter[str]()
    for before, mark, after in {tuple(keys[place - 1 : place + 2]) for place in places}:
        if _WORD.match(before[-1]):
            counts[f"…{before[-1]}'"] += mark == "'"
            counts[joint_kind(before, mark, after)] += bool(_WORD.match(after))
    return counts


def learn_habits(sentences: Iterable[Sequence[str]], tokeniser: Tokeniser | None) -> TokenHabits | None:
    """Returns None if the corpus shows nothing. `tokeniser` has the rules of its language, if that is known."""
    typed = list(chain.from_iterable((*sentence, _EDGE) for sentence in sentences))
    spelling = {token: spelling_of(token) or _EDGE for token in set(typed)}
    key = {spelt: folded(spelt) for spelt in spelling.values()}
    spellings = list(map(spelling.__getitem__, typed))
    keys = list(map(key.__getitem__, spellings))
    words = [word for word in key if len(word) <= MAX_WORD and any(map(str.isalnum, word))]
    risky = at_risk(words, tokeniser.split if tokeniser else None)
    risky_keys = {key[word] for word in risky}
    whole = _mostly_whole(keys, risky_keys)
    whole_as_spelt = _mostly_whole(spellings, [word for word in risky if word[-1] == "." and key[word] not in whole])

    marked = {word for word in risky_keys if _MARKS.intersection(word)}
    pairs = {pair for pair in set(pairwise(keys)) if not marked.isdisjoint(pair)}
    proclitics, enclitics, at_clitics = _clitics(pairs, marked, set(key.values()))
    alone, inside = _lone_marks(keys), _names(marked)
    against_rules = _names({key[word] for word in _cut_by(tokeniser, risky)} & whole - enclitics - proclitics)
    kept = {
        name
        for name, number in against_rules.items()
        if number >= _LEAST_KEPT and number > _PLAINLY * (alone[name] + at_clitics[name])
    }
    cut = {
        name
        for name, number in alone.items()
        if "…" not in name and number >= _LEAST_CUT and number > _PLAINLY_CUT * (inside[name] + at_clitics[name])
    }
    learnt = whole, whole_as_spelt, kept, cut, proclitics, enclitics
    return TokenHabits(*map(frozenset, learnt)) if any(learnt) else None
