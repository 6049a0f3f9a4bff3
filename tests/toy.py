"""A small made-up language for the tests that need no real corpus."""

import random
from pathlib import Path

CASES = Path(__file__).with_name("cases")
DETERMINERS = ["the", "a", "every"]
ADJECTIVES = ["big", "old", "café-like", "famous", "nervous", "light"]
NOUNS = ["dog", "cat", "walk", "fish", "garden", "station", "nation", "light", "résumé", "#hashtag"]
VERBS = ["chased", "walk", "fish", "painted", "watched", "liked"]
NAMES = ["Ana", "Bert", "Chloé"]


def sentences(count=80, seed=0):
    """Of (word, tag, upos)."""
    chance = random.Random(seed)

    def noun_phrase():
        if chance.random() < 0.25:
            return [(chance.choice(NAMES), "NNP", "PROPN")]
        adjectives = [(chance.choice(ADJECTIVES), "JJ", "ADJ")] * (chance.random() < 0.4)
        return [(chance.choice(DETERMINERS), "DT", "DET"), *adjectives, (chance.choice(NOUNS), "NN", "NOUN")]

    def clause():
        return [*noun_phrase(), (chance.choice(VERBS), "VBD", "VERB"), *noun_phrase()]

    def link():
        return chance.choice([[(",", ",", "PUNCT")], [("as", "IN", "SCONJ")]]) + clause()

    endings = [list, list, link, lambda: [("as", "IN", "ADP"), *noun_phrase()]]
    return [[*clause(), *chance.choice(endings)(), (".", ".", "PUNCT")] for _ in range(count)]


def pairs(count=80, seed=0):
    return [[token[:2] for token in sentence] for sentence in sentences(count, seed)]


def chunks(count=80, seed=0):
    """Of ((word, pos), IOB label), with noun phrases as the spans."""
    labels = {"DT": "B-NP", "NNP": "B-NAME", "JJ": "I-NP", "NN": "I-NP"}
    return [[(token, labels.get(token[1], "O")) for token in sentence] for sentence in pairs(count, seed)]


def column(tagged, at=0):
    return [[token[at] for token in sentence] for sentence in tagged]


def conllu(tagged):
    blocks = []
    for number, sentence in enumerate(tagged, 1):
        rows = (f"{n}\t{w}\t_\t{upos}\t{tag}\t_\t{n - 1}\tdep\t_\t_\n" for n, (w, tag, upos) in enumerate(sentence, 1))
        blocks.append(f"# sent_id = {number}\n{''.join(rows)}\n")
    return "".join(blocks)


def columns(tagged, delimiter="\t"):
    return "".join("".join(delimiter.join(token) + "\n" for token in sentence) + "\n" for sentence in tagged)


def write(path, text):
    path.write_text(text, "utf-8")
    return path


def inflected(count=150, seed=0):
    """CoNLL-U in which "sheep" shows no number, so that only its determiner tells, and "du" is "de le"."""
    chance, blocks = random.Random(seed), []
    for _ in range(count):
        number = chance.choice(["Sing", "Plur"])
        noun, verb = chance.choice(["sheep", *NOUNS[:-1]]), chance.choice(["bark", "sleep", "jump", "wander"])
        ending = "s" * (number == "Plur" and noun != "sheep")
        rows = [
            ("These" if number == "Plur" else "This", "this", "DET", f"Number={number}"),
            (noun + ending, noun, "NOUN", f"Number={number}"),
            (verb + "ed", verb, "VERB", "Tense=Past"),
            ("de", "de", "ADP", "_"),
            (chance.choice(["le", "la"]), "le", "DET", "Number=Sing"),
            (name := chance.choice(NAMES), name, "PROPN", "_"),
            (".", ".", "PUNCT", "_"),
        ]
        lines = [
            f"{n}\t{word}\t{lemma}\t{upos}\t_\t{feats}\t{int(n > 1)}\tdep\t_\t{'SpaceAfter=No' if n == 6 else '_'}\n"
            for n, (word, lemma, upos, feats) in enumerate(rows, 1)
        ]
        written = "du" if rows[4][0] == "le" else "de la"
        if written == "du":
            lines.insert(3, "4-5\tdu" + "\t_" * 8 + "\n")
        blocks.append(f"# text = {' '.join(row[0] for row in rows[:3])} {written} {name}.\n{''.join(lines)}\n")
    return "".join(blocks)


def finely_tagged(count=200, seed=0):
    """`sentences` with a large tagset, in which a determiner and an adjective agree with the class of their noun."""
    tagged = []
    for sentence in sentences(count, seed):
        kind, fine = "", []
        for word, _, upos in reversed(sentence):
            kind = str(NOUNS.index(word)) if upos == "NOUN" else kind if upos in ("DET", "ADJ") else ""
            fine.append((word, upos[:3] + kind, upos))
        tagged.append(fine[::-1])
    return tagged
