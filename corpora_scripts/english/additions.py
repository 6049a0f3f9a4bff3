"""Adds what the training text lacks: the forms of older English, a few clipped verbs, and the lemmas of acronyms.

The forms are made by rule, and put in the places of modern ones in EWT's training split. So they are model-labelled.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.learning.fragments import UNTAGGED, Token
from spacy_hmm_tagger.morphology.tally import Tally
from spacy_hmm_tagger.morphology.training import as_tally, counts_of, packed
from spacy_hmm_tagger.tagsets.annotation import Annotation, annotated, annotation_of

_VERBS = 400  # the commonest, which get their older forms
_PLACES_A_VERB, _PLACES_A_FUNCTION_WORD = 2, 12
# A modern word with its tag, and the word before it if that matters → its other forms.
_FORMS = {
    ("does", "VBZ", ""): ["doth"],
    ("has", "VBZ", ""): ["hath"],
    ("says", "VBZ", ""): ["saith"],
    ("you", "PRP", "to"): ["thee"],
    ("your", "PRP$", ""): ["thy", "thine"],
    ("'s", "VBZ", "there"): ["s"],
    ("'s", "VBZ", "it"): ["s"],
    ("are", "VBP", "you"): ["art", "art"],
    ("were", "VBD", "you"): ["wert", "wast"],
    ("do", "VBP", "you"): ["dost"],
    ("did", "VBD", "you"): ["didst"],
    ("have", "VBP", "you"): ["hast"],
    ("had", "VBD", "you"): ["hadst"],
    ("will", "MD", "you"): ["wilt"],
    **{(modal, "MD", "you"): [f"{modal}st"] for modal in ("can", "could", "would", "should", "may")},
}
_BEFORE_ME = {"give": "gim", "let": "lem"}
_LONGEST_ACRONYM, _LEAST_FOR_AN_ACRONYM = 6, 2

Window = tuple[Token, Token, Token]


def _as(token: Token, word: str, lemma: str | None = None) -> Token:
    note = annotation_of(token)
    return annotated((word, *token[1:]), Annotation(lemma or note.lemma, note.morph))


def _fragment(window: Window, word: str, lemma: str | None = None) -> list[Token]:
    before, token, after = window
    # Only the older forms of the second person come after "you".
    is_second_person = before[0].lower() == "you" and token[1] in ("VBP", "VBD", "MD") and "'" not in word
    subject = _as(before, "Thou" if before[0].istitle() else "thou", "thou") if is_second_person else tuple(before)
    return [UNTAGGED, subject, _as(token, word, lemma), tuple(after), UNTAGGED]


def _fragments(sentences: Sequence[Sentence], tagger: Tagger) -> Iterator[list[Token]]:
    by_word: dict[tuple[str, str, str], list[Window]] = defaultdict(list)
    by_tag: dict[str, list[Window]] = defaultdict(list)
    verbs, pasts = Counter[str](), dict[str, str]()
    for sentence in sentences:
        for window in zip(sentence, sentence[1:], sentence[2:], strict=False):
            before, token, after = window
            for previous in "", before[0].lower():
                by_word[token[0], token[1], previous].append(window)
            lemma = annotation_of(token).lemma
            if token[2] == "VERB" and lemma and lemma.isalpha() and lemma not in ("be", "have", "do"):
                verbs[lemma] += 1
                by_tag[token[1] if token[1] != "VBP" or before[0].lower() == "you" else ""].append(window)
                if token[0].endswith("ed") and token[0].islower() and token[1] in ("VBD", "VBN"):
                    pasts.setdefault(lemma, token[0])
            if token[0] in _BEFORE_ME and after[0] == "me":
                yield _fragment(window, _BEFORE_ME[token[0]])
                yield [_as(token, _BEFORE_ME[token[0]]), tuple(after), UNTAGGED]
    for modern, forms in _FORMS.items():
        for form in forms:
            lemma = {"thee": "thou", "thy": "thy", "thine": "thy"}.get(form)
            yield from (_fragment(window, form, lemma) for window in by_word[modern][:_PLACES_A_FUNCTION_WORD])
    yield from (
        _fragment(window, "shalt", "shall") for window in by_word["will", "MD", "you"][:_PLACES_A_FUNCTION_WORD]
    )
    places = {tag: cycle(windows) for tag, windows in by_tag.items()}
    for verb, _ in verbs.most_common(_VERBS):
        stem = pasts[verb][:-2] if verb in pasts else verb.removesuffix("e")
        older = {"VBZ": f"{stem}eth", "VBP": f"{stem}est"}
        older |= dict.fromkeys(("VBD", "VBN"), f"{stem}'d") if verb in pasts else {}
        for tag, form in older.items():
            # "closest" and "forest" are other words.
            if not tagger.engine.model.knows(form):
                yield from (_fragment(window, form, verb) for window in islice(places[tag], _PLACES_A_VERB))


def _with_acronyms(tagger: Tagger) -> Tally:
    """Lets a noun that is mostly written with capitals inside it, such as "DVD" or "PhD", keep them in its lemma."""
    contents, count_of = tagger.engine.contents, tagger.engine.model.count_of
    analyser, word_counts = contents.analyser, contents.model.word_counts()
    assert analyser is not None and word_counts is not None
    noun, plural = (min(contents.model.states.matching(tag, "tag")) for tag in ("NN", "NNS"))
    rows = counts_of(analyser.tables.tally)
    by_word = defaultdict(list)
    for row in rows:
        by_word[row[0]].append(row)
    for number, word in enumerate(word_counts[0]):
        is_acronym = word.isalpha() and 1 < len(word) <= _LONGEST_ACRONYM and not word.rstrip("s")[1:].islower()
        if (
            not is_acronym
            or len(word.rstrip("s")) < 2
            or count_of(word) < max(count_of(word.lower()), _LEAST_FOR_AN_ACRONYM)
        ):
            continue
        for state, tag in (noun, "NN"), (plural, "NNS"):
            if word_counts[1].get(number, state) > 0:
                lemma = word.removesuffix("s") if state == plural else word
                # The same word in lower case keeps the lemma that it has.
                (of_lower_case,) = tagger.tag([word.lower()], column="lemma", constraints={0: tag})
                rows[word.lower(), state, -1, of_lower_case] = rows.get((word.lower(), state, -1, of_lower_case), 0.25)
                for old in by_word[word]:
                    if old[1] == state and old in rows:
                        rows[old[0], state, old[2], lemma] = rows.pop(old)
                rows.setdefault((word, state, -1, lemma), 0.25)
    return as_tally(rows)


def with_additions(tagger: Tagger, sentences: Sequence[Sentence]) -> Tagger:
    """Runs the build's last step. The card stays as it is, but for saying that tokens may be read as their parts."""
    old, updated = tagger.engine.contents, tagger.update(_fragments(sentences, tagger))
    assert old.analyser is not None
    # The classifier of features has seen more than the tally holds, so it stays too.
    analyser = packed(replace(old.analyser.tables, tally=_with_acronyms(updated)), old.model.states)
    return Tagger(old._replace(model=updated.engine.model, analyser=analyser, card={**old.card, "reads_parts": True}))
