"""Models with a dictionary of word forms, and with context weights."""

from pathlib import Path

import pytest
import spacy
import toy

from spacy_hmm_tagger import CorpusError, Tagger, TaggerError, read_corpus

FORMS = [("dogs", "dog"), ("cats", "cat"), ("gardens", "garden"), ("stations", "station"), ("nations", "nation")]
FORMS += [("geese", "goose"), ("mice", "mouse"), ("barked", "bark"), ("slept", "sleep"), ("sleeps", "sleep")]
FORMS += [("walks", "stroll")]
LAYOUTS = {
    "forms.tsv": "".join(f"{form}\t{lemma}\n" for form, lemma in FORMS),
    "titled.tsv": "My forms\n" + "".join(f"{form}\t{lemma}\n" for form, lemma in FORMS),
    "forms.txt": "".join(f"{form} {lemma}\n" for form, lemma in FORMS),
    "forms.csv": "lemma;form\n" + "".join(f"{lemma};{form}\n" for form, lemma in FORMS),
    "unimorph": "".join(f"{lemma}\t{form}\tN;PL\n\n" for form, lemma in FORMS),
}
TEXT = "These geese slept du Ana. This walk jumped de la Zoë. These mice barked"


@pytest.fixture(scope="module")
def sentences(tmp_path_factory):
    return read_corpus(toy.write(tmp_path_factory.mktemp("toy") / "toy.conllu", toy.inflected()))


@pytest.fixture(scope="module")
def thorough(sentences, tmp_path_factory):
    forms = toy.write(tmp_path_factory.mktemp("toy") / "forms.tsv", LAYOUTS["forms.tsv"])
    return Tagger.train(sentences, dictionary=forms, context=True)


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_users_dictionary_in_each_layout(cli, name):
    toy.write(Path("toy.conllu"), toy.inflected())
    Path(name).write_text(LAYOUTS[name], "utf-16")
    cli("train", "toy.conllu", "--dictionary", name, "-o", "model")
    assert Tagger.load("model").engine.contents.dictionary.lemma("geese") == "goose"
    assert f"the file {name}" in cli("info", "-m", "model").stdout
    assert "also an input" in cli("train", "toy.conllu", "--dictionary", name, "-o", name, status=1).stderr


def test_a_lemma_that_the_treebank_has_seen_wins(thorough):
    assert thorough.tag(["These", "walks", "barked"], column="lemma") == ["this", "walk", "bark"]


@pytest.mark.parametrize(
    ("text", "message"),
    [("dogs\tdog\ncats\n", "line 2: 'cats' is not a form and its lemma"), ("# no entries at all\n", "no entries")],
)
def test_a_bad_line_is_named(sentences, tmp_path, text, message):
    with pytest.raises(CorpusError, match=message):
        Tagger.train(sentences, dictionary=toy.write(tmp_path / "forms", text))


def test_a_language_without_a_dictionary_trains_and_says_so(sentences):
    with pytest.warns(UserWarning, match="no dictionary for 'wo'"):
        assert Tagger.train(sentences, lang="wo", dictionary="auto").engine.contents.dictionary is None
    with pytest.raises(TaggerError, match="needs the language"):
        Tagger.train(sentences, dictionary="auto")


def test_the_file_needs_no_simplemma_and_credits_it(sentences, python, tmp_path):
    tagger = Tagger.train(sentences, lang="ms", dictionary="auto")
    tagger.save(tmp_path / "model")
    code = "import sys; sys.modules['simplemma'] = None; from spacy_hmm_tagger import Tagger; "
    assert python("-c", f"{code}print(ascii(Tagger.load('model').annotate({TEXT!a})))").strip() == ascii(
        tagger.annotate(TEXT)
    )
    assert (
        "simplemma" in tagger.engine.card["description"] and "licences of its own" in tagger.engine.card["description"]
    )


def test_the_kernel_agrees_with_the_reference(thorough, without_kernel):
    expected = thorough.annotate(TEXT), [p for _, p in thorough.confidence(TEXT.split())]
    without_kernel()
    again = Tagger.from_bytes(thorough.to_bytes())
    assert (again.annotate(TEXT), pytest.approx([p for _, p in again.confidence(TEXT.split())], abs=1e-4)) == expected


@pytest.mark.parametrize("corpus", [toy.sentences(150), toy.finely_tagged()], ids=["one stage", "two stages"])
def test_there_is_one_lattice(corpus):
    shares = []
    tagger = Tagger.train(corpus, context=True, progress=shares.append)
    assert shares == sorted(shares) and len(shares) > 5
    for words in toy.column(toy.sentences(10, seed=1)):
        words[1] = "unheard"
        tags = tagger.tag(words)
        assert tags == [tag for tag, _ in tagger.confidence(words)] == list(tagger.nbest(words, 2)[0].tags)
        assert tagger.tag(words, constraints={1: tags[1]}) == tags == list(tagger.explain(words).best.tags)


def test_further_training_keeps_both(thorough):
    updated = thorough.update([[("wow", "INTJ", "INTJ")]])
    assert updated.engine.contents.dictionary is thorough.engine.contents.dictionary
    assert updated.engine.model.tables.context is not None
    assert updated.tag(TEXT.split(), column="lemma") == thorough.tag(TEXT.split(), column="lemma")


def test_a_spacy_config_takes_the_options(tmp_path):
    training = {"dictionary": str(toy.write(tmp_path / "forms", LAYOUTS["forms.tsv"])), "context": True}
    nlp = spacy.blank("xx")
    component = nlp.add_pipe("hmm_tagger", config={"options": training})
    docs = [spacy.tokens.Doc(nlp.vocab, words=toy.column([s])[0], tags=toy.column([s], 1)[0]) for s in toy.sentences()]
    nlp.initialize(lambda: [spacy.training.Example(doc, doc) for doc in docs])
    assert component.tagger.engine.contents.dictionary.lemma("mice") == "mouse"
