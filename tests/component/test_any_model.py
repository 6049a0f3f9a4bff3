import json
import pickle

import pytest
import spacy
import toy
from pipelines import pipeline
from spacy.tokens import Doc
from spacy.training import Example

import spacy_hmm_tagger
from spacy_hmm_tagger import Tagger, TaggerError, read_corpus

TEXT = " These dogs barked du Ana. This cat jumped\n\n- This  stand-by dog\n- du Ana, of New York Distr. barked\n"
AWKWARD = ["a:b", "Distr.", "@ana", "@bert", "x=y", "#tag", ";", "[", "$", "${x}", "*", "%s", 'é"\\']


def described(doc):
    sentences = ([t for t in sentence if not t.is_space] for sentence in doc.sents)
    return [[(t.text, t.tag_, t.pos_, t.lemma_, str(t.morph), t.idx) for t in tokens] for tokens in sentences]


def annotated(tagger, text=TEXT):
    return [[tuple("" if field is None else field for field in word[:6]) for word in s] for s in tagger.annotate(text)]


def loaded(tagger, path, **arguments):
    """The file is gone as soon as the pipeline is made."""
    tagger.save(path)
    nlp = spacy_hmm_tagger.load(model=path, **arguments)
    path.unlink()
    return nlp


def copies(nlp, folder):
    nlp.to_disk(folder)
    from_bytes = type(nlp).from_config(nlp.config).from_bytes(nlp.to_bytes())
    return spacy.load(folder), pickle.loads(pickle.dumps(nlp)), from_bytes


@pytest.mark.parametrize("name", ["small", "segmenting"])
def test_a_model_is_a_pipeline_that_agrees_with_annotate_and_outlives_its_file(name, request, tmp_path):
    tagger = request.getfixturevalue(name).with_lexicon({"New York": "PROPN", "Distr.": "NOUN"})
    nlp, expected = loaded(tagger, tmp_path / "mine.hmm"), annotated(tagger)
    for copy in *copies(nlp, tmp_path / "saved"), nlp:
        assert (copy(TEXT).text, described(copy(TEXT))) == (TEXT, expected)
    assert [described(doc) for doc in nlp.pipe([TEXT] * 2, n_process=2, batch_size=1)] == [expected] * 2
    assert [len(doc) for doc in nlp.pipe(["", " "])] == [0, 1]


@pytest.mark.filterwarnings("ignore:spaCy has no tokeniser")
@pytest.mark.parametrize(
    ("lang", "spacy_lang", "meta_lang"),
    [(None, "xx", "xx"), ("fra", "fr", "fr"), ("wo", "xx", "wo"), ("qaa-x-Mine", "xx", "qaa_x_mine")],
)
def test_any_language_code_and_the_meta(lang, spacy_lang, meta_lang, tmp_path):
    tagger = Tagger.train(toy.sentences(20), lang=lang, author="Siân Puw", licence="CC BY 4.0")
    loaded(tagger, tmp_path / "Tŷ model-2.hmm").to_disk(tmp_path / "saved")
    nlp = spacy.load(tmp_path / "saved")
    assert (nlp.lang, described(nlp(TEXT))) == (spacy_lang, annotated(tagger))
    meta = [nlp.meta[key] for key in ("lang", "name", "author", "license")]
    assert meta == [meta_lang, "ty_model_2", "Siân Puw", "CC BY 4.0"]
    assert nlp.meta["description"].startswith("Sentences and tags from")
    assert tuple(nlp.meta["labels"]["hmm_tagger"]) == tagger.tags


def test_an_english_model_has_noun_chunks_whatever_its_tags(tmp_path):
    text = "her old dog showed the cat to her"
    sentence = list(zip(text.split(), "PRON ADJ NOUN VERB DET NOUN ADP PRON".split(), strict=True))
    nlp = loaded(Tagger.train([sentence] * 3, lang="en"), tmp_path / "mine.hmm")
    assert [chunk.text for chunk in nlp(text).noun_chunks] == ["her old dog", "the cat", "her"]


def test_a_span_model_is_a_pipeline_unless_it_reads_tags(tmp_path):
    words_alone = [[(token[0], label) for token, label in sentence] for sentence in toy.chunks(30)]
    nlp = loaded(Tagger.train(words_alone), tmp_path / "chunks.hmm")
    for copy in nlp, *copies(nlp, tmp_path / "saved"):
        assert [span.text for span in copy("the dog liked Ana").ents] == ["the dog", "Ana"]
    with pytest.raises(TaggerError, match="hmm_spans"):
        loaded(Tagger.train(toy.chunks(30)), tmp_path / "chunks.hmm")


def test_a_bad_model_is_refused_at_once(tmp_path):
    with pytest.raises(FileNotFoundError):
        spacy_hmm_tagger.load(model=tmp_path / "none.hmm")
    with pytest.raises(TaggerError, match="not both"):
        spacy_hmm_tagger.load(model="mine.hmm", lang="fr")


def test_the_tokens_follow_the_component_and_outlive_it(small, segmenting, tmp_path):
    def words(nlp):
        return [token.text for token in nlp(text)]

    text = "These dogs barked du Ana's (cat)+dog."
    nlp = loaded(small, tmp_path / "mine.hmm")
    before = words(nlp)
    nlp.get_pipe("hmm_tagger").tagger = segmenting
    nlp.rename_pipe("hmm_tagger", "renamed")
    expected = segmenting.engine.tokenise([text]).words
    assert words(nlp) == expected != before
    nlp.to_disk(tmp_path / "whole")
    nlp.remove_pipe("renamed")
    excluded = loaded(segmenting, tmp_path / "mine.hmm", exclude="hmm_tagger")
    for bare in nlp, excluded, spacy.load(tmp_path / "whole", exclude="renamed"), *copies(nlp, tmp_path / "bare"):
        assert (bare.pipe_names, words(bare)) == ([], expected)


@pytest.mark.parametrize("has_own_tokens", [True, False])
def test_a_sourced_component_gives_the_same_before_and_after_saving(segmenting, tmp_path, has_own_tokens):
    own = loaded(segmenting, tmp_path / "mine.hmm")
    plain = pipeline("xx", lemmas=True, morphology=True, sentences=True)
    plain.get_pipe("hmm_tagger").tagger = segmenting
    source, nlp = (own, plain) if has_own_tokens else (plain, own)
    unsourced = described(nlp(TEXT))
    nlp.remove_pipe("hmm_tagger")
    nlp.add_pipe("hmm_tagger", source=source)
    expected = described(nlp(TEXT))
    assert expected != unsourced
    assert [described(copy(TEXT)) for copy in copies(nlp, tmp_path / "saved")] == [expected] * 3


def test_spacy_train_gives_the_same_pipeline(cli, python, tmp_path):
    corpus = toy.write(tmp_path / "toy.conllu", toy.inflected(350))
    (tmp_path / "tagger.cfg").write_text(cli("info", "--spacy-config").stdout)
    spacy.cli.convert(corpus, tmp_path, file_type="spacy", n_sents=10, converter="conllu", msg=None)
    settings = {"paths.train": "toy.spacy", "paths.dev": "toy.spacy", "nlp.lang": "xx", "nlp.tokenizer.lang": "wo"}
    settings["components.hmm_tagger.options.author"] = "Awa"
    python("-m", "spacy", "train", "tagger.cfg", "-o", "out", *(f"--{key}={value}" for key, value in settings.items()))
    nlp, tagger = spacy.load(tmp_path / "out/model-best"), Tagger.train(read_corpus(corpus), lang="wo")
    assert described(nlp(TEXT)) == annotated(tagger)
    assert (nlp.meta["lang"], nlp.meta["author"]) == ("wo", "Awa")


def test_a_ready_pipeline_keeps_awkward_words_of_a_lexicon(tmp_path):
    lexicon = dict.fromkeys(AWKWARD, "PRP$") | {"a.b": {"tag": "PRP$", "lemma": "${y}"}}
    nlp = spacy.load("spacy_hmm_tagger", config={"components": {"hmm_tagger": {"lexicon": lexicon}}})
    nlp.to_disk(tmp_path)
    copy = spacy.load(tmp_path)
    assert json.loads(copy.config.interpolate()["components"]["hmm_tagger"]["lexicon"]) == lexicon
    assert {token.tag_ for token in copy(Doc(copy.vocab, list(lexicon)))} == {"PRP$"}


def test_the_english_pipeline_cuts_listed_words_as_annotate_does(english):
    lexicon, text = {"New York": "NNP", "Distr.": "NNP", "stand-by": "NN"}, "A stand-by (in New York Distr.) left."
    nlp = spacy.load("spacy_hmm_tagger", config={"components.hmm_tagger.lexicon": lexicon})
    assert described(nlp(text)) == annotated(english.with_lexicon(lexicon), text)


@pytest.mark.parametrize("as_json", [False, True])
def test_add_pipe_keeps_awkward_keys_of_a_lexicon_and_a_tag_map(tmp_path, as_json):
    # In a dict, spaCy takes a key that begins with @ for a registry before any factory is called.
    keys = [key for key in AWKWARD if as_json or not key.startswith("@")] + ["a@b"]
    tables = {"tag_map": dict.fromkeys(keys, "NOUN"), "lexicon": dict(zip(keys, reversed(keys), strict=True))}
    nlp = pipeline("xx", **{name: json.dumps(table) if as_json else table for name, table in tables.items()})
    words = [f"word{number}" for number in range(len(keys))]
    nlp.initialize(lambda: [Example(Doc(nlp.vocab, words), Doc(nlp.vocab, words, tags=keys))])
    sourcing = spacy.blank("xx")
    sourcing.add_pipe("hmm_tagger", source=nlp)
    for copy in nlp, *copies(nlp, tmp_path / "saved"), *copies(sourcing, tmp_path / "sourced"):
        assert [(t.tag_, t.pos_) for t in copy(Doc(copy.vocab, keys))] == [(key, "NOUN") for key in reversed(keys)]
        assert {name: json.loads(copy.config["components"]["hmm_tagger"][name]) for name in tables} == tables


def test_the_card_has_an_author_and_a_licence(cli, corpus):
    cli("train", corpus, "-o", "mine.hmm", "--author", "Siân", "--licence", "CC0 1.0")
    assert "author: Siân\nlicence: CC0 1.0\n" in cli("info", "--model", "mine.hmm").stdout
    cli("train", corpus, "--from", "mine.hmm", "-o", "more.hmm", "--author", "Siân and Awa")
    assert "author: Siân and Awa\nlicence: CC0 1.0\n" in cli("info", "--model", "more.hmm").stdout
    with pytest.raises(TaggerError, match="one line"):
        Tagger.train(toy.sentences(5), licence="MIT\nor not")
    with pytest.raises(TypeError, match="author"):
        Tagger.train(toy.sentences(5), author=["Siân"])
