"""A small made-up language for the tests that need no real corpus."""

import random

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
