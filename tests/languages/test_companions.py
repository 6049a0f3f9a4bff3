"""Treebanks of everyday text beside a main one: which are taken, what is kept of them, and what that gains."""

import re

import pytest
import toy

from corpora_scripts import everyday_scores as everyday
from corpora_scripts.data import ud
from spacy_hmm_tagger import TaggedWord, Tagger, TaggerError, download, read_corpus
from spacy_hmm_tagger.downloading.adapting import with_companions
from spacy_hmm_tagger.languages.catalogue import choose_treebanks, companions, treebanks
from spacy_hmm_tagger.segmentation.training import raw_sentence
from spacy_hmm_tagger.tagsets.annotation import annotation_of


def test_the_catalogue_of_companions_is_whole():
    assert (len({bank.lang for bank in companions()}), len(companions())) == (10, 12)
    assert {bank[:2] for bank in companions()} <= {bank[:2] for bank in treebanks()}
    for bank in companions():
        assert bank.text and bank.files.keys() > {"test"}
        assert all(re.fullmatch("[0-9a-f]{40}", sha1) for sha1 in bank.files.values())


@pytest.mark.parametrize(
    ("lang", "names", "is_plain", "chosen"),
    [
        ("fr", None, False, "GSD ParisStories Rhapsodie"),
        ("fr", "sequoia", False, "Sequoia ParisStories Rhapsodie"),
        ("fr", ["Sequoia"], False, "Sequoia ParisStories Rhapsodie"),
        ("fr", None, True, "GSD"),
        ("fr", ("Rhapsodie", "GSD"), False, "Rhapsodie GSD"),
        ("fr", ["GSD", "GSD"], False, "GSD"),
        ("cs", None, False, "CAC"),
        ("cs", ["CAC", "FicTree"], True, "CAC FicTree"),
        ("it", None, False, "ISDT PoSTWITA TWITTIRO"),
        ("it", "MarkIT", False, "MarkIT"),
        ("pt", "Porttinari", False, "Porttinari DANTEStocks"),
        ("el", None, False, "GDT GUD"),
        ("el", "GUD", False, "GUD"),
    ],
)
def test_a_companion_with_a_stricter_licence_must_be_named(lang, names, is_plain, chosen):
    assert [bank.name for bank in choose_treebanks(lang, names, is_plain)] == chosen.split()


def test_a_wrong_name_is_refused_before_the_network(mirror):
    with pytest.raises(TaggerError, match="no treebank 'Taiga'; it has GSD, Sequoia, ParisStories, Rhapsodie"):
        download("fr", treebank=["GSD", "Taiga"])
    with pytest.raises(TypeError, match="list of names"):
        download("fr", treebank={"GSD", "Sequoia"})
    assert not mirror.requests


def test_the_notice_the_card_and_the_list_name_each_source(toy_mirror, cli):
    said = cli("download", "cs", "--plain", "--treebank", "CAC", "--treebank", "FicTree").stdout
    assert "FicTree is under the licence CC BY-NC-SA 4.0. That licence is non-commercial" in said
    card = Tagger.load(lang="cs").engine.card
    assert (card["licence"], card["tokens"]) == ("CC BY-SA 4.0 and CC BY-NC-SA 4.0", 2 * 7 * 40)
    assert re.findall(r"github.com/\S+-(\w+)", card["description"]) == ["CAC", "FicTree"]
    assert not any("fictree-ud-test" in request for request in toy_mirror.requests)
    listed = cli("download", "--list").stdout
    assert re.search(r"FicTree +fiction +CC BY-NC-SA 4.0 +installed as a companion", listed)


def test_a_companion_that_is_held_back_is_offered(toy_mirror, cli):
    toy_mirror.faults = [403]
    said = cli("download", "sv", status=1).stdout
    assert "To add it: hmm-tagger download sv --treebank Talbanken --treebank LinES" in said


@pytest.mark.parametrize("fault", [404, 403, "wrong"])
def test_a_companion_that_cannot_be_fetched_is_left_out(toy_mirror, fault):
    toy_mirror.faults = [None, None, fault]
    with pytest.warns(UserWarning, match="UD_French-Rhapsodie is left out.*cannot download"):
        card = download("fr", treebank=["GSD", "Rhapsodie", "ParisStories"], plain=True).engine.card
    assert card["companions"] == ["UD_French-ParisStories"] and "Rhapsodie" not in card["description"]


def test_a_treebank_with_no_train_file_learns_from_its_dev_file(toy_mirror):
    assert "the dev file of UD_Russian-Taiga" in download("ru", treebank="Taiga", plain=True).engine.card["description"]


def sentence(text):
    """Each token is word/XPOS/UPOS/lemma/features."""
    fields = (token.split("/") for token in text.split())
    return [TaggedWord(word, tag or None, upos, lemma=lemma, morph=morph) for word, tag, upos, lemma, morph in fields]


MAIN = [
    sentence("which/w/PRON/which/ tone/n1/NOUN/tone/Number=Sing rings/v/VERB/ring/Tense=Pres"),
    sentence("good/a/ADJ/good/ bells/n2/NOUN/Bell/Number=Plur ring/v/VERB/ring/Tense=Pres"),
] * 30


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("which/WDT/DET/which/PronType=Int", "which/w/PRON/which/None"),
        ("tone//NOUN/tone/Case=Nom|Number=Sing", "tone/n1/NOUN/tone/Number=Sing"),
        ("tone//VERB/tune/Tense=Pres", "tone/v/VERB/tune/None"),
        ("bells/NNS/NOUN/bell/Number=Plur gongs/NNS/NOUN/gong/Number=Plur", "gongs/n2/NOUN/gong/Number=Plur"),
        ("bells//NOUN/bell/Number=Plur bell//NOUN/bell/Number=Sing", "bell/n1/NOUN/Bell/Number=Sing"),
        ("rang//VERB/Rang/", "rang/v/VERB/None/None"),
        ("bells//NOUN/bell/ gongs//NOUN/gong/", "gongs/n./NOUN/gong/None"),
        ("good//ADJ/good/ good//INTJ/good/", "good/n./INTJ/good/None"),
    ],
)
def test_the_main_treebank_keeps_its_conventions(given, kept):
    joined = with_companions(MAIN, [sentence(given)] * 10)
    word = joined[-1][-1]
    assert re.fullmatch(kept, "/".join(map(str, (*word, *annotation_of(word)[:2]))))
    assert joined[: len(MAIN)] == MAIN


def test_a_companion_teaches_no_sentence_ends_and_no_tagset_of_its_own(tmp_path):
    main = read_corpus(toy.write(tmp_path / "main.conllu", toy.inflected(20)))
    companion = [[word.replace(tag="T") for word in words] for words in main]
    joined = with_companions(main, companion)
    assert [raw_sentence(words) is not None for words in joined] == [True] * 20 + [False] * 20
    assert {word.tag for words in joined for word in words} == {None}


@pytest.mark.parametrize("column", [2, 5], ids=["lemmas", "features"])
def test_a_file_without_a_column_does_not_teach_that_words_have_none(cli, tmp_path, column):
    rows = [line.split("\t") for line in toy.inflected(200, seed=1).split("\n")]
    blanked = ("\t".join("_" if place == column else cell for place, cell in enumerate(row)) for row in rows)
    files = toy.write(tmp_path / "a.conllu", toy.inflected(40)), toy.write(tmp_path / "b.conllu", "\n".join(blanked))
    cli("train", *files, "-o", "both.hmm")
    for tagger in Tagger.load("both.hmm"), Tagger.train(read_corpus(files[0]) + read_corpus(files[1])):
        words = ["These", "dogs", "barked"]
        assert tagger.tag(words, column="morph") == ["Number=Plur", "Number=Plur", "Tense=Past"]
        assert tagger.tag(words, column="lemma") == ["this", "dog", "bark"]


@pytest.mark.filterwarnings("ignore:most words have only a UPOS")
def test_a_few_stray_fine_tags_are_not_spread():
    main = [MAIN[0], *([word.replace(tag=None) for word in words] for words in MAIN)]
    assert {word[1] for word in with_companions(main, MAIN)[-2]} == {None}


# UPOS on everyday text. Then UPOS, features, lemmas and sentences on the main test file: those of the main treebank
# alone, less 0.2, or less 1 for sentences.
FLOORS = {
    "fr": (93.5, 98.54, 97.28, 99.07, 85.79),
    "ru": (92, 95.69, 85.13, 95.04, 95.3),
    "cs": (95.5, 96.82, 80.01, 96.79, 98.52),
    "pt": (91, 95.72, 93.24, 97.64, 86.91),
}


@pytest.mark.filterwarnings("ignore:most words have only a UPOS")
@pytest.mark.parametrize("lang", FLOORS)
def test_everyday_text_gains_and_the_main_treebank_does_not_lose(lang, data, compiled):
    tagger = everyday.trained(lang, with_companion=True)
    scores = {"everyday": everyday.everyday_upos(tagger, lang), **everyday.main_scores(tagger, lang)}
    assert not {name: score for (name, score), floor in zip(scores.items(), FLOORS[lang], strict=True) if score < floor}


def test_irish_tweets_which_have_no_features_cost_the_main_treebank_little(treebank_model):
    joined = Tagger.train(with_companions(ud("ga_idt", "dev"), ud("ga_twittirish", "train")), lang="ga")
    before, after = (everyday.main_scores(tagger, "ga") for tagger in (treebank_model("ga_idt"), joined))
    assert after["features"] >= before["features"] - 0.2
    assert after["sentences"] >= before["sentences"] - 1
