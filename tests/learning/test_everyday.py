"""Closed classes and the dictionary's verbs, which give a model the everyday words that its corpus lacks."""

import unicodedata
from pathlib import Path

import pytest
import toy

import spacy_hmm_tagger
from spacy_hmm_tagger import TaggedWord, Tagger
from spacy_hmm_tagger.corpus.dictionaries import simplemma_has
from spacy_hmm_tagger.languages.closed_classes import ClosedClass, closed_classes_of
from spacy_hmm_tagger.learning.dictionary import WordForms
from spacy_hmm_tagger.learning.everyday import EverydayWords
from spacy_hmm_tagger.tagsets.ud import UPOS

LISTS = sorted(Path(spacy_hmm_tagger.__file__).with_name("languages").glob("conventions/words/*.txt"))
NO_FORMS = WordForms([], [], None, "")


def corpus(*lines):
    tokens = [[token.split("/") for token in f"{line} ./PUNCT".split()] for line in lines]
    return [[TaggedWord(word, tag, tag, lemma=(lemma or [word])[0]) for word, tag, *lemma in one] for one in tokens]


def test_the_lists_are_well_formed_and_say_who_wrote_them():
    codes = {path.stem for path in LISTS}
    assert len(list(filter(simplemma_has, codes))) >= 30
    assert codes >= set("cs el et fr ga it pt ru sl sv".split())
    for path in LISTS:
        text, classes = path.read_text("utf-8"), closed_classes_of(path.stem)
        assert "model-written" in text.splitlines()[0] and unicodedata.is_normalized("NFC", text), path
        assert sum(len(kind.words) for kind in classes) > 200, path
        assert all(set(kind.upos) <= UPOS and all(kind.words) for kind in classes), path


@pytest.mark.parametrize("lang", [None, "", "xx", "../fr", "wo"])
def test_a_language_with_no_list_has_no_classes(lang):
    assert closed_classes_of(lang) == []


@pytest.mark.parametrize("upos", ["DET", "PRON"])
def test_a_class_takes_the_tag_that_the_treebank_gives_its_other_words(upos):
    possessives = ClosedClass("possessives", ("DET", "PRON", "ADJ"), {"my": False, "your": False})
    sentences = corpus(f"see/VERB my/{upos} dog/NOUN", "it/PRON sees/VERB a/DET dog/NOUN")
    fragments = EverydayWords(sentences, [possessives], NO_FORMS, False).fragments()
    assert {token[-1] for fragment in fragments for token in fragment if token[0].lower() == "your"} == {upos}


def test_a_corpus_with_tags_of_its_own_gains_no_foreign_ones():
    assert EverydayWords(toy.pairs(), closed_classes_of("en"), NO_FORMS, False).fragments() == []


def test_lists_apply_only_with_the_automatic_dictionary(tmp_path):
    sentences = corpus("Mae/AUX/bod fy/PRON nghi/NOUN/ci yma/ADV") * 20
    own_forms = toy.write(tmp_path / "forms.tsv", "cŵn\tci\n")
    tagger = Tagger.train(sentences, lang="cy", dictionary="auto")
    assert tagger.tag(["Helo", "!"])[0] == "INTJ"
    assert tagger.engine.card["tokens"] == 100
    for dictionary in None, own_forms:
        assert "INTJ" not in Tagger.train(sentences, lang="cy", dictionary=dictionary).tags


@pytest.mark.parametrize("has_kernel", [True, False])
def test_a_noun_that_fills_a_gap_in_a_verbs_forms_may_be_that_verb(tmp_path, has_kernel, without_kernel):
    stems = [f"{first}{vowel}ns" for first in "bcdfglmp" for vowel in "aeiou"]
    rows = [f"{stem}{ending}\t{stem}er" for stem in stems for ending in ("er", "e", "ait", "ons")]
    nouns = "danse", "pense", "table"
    rows = [f"{noun}\t{noun}" for noun in nouns] + [row for row in rows if row.partition("\t")[0] not in nouns]
    lines = [f"il/PRON {stem}{ending}/VERB/{stem}er" for stem in stems[15:30] for ending in ("e", "ait", "ons")]
    lines += ["la/DET danse/NOUN"] * 2 + ["la/DET table/NOUN"] * 20
    tagger = Tagger.train(corpus(*lines), lang="fr", dictionary=toy.write(tmp_path / "forms.tsv", "\n".join(rows)))
    if not has_kernel:
        without_kernel()
    tagger = Tagger.from_bytes(tagger.to_bytes())
    assert [tagger.tag([word, "danse", "."])[1] for word in ("il", "la")] == ["VERB", "NOUN"]
    assert tagger.tag(["il", "danse", "."], column="lemma")[1] == "danser"
    assert tagger.tag(["il", "pense", "."])[1] == "VERB"
