"""The learned segmenter, on real treebanks."""

import io
import unicodedata

import pytest
from udtools import udeval

from corpora_scripts.data import ud_file
from corpora_scripts.raw_text_scores import raw_scores
from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.formats.conllu import read_blocks
from spacy_hmm_tagger.evaluation.conll18 import conll18_scores
from spacy_hmm_tagger.evaluation.raw_text import found_sentences, gold_sentence, paragraphs_of
from spacy_hmm_tagger.storage.lines import read_lines

# Words, Sentences and UPOS.
FLOORS = {
    "fr_sequoia": (99.3, 85.3, 97.2),
    "tr_imst": (97.9, 96, 91.3),
    "cy_ccg": (99.4, 97, 93.6),
    "vi_vtb": (90.0, 98.5, 81.3),
    "th_tud": (90.4, 8.7, 80.2),
    "zh_gsdsimp": (85.4, 98.55, 72.3),
    "he_htb": (89.6, 98.5, 80.2),
    "de_gsd": (99.6, 82.8, 93.2),
    "pt_bosque": (99.5, 87.7, 94.4),
}
RETYPINGS = {
    "curly": lambda text: text.replace("'", "’").replace('"', "”"),
    "straight": lambda text: text.translate(str.maketrans("’‘“”«»", '\'\'""""')),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "capitals": str.upper,
}


def blocks_of(treebank):
    return list(read_blocks(read_lines(ud_file(treebank, "test"))))


def as_conllu(sentences):
    """Each word hangs from the one before, since the scorer needs a tree."""
    lines = []
    for sentence in sentences:
        number = 1
        for text, words in sentence:
            lines += [f"{number}-{number + len(words) - 1}\t{text}" + "\t_" * 8] * (len(words) > 1)
            for form, upos, xpos, feats, lemma in words:
                lines.append(f"{number}\t{form}\t{lemma}\t{upos}\t{xpos}\t{feats or '_'}\t{number - 1}\tdep\t_\t_")
                number += 1
        lines.append("")
    return io.StringIO("\n".join(lines) + "\n")


@pytest.mark.parametrize("treebank", FLOORS)
def test_scores_on_raw_text_however_it_is_typed(treebank_model, treebank):
    tagger, blocks = treebank_model(treebank), blocks_of(treebank)
    scores = raw_scores(tagger, treebank)
    assert all(
        scores[name] >= floor for name, floor in zip(("Words", "Sentences", "UPOS"), FLOORS[treebank], strict=True)
    ), scores
    gold, paragraphs = list(map(gold_sentence, blocks)), list(paragraphs_of(blocks))
    for name, retype in RETYPINGS.items():
        retyped = [
            [(retype(text), [w._replace(form=retype(w.form)) for w in words]) for text, words in s] for s in gold
        ]
        found = found_sentences(tagger.engine, list(map(retype, paragraphs)))
        if name == "decomposed":
            found = [[(text, [w._replace(form=retype(w.form)) for w in words]) for text, words in s] for s in found]
        assert 100 * conll18_scores(retyped, found)["Words"] >= scores["Words"] - 0.5, name


@pytest.mark.parametrize("treebank", ["fr_sequoia", "he_htb", "vi_vtb"])
def test_the_measures_are_the_official_scorers(treebank_model, treebank):
    blocks = blocks_of(treebank)
    found = found_sentences(treebank_model(treebank).engine, list(paragraphs_of(blocks)))
    with ud_file(treebank, "test").open(encoding="utf-8") as gold:
        official = udeval.evaluate(
            udeval.load_conllu(gold, "gold", {}), udeval.load_conllu(as_conllu(found), "ours", {})
        )
    ours = conll18_scores(map(gold_sentence, blocks), found)
    assert ours == pytest.approx({name: official[name].f1 for name in ours})


def test_a_hebrew_noun_with_a_prefix_is_a_noun(treebank_model):
    tagger = treebank_model("he_htb")
    word = tagger.annotate("הוא גר בבית גדול.")[0][2]
    assert (word.text, word.upos, word.lemma) == ("בבית", "NOUN", "בית")
    assert tagger.tag(["הוא", "גר", "בבית", "גדול", "."], column="upos")[2] == "NOUN"


def test_latin_words_and_addresses_inside_chinese(treebank_model):
    words = [
        word.text
        for word in treebank_model("zh_gsdsimp").annotate("他用Python和New York的https://example.org/a工作。")[0]
    ]
    assert {"Python", "New", "York", "https://example.org/a"} <= set(words)


def test_ten_megabytes_of_chinese_with_no_space(treebank_model):
    text = "".join("".join(paragraphs_of(blocks_of("zh_gsdsimp"))).split())
    text *= 10_000_000 // len(text.encode()) + 1
    sentences = treebank_model("zh_gsdsimp").annotate(text)
    assert sum(word.end - word.start for words in sentences for word in words) == len(text)
    assert len(sentences) > len(text) / 60


@pytest.mark.parametrize("treebank", ["cy_ccg", "zh_gsdsimp"])
def test_the_reference_cuts_as_the_kernel_does(treebank_model, without_kernel, treebank):
    text, tagger = next(paragraphs_of(blocks_of(treebank)))[:1500], treebank_model(treebank)
    expected, stored = tagger.annotate(text, split_multiword=True), tagger.to_bytes()
    without_kernel()
    assert Tagger.from_bytes(stored).annotate(text, split_multiword=True) == expected
