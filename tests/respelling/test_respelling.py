"""Text without its usual capitals or accents, in small made-up corpora."""

import pickle
import random
from itertools import accumulate, chain

import pytest
import spacy
import toy

from nltk_adapters import HMMTagger
from spacy_hmm_tagger import TaggedWord, Tagger
from spacy_hmm_tagger.learning.dictionary import WordForms, with_dictionary
from spacy_hmm_tagger.learning.training_set import prepare

FRENCH = [
    "le/DET élève/NOUN a/VERB/avoir un/DET café/NOUN à/ADP Paris/PROPN",
    "Chloé/PROPN va/VERB/aller à/ADP la/DET SNCF/PROPN très/ADV tôt/ADV",
    "le/DET chat/NOUN a/VERB/avoir un/DET très/ADV grand/ADJ lit/NOUN",
    "le/DET médecin/NOUN a/AUX/avoir décidé/VERB/décider",
    "un/DET chat/NOUN mange/VERB/manger à/ADP Lyon/PROPN +/SYM 12/NUM",
]


def corpus(lines, repeats=30):
    tokens = [[token.split("/") for token in f"{line} ./PUNCT".split()] for line in lines * repeats]
    return [[TaggedWord(word, tag, tag, lemma=(lemma or [word])[0]) for word, tag, *lemma in one] for one in tokens]


@pytest.fixture(scope="module")
def french_forms(tmp_path_factory):
    return toy.write(tmp_path_factory.mktemp("fr") / "forms.tsv", "élèves\télève\ndécédé\tdécéder\nchats\tchat\n")


@pytest.fixture(scope="module")
def french(french_forms):
    return Tagger.train(corpus(FRENCH), lang="fr", dictionary=french_forms)


@pytest.mark.parametrize(
    "text",
    [
        "le élève a un café à paris",
        "LE ÉLÈVE A UN CAFÉ À PARIS",
        "le eleve a un cafe a Paris",
        "LE ELEVE A UN CAFE A PARIS",
    ],
)
def test_every_route_reads_the_usual_spelling_and_keeps_the_tokens(french, tmp_path, text):
    words, tags = text.split(), "DET NOUN VERB DET NOUN ADP PROPN".split()
    lemmas = "le élève avoir un café à Paris".split()
    assert french.tag(words) == french.tag_sents([words])[0] == french.nbest(words)[0].tags == tags
    assert french.tag(words, column="lemma") == lemmas
    assert HMMTagger(french).tag(words) == list(zip(words, tags, strict=True))
    (annotated,) = french.annotate(text)
    assert [(text[w.start : w.end], w.text, w.lemma) for w in annotated] == list(zip(words, words, lemmas, strict=True))
    french.save(tmp_path / "fr.hmm")
    nlp = spacy.blank("xx")
    nlp.add_pipe("hmm_tagger", config={"model": str(tmp_path / "fr.hmm"), "lemmas": True})
    assert [(token.text, token.tag_, token.lemma_) for token in nlp(text)] == list(
        zip(words, tags, lemmas, strict=True)
    )


def test_explain_shows_the_spelling_that_was_read(french):
    assert french.explain(["un", "TRES", "grand", "chat"]).words == ["un", "TRES → très", "grand", "chat"]


def test_a_sentence_that_happens_to_have_no_accent_is_left_alone(french):
    words = "Le chat a un lit SNCF".split()
    assert french.explain(words).words == words


def test_a_list_of_acronyms_is_no_run_of_capitals(french):
    words = "Chloé a CBS , NBC , CNN".split()
    assert french.explain(words).words == words
    assert french.explain("Chloé a UN GRAND LIT".split()).words[-1] == "LIT → lit"


def test_each_capital_of_a_word_stays_when_it_gains_an_accent():
    tagger = Tagger.train(corpus(["les/DET États-Unis/PROPN ont/AUX décidé/VERB"]), lang="fr")
    assert tagger.tag("Les Etats-Unis ont décidé".split(), column="lemma")[1] == "États-Unis"


def test_a_word_with_no_vowel_is_not_taken_for_a_name():
    names = [f"Il/PRON voit/VERB {first}{rest}/PROPN" for first in "BDKLMR" for rest in ("ana", "odo", "imi", "ulu")]
    tagger = Tagger.train(corpus(names, 1), lang="fr")
    assert [tagger.explain(["il", "voit", word]).words[2] for word in ("zana", "svp")] == ["zana → Zana", "svp"]


def test_a_transliterated_word_is_read_with_its_own_letters():
    tagger = Tagger.train(corpus(["Das/PRON ist/AUX für/ADP die/DET Bäume/NOUN/Baum schön/ADJ"]), lang="de")
    assert tagger.tag("Fuer die Baeume ist das schön".split(), column="lemma")[:3] == ["für", "die", "Baum"]


def test_the_dictionary_gives_the_accents_of_an_unseen_word(french):
    assert french.explain("le chat decede".split()).words[2] == "decede → décédé"


@pytest.mark.parametrize(
    ("token", "tag"),
    [("€", "SYM"), ("😀", "SYM"), (":-)", "SYM"), ("@ana", "PROPN"), ("a@b.fr", "SYM"), ("3,5", "NUM")],
)
def test_kinds_of_token_that_the_corpus_lacks(french, token, tag):
    assert french.tag(["le", token, "a", "un", "lit"])[1] == tag
    assert french.with_lexicon({token: "NOUN"}).tag([token]) == ["NOUN"]


def test_turkish_and_greek_change_case_by_their_own_rules():
    turkish = Tagger.train(corpus(["bu/DET ışık/NOUN için/ADP İzmir/PROPN ılık/ADJ"]), lang="tr")
    assert turkish.tag(["BU", "IŞIK", "İÇİN", "İZMİR"], column="lemma") == ["bu", "ışık", "için", "İzmir"]
    assert turkish.tag(["Işık", "ılık"], column="lemma")[0] == "ışık"
    greek = Tagger.train(corpus(["ο/DET δρόμος/NOUN είναι/AUX στην/ADP Αθήνα/PROPN"]), lang="el")
    assert greek.tag(["Ο", "ΔΡΟΜΟΣ", "ΕΙΝΑΙ", "ΣΤΗΝ", "ΑΘΗΝΑ"], column="lemma")[1::3] == ["δρόμος", "Αθήνα"]


def test_further_training_teaches_a_word_as_it_is_spelt_there(french):
    updated = pickle.loads(pickle.dumps(french.update(corpus(["le/DET tres/NOUN mange/VERB"], 3))))
    assert updated.tag(["le", "tres", "mange"]) == ["DET", "NOUN", "VERB"]
    assert updated.tag(["le", "eleve"], column="lemma")[1] == "élève"


def spellings_read(tagger, text):
    return " ".join(tagger.engine.decoder.decode(text.split()).words)


def test_further_training_counts_for_as_much_as_its_weight(french):
    further, texts = corpus(["le/DET CHAT/PROPN a/VERB tres/NOUN Zorb/PROPN"], 3), ["chloé a un chat", "un tres zorb"]
    before = [spellings_read(french, text) for text in texts]
    assert [spellings_read(french.update(further, 1e-6), text) for text in texts] == before
    assert [spellings_read(french.update(further, 1000), text) for text in texts] == ["Chloé a un CHAT", "un tres Zorb"]


@pytest.fixture(scope="module")
def italian():
    lines = ["Marco/PROPN sarà/AUX qui/ADV", "sarà/AUX già/ADV qui/ADV", "la/DET porta/NOUN è/AUX qui/ADV"]
    names = [f"{name}/PROPN e/CCONJ Marco/PROPN sono/AUX amici/NOUN" for name in "Ada Ugo Lia Pia Teo Eva".split()]
    return Tagger.train(corpus([*lines, "Marco/PROPN portà/VERB qui/ADV"], 20) + corpus(names, 1), lang="it")


def test_a_name_is_not_respelt_and_the_context_chooses_for_other_words(italian):
    assert spellings_read(italian, "Sara e Marco sono amici .") == "Sara e Marco sono amici ."
    assert spellings_read(italian, "Marco sara gia qui .") == "Marco sarà già qui ."
    assert spellings_read(italian, "la porta e gia qui .").split()[1:3] == ["porta", "è"]


def test_a_paragraph_with_accents_elsewhere_was_typed_with_care():
    lines = ["il/PRON voit/VERB la/DET côte/NOUN"] * 6 + [
        "il/PRON voit/VERB la/DET cote/NOUN",
        "il/PRON a/VERB déjà/ADV été/VERB",
    ]
    tagger = Tagger.train(corpus(lines, 90), lang="fr")
    careless, careful = (tagger.annotate(f"il a {words} . il voit la cote .") for words in ("deja ete", "déjà été"))
    assert (careless[-1][-2].lemma, careful[-1][-2].lemma) == ("côte", "cote")
    nlp = spacy.blank("xx")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("hmm_tagger", config={"lemmas": True}).tagger = tagger
    assert nlp("il a deja ete . il voit la cote .")[-2].lemma_ == "côte"


def test_as_typed_respells_nothing_and_lasts(french, tmp_path):
    text, plain = "LE ELEVE a un cafe a paris", french.as_typed()
    assert spellings_read(french, text) != text
    for tagger in (
        plain,
        pickle.loads(pickle.dumps(plain)),
        plain.update(corpus(FRENCH, 1)),
        plain.with_lexicon({"x": "SYM"}),
    ):
        assert spellings_read(tagger, text) == text
    assert plain.tag(["le", "😀"])[1] == "SYM"


def test_as_typed_in_the_command_and_the_component(french, cli, tmp_path):
    french.save("fr.hmm")
    arguments = "tag", "-m", "fr.hmm", "--column", "lemma", "--text", "un eleve tres grand"
    assert "eleve/élève" in cli(*arguments).stdout
    assert "eleve/eleve" in cli(*arguments, "--as-typed").stdout
    assert "→" not in cli("explain", "-m", "fr.hmm", "--as-typed", "un eleve tres grand").stdout.split("\n")[2]
    nlp = spacy.blank("xx")
    nlp.add_pipe("hmm_tagger", config={"model": "fr.hmm", "lemmas": True, "as_typed": True})
    nlp.to_disk(tmp_path / "saved")
    assert [one("un eleve tres grand")[1].lemma_ for one in (nlp, spacy.load(tmp_path / "saved"))] == ["eleve"] * 2


@pytest.mark.parametrize("has_kernel", [True, False])
@pytest.mark.parametrize("entry", ["NOUN", {"morph": "Number=Sing"}])
@pytest.mark.filterwarnings("ignore:this model gives no")
def test_a_word_of_the_lexicon_is_never_respelt(french, entry, has_kernel, without_kernel):
    if not has_kernel:
        without_kernel()
    tagger = Tagger.from_bytes(french.to_bytes())
    assert spellings_read(tagger.with_lexicon({"cafe": entry}), "un cafe tres grand") == "un cafe très grand"
    assert (
        spellings_read(tagger.with_lexicon({"cafe": entry}, ignore_case=True), "UN CAFE TRES GRAND")
        == "un CAFE très grand"
    )


def test_a_lemma_is_never_in_mixed_case():
    tagger = Tagger.train(corpus(["il/PRON a/AUX parlé/VERB/parler", "il/PRON a/AUX mangé/VERB/manger"]), "crf")
    assert tagger.tag(["il", "a", "ARRIVÉ"], column="lemma", constraints={2: "VERB"})[2] == "arriver"


@pytest.mark.parametrize("has_kernel", [True, False])
def test_the_dictionary_is_read_in_its_own_canonical_spelling(without_kernel, has_kernel):
    if not has_kernel:
        without_kernel()
    listed = WordForms(["καλόν"], ["καλός"], None, "", {"ὸ": "ό", "\u0323": ""})
    dictionary = with_dictionary(prepare(corpus(FRENCH, 1), list), listed, {}).dictionary
    assert dictionary.lemma("καλὸν") == dictionary.lemma("καλ\u0323ὸν") == "καλός"
    assert dictionary.look_up("Καλὸν")[0] >= 0


_ODD_WORDS = [
    *"le Le LE a à A très tres TRES Tres paris Paris PARIS SNCF sncf eleves decede Decede chats CHATS zorb".split(),
    *"cafe\u0301 lít -tu $ @a www.a.fr 7 . OK OTAN TÔT , Straße İ 中 svp l'ami anti-zorb Eleve oeleve ßig".split(),
    "",
]


@pytest.mark.parametrize("lang", ["fr", "tr", "de"])
def test_the_kernel_and_the_reference_read_any_passage_alike(lang, french_forms, without_kernel):
    chance = random.Random(0)
    passages = [
        [chance.choices(_ODD_WORDS, k=chance.randint(1, 4)) for _ in range(chance.randint(1, 2))] for _ in range(400)
    ]
    tagger = Tagger.train(corpus(FRENCH, 8), lang=lang, dictionary=french_forms, context=lang == "fr")

    def readings(tagger):
        for sentences in passages:
            stops = list(accumulate(map(len, sentences)))
            for found in tagger.engine.decoder.decode_passage(list(chain(*sentences)), stops):
                yield found.words, found.states, dict(found.allowed), list(found.respelt)

    expected, stored = list(readings(tagger)), tagger.to_bytes()
    without_kernel()
    assert list(readings(Tagger.from_bytes(stored))) == expected
