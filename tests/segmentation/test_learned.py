"""The learned segmenter, on the toy language."""

import pickle
import unicodedata

import conllu
import pytest
import spacy
import toy
from hypothesis import given
from hypothesis import strategies as st

import spacy_hmm_tagger
from spacy_hmm_tagger import Tagger, TaggerError, read_corpus
from spacy_hmm_tagger.segmentation import tokens

TEXT = "These dogs barked du Ana. This sheep jumped de la Chloé."
ODD = "ab dué\u0301,.'’\n\u00a0\u200c\u200d中1@#:/👍🏽İß\u1100\u1161\ufeff"


def texts(sentences):
    return [[word.text for word in words] for words in sentences]


def test_a_multiword_token_is_whole_or_split(segmenting):
    whole, split = segmenting.annotate(TEXT)[0], segmenting.annotate(TEXT, split_multiword=True)[0]
    assert (whole[3].text, whole[3].upos, whole[3].lemma) == ("du", "ADP", "de")
    assert [(w.text, w.upos, TEXT[w.start : w.end]) for w in split[3:5]] == [("de", "ADP", "du"), ("le", "DET", "du")]
    assert texts(segmenting.annotate("DU Du", split_multiword=True)) == [["DE", "LE", "De", "le"]]


def test_one_option_picks_the_rules(segmenting, cli, tmp_path):
    assert texts(segmenting.annotate("du", split_multiword=True, segmenter="rules")) == [["du"]]
    with pytest.raises(TaggerError, match="'auto' or 'rules'"):
        segmenting.annotate("du", segmenter="spacy")
    segmenting.save("m")
    assert "1-2\tdu" not in cli("tag", "-m", "m", "--format", "conllu", "--segmenter", "rules", stdin="du").stdout


@pytest.mark.parametrize(
    ("count", "text_comment", "options"),
    [(350, True, {"lang": "en"}), (350, True, {"segmenter": "rules"}), (50, True, {}), (350, False, {})],
)
def test_who_keeps_the_rules(tmp_path, count, text_comment, options):
    text = toy.inflected(count)
    text = text if text_comment else text.replace("# text", "# note").replace("SpaceAfter=No", "_")
    assert (
        Tagger.train(read_corpus(toy.write(tmp_path / "a.conllu", text)), **options).engine.contents.segmenter is None
    )


def test_it_survives_files_pickles_lexicons_and_further_training(segmenting):
    copies = [pickle.loads(pickle.dumps(segmenting)), segmenting.with_lexicon({"x": "NOUN"})]
    for copy in [*copies, segmenting.update([[("wow", "INTJ")]])]:
        assert texts(copy.annotate(TEXT, split_multiword=True)) == texts(
            segmenting.annotate(TEXT, split_multiword=True)
        )


@pytest.mark.parametrize(
    "token",
    [
        "https://example.org/a_(b)?c=1&d=2#e", "www.example.org/x", "example.com", "ana.lee+x@mail.example.org",
        "@ana_lee", "#café_2031", "#हिन्दी", "👩‍👩‍👧", "👍🏽", "🇫🇷", "❤️", "1️⃣", "می‌روم", "Chloe\u0301", "हिन्दी",
    ],
)  # fmt: skip
def test_what_stays_whole(segmenting, token):
    assert [word.text for words in segmenting.annotate(f"This dog ({token}), du {token}.") for word in words] == [
        *("This", "dog", "(", token, ")", ",", "du", token, ".")
    ]


def test_a_zero_width_non_joiner_stays_in_lemmas_and_previews(segmenting, cli, tmp_path):
    word = "می‌روم"
    assert word in segmenting.tag([word], column="lemma")[0]
    toy.write(tmp_path / "a.txt", f"{word}/VERB ./PUNCT\n")
    assert word in cli("train", "a.txt", "-o", "m").stderr


@given(st.text(ODD, max_size=40) | st.text(max_size=40))
def test_no_character_is_lost_and_offsets_slice_the_text(segmenting, text):
    words = [word for sentence in segmenting.annotate(text) for word in sentence]
    assert "".join("".join(word.text for word in words).split()) == "".join(text.split())
    assert all(word.text == text[word.start : word.end] == word.text.strip() for word in words)
    for word in words:
        is_mark = unicodedata.category(word.text[0]).startswith("M")
        assert not is_mark or not text[: word.start][-1:].strip()


def test_a_long_text_is_read_in_pieces(segmenting, monkeypatch):
    expected = segmenting.annotate(f"{TEXT} " * 9)
    monkeypatch.setattr(tokens, "_LONGEST_PIECE", 130)
    assert segmenting.annotate(f"{TEXT} " * 9) == expected
    assert "".join(word.text for words in segmenting.annotate("e\u0301" * 999) for word in words) == "e\u0301" * 999


def test_the_reference_learns_and_cuts_as_the_kernel_does(segmenting, without_kernel, tmp_path):
    text = f"{TEXT} {ODD} {ODD[::-1]}"
    expected = segmenting.annotate(text, split_multiword=True)
    without_kernel()
    plain = Tagger.train(read_corpus(toy.write(tmp_path / "a.conllu", toy.inflected(350))))
    assert plain.engine.contents.segmenter.packed.tobytes() == segmenting.engine.contents.segmenter.packed.tobytes()
    assert Tagger.from_bytes(segmenting.to_bytes()).annotate(text, split_multiword=True) == expected


def test_conllu_has_range_lines_and_is_valid(segmenting, cli, conllu_faults):
    segmenting.save("m")
    output = cli("tag", "-m", "m", "--format", "conllu", "--lemmas", stdin=f"{TEXT}\nThis dog du, du.").stdout
    first = conllu.parse(output)[0]
    assert [(token["id"], token["form"]) for token in first[3:6]] == [((4, "-", 5), "du"), (4, "de"), (5, "le")]
    assert first.metadata["text"] == "These dogs barked du Ana."
    assert conllu_faults(output) == "" != conllu_faults(output.rstrip())


def test_raw_text_never_imports_spacy(segmenting, home, python):
    home.mkdir()
    segmenting.save(home / "ja.hmm")
    code = f"""
import sys, nltk_adapters
from spacy_hmm_tagger.cli import app
nltk_adapters.tag_text({TEXT!r}, lang="ja")
app(["tag", "--lang", "ja", "--lemmas", "--text", "du"], standalone_mode=False)
print("spacy" in sys.modules)"""
    assert python("-c", code) == "du/ADP/de\nFalse\n"


@pytest.mark.parametrize(("lang", "spacy_lang"), [("ja", "ja"), ("wo", "xx"), ("fra", "fr")])
def test_the_ready_pipeline_of_any_language(segmenting, home, tmp_path, lang, spacy_lang):
    def described(doc):
        return [
            [(t.text, t.tag_, t.pos_, t.lemma_, str(t.morph), t.idx) for t in s if not t.is_space] for s in doc.sents
        ]

    with pytest.raises(TaggerError, match="hmm-tagger download"):
        spacy_hmm_tagger.load(lang=lang)
    home.mkdir()
    segmenting.save(home / f"{lang[:2]}.hmm")
    nlp, text = spacy_hmm_tagger.load(lang=lang), f" {TEXT}\n\n- This  dog\n- du Ana\n"
    expected = [[word[:6] for word in words] for words in segmenting.annotate(text)]
    assert (nlp.lang, nlp(text).text, described(nlp(text))) == (spacy_lang, text, expected)
    assert [len(doc) for doc in nlp.pipe(["", " ", "du"])] == [0, 1, 1]
    nlp.to_disk(tmp_path / "saved")
    pickled = pickle.dumps(nlp)
    (home / f"{lang[:2]}.hmm").unlink()
    for copy in spacy.load(tmp_path / "saved"), pickle.loads(pickled):
        assert described(copy(text)) == expected


def test_form_and_text_agree_on_a_narrow_space(cli, conllu_faults):
    rows = "# sent_id = 1\n# text = 10\u202f000 dogs\n1\t10\u202f000" + "\t_" * 8 + "\n2\tdogs" + "\t_" * 8 + "\n\n"
    for output in (
        cli("tag", "--input", "conllu", stdin=rows).stdout,
        cli("tag", "--format", "conllu", stdin="10\u202f000").stdout,
    ):
        (sentence,) = conllu.parse(output)
        assert all(token["form"] in sentence.metadata["text"] for token in sentence) and conllu_faults(output) == ""


def test_what_spacy_is_told_of_a_learned_tokeniser(home, tmp_path):
    home.mkdir()
    Tagger.train(read_corpus(toy.write(tmp_path / "toy.conllu", toy.inflected(350))), lang="yi").save(home / "yi.hmm")
    nlp = spacy_hmm_tagger.load(lang="yi")
    assert nlp.vocab.writing_system["direction"] == "rtl"
    with pytest.raises(TaggerError, match="retokenize"):
        nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
