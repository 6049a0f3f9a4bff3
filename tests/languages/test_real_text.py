"""Floors for news, retyped text and the hard cases, with models as `download` trains them."""

import pytest

from corpora_scripts import real_text_scores as real
from corpora_scripts.data import ud
from corpora_scripts.dictionary_scores import calibration_error, word_scores
from corpora_scripts.everyday_scores import everyday_upos
from corpora_scripts.raw_text_scores import raw_scores
from spacy_hmm_tagger import Tagger

pytestmark = pytest.mark.usefixtures("data", "compiled")

NEWS_F1 = {"de": 95.7, "fr": 97.3, "pt": 97.5, "ru": 97.5, "tr": 94.3, "vi": 97.3, "he": 98.5, "cs": 97, "zh": 95.5}
# In lower case or capitals, and with no accents.
RETYPED_UPOS = {
    "de": (92.5, 94),
    "fr": (98, 97.7),
    "pt": (92.8, 94.6),
    "ru": (94, 95.2),
    "tr": (94.2, 94.2),  # With no accents, a capitalised word is often left as a name. The aim is 94.75.
    "cs": (96.2, 94),
    "vi": (87.9, 81),
}
# UPOS, features and lemmas on gold words.
WORD_SCORES = {"de": (94.45, 81.5, 97.75), "ru": (95.75, 85.0, 95.0)}
# The model still gets these wrong. A case that is mended must be taken out of the list.
KNOWN_FAULTS = {
    "de": {"Die Strasse ist breit.", "Die Füsse tun weh.", "Die Baeume sind hoch."},
    "fr": {"C'est une fausse note."},
    "pt": {"Eu falo inglês.", "Eu como arroz.", "Ele nos viu ontem."},
    "ru": {"Он живёт в г. Москве."},
}
MISREAD_SPELLINGS = {"cs": {"Tim koupil auto."}, "fr": {"tout le monde aime le café"}}
# UPOS on speech, social media or fiction, from the one treebank of news.
EVERYDAY_UPOS = {"fr": 89, "ru": 89.7, "cs": 92.5, "pt": 85.2}


@pytest.mark.parametrize("lang", real.TREEBANKS)
def test_news_retyped_text_and_hard_cases(lang, data_file):
    data_file("ntrex")
    tagger = real.trained(lang)
    as_written = real.news_f1(tagger, lang)
    assert as_written >= NEWS_F1[lang]
    if lang in RETYPED_UPOS:
        assert real.news_f1(tagger, lang, real.in_lower_case) >= as_written - 1.5
        without_case, without_accents = RETYPED_UPOS[lang]
        assert real.retyped_upos(tagger, lang, real.in_lower_case) >= without_case
        assert real.retyped_upos(tagger, lang, real.in_capitals) >= without_case
        assert real.retyped_upos(tagger, lang, real.without_accents) >= without_accents
    assert set(real.wrong_cases(tagger, lang)) == KNOWN_FAULTS.get(lang, set())
    assert set(real.wrong_cases(tagger, lang, "right spellings")) == MISREAD_SPELLINGS.get(lang, set())
    if lang in EVERYDAY_UPOS:
        assert everyday_upos(tagger, lang) >= EVERYDAY_UPOS[lang]
    if lang in ("fr", "tr", "vi"):
        assert real.nfd_differences(tagger, lang) == 0
    if lang in WORD_SCORES:
        scores = word_scores(tagger, real.TREEBANKS[lang])
        assert all(score >= floor for score, floor in zip(scores, WORD_SCORES[lang], strict=True)), scores
        assert calibration_error(tagger, real.TREEBANKS[lang]) < 0.015
    if lang == "fr":
        assert "Person=2" in tagger.tag(["Tu", "parles", "trop", "."], column="morph")[1]


@pytest.mark.parametrize(
    ("treebank", "split", "floors"),
    [("ta_ttb", "train", {"Words": 94.3, "Sentences": 96}), ("ko_gsd", "dev", {"Sentences": 84})],
)
def test_treebanks_with_unusual_stops(treebank, split, floors):
    scores = raw_scores(Tagger.train(ud(treebank, split), lang=treebank[:2]), treebank)
    assert all(scores[name] >= floor for name, floor in floors.items()), scores


def test_vietnamese_with_no_accents_or_wrapped(treebank_model):
    tagger = treebank_model("vi_vtb")
    assert [word.lemma for word in tagger.annotate("cac hoc sinh dang lam viec")[0]][1] == "học sinh"
    assert [word.text for word in tagger.annotate("Các học\r\nsinh đang chơi.")[0]][1] == "học\r\nsinh"


def test_a_wrapped_chinese_word_is_one_cell(treebank_model, cli):
    treebank_model("zh_gsdsimp").save("zh.hmm")
    output = cli("tag", "-m", "zh.hmm", "--input", "paragraphs", "--format", "tsv", stdin="他是学\n生。").stdout
    assert [row.split("\t")[0] for row in output.strip().split("\n")] == ["他", "是", "学生", "。"]


def test_a_hebrew_vowel_point_stays_with_its_letter(treebank_model):
    words = treebank_model("he_htb").annotate("הוא גר וְהַיֶּלֶד ישן.", split_multiword=True)[0]
    assert [word.text for word in words[2:5]] == ["וְ", "הַ", "יֶּלֶד"]
