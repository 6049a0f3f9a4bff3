"""Every place that has a compiled twin also works without it, and gives the same results."""

import ast
import sys
from importlib import import_module
from pathlib import Path

import spacy
import toy

import spacy_hmm_tagger
from spacy_hmm_tagger import Tagger, native, read_corpus
from spacy_hmm_tagger.segmentation.tokenise import tokeniser_for

PACKAGE = Path(spacy_hmm_tagger.__file__).parent
TEXT = "These dogs barked du Ana. THIS RESUME jumped de la Bert, “5 €” zorbed.\n\nThis fishes wandered."
# These functions are called only once the kernel is known to be there.
KERNEL_ONLY = {"_compile", "search", "compiled_search", "_compiled_context", "_compiled", "Guesser.compiled"}


def functions_that_ask_for_the_kernel(path):
    for owner in ast.walk(ast.parse(path.read_text("utf-8"))):
        for function in owner.body if isinstance(owner, ast.Module | ast.ClassDef) else ():
            asks = isinstance(function, ast.FunctionDef) and "kernel('" in ast.unparse(function)
            if asks and KERNEL_ONLY.isdisjoint({function.name, f"{getattr(owner, 'name', '')}.{function.name}"}):
                yield path, function.name


def use_everything(cli, folder):
    """Trains and tags by every route, and returns the results."""
    corpus = read_corpus(toy.write(folder / "toy.conllu", toy.inflected(350)))
    forms = toy.write(folder / "forms.tsv", "fishes\tfish\nwandered\twander\ndogs\tdog\nzorbed\tzorb\n")
    tagger = Tagger.train(corpus, dictionary=forms, context=True)
    tagger.save(folder / "model.hmm")
    words, nlp = TEXT.split()[:4], spacy.blank("en")
    nlp.add_pipe("hmm_tagger", config={"model": str(folder / "model.hmm"), "lemmas": True})
    english = Tagger.train(read_corpus(toy.write(folder / "en.conllu", toy.inflected(30))), lang="en")
    others = Tagger.train(toy.sentences(15), "crf"), Tagger.train(toy.finely_tagged(60)), english
    return [
        tagger.annotate(TEXT),
        tagger.table([TEXT])["lemma"],
        tagger.tag(words, column="lemma"),
        [alternative.tags for alternative in tagger.nbest(words, 1)],
        [(token.tag_, token.lemma_) for token in nlp(TEXT)],
        [(other.annotate("the big dog chased Ana."), other.nbest(["a", "dog"], 1)[0].tags) for other in others],
        [cli("tag", "-m", "model.hmm", "--text", TEXT, "--format", name).stdout for name in ("slash", "csv")],
    ]


def test_every_fallback_runs_and_agrees_with_the_kernel(cli, tmp_path, monkeypatch, without_kernel):
    wanted = {site for path in PACKAGE.rglob("*.py") for site in functions_that_ask_for_the_kernel(path)}
    expected, asked = use_everything(cli, tmp_path), set()

    def no_twin(name):
        caller = sys._getframe(1).f_code
        asked.add((Path(caller.co_filename), caller.co_name))

    without_kernel()
    # From Python 3.14 this place does not ask for its twin. Asking is harmless here, where there is none.
    monkeypatch.setattr("spacy_hmm_tagger.tables.records._TUPLES_ARE_PLAIN", True)
    for path in {path for path, _ in wanted}:
        name = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        assert import_module(name).kernel is native.kernel
        monkeypatch.setattr(import_module(name), "kernel", no_twin)
    tokeniser_for.cache_clear()
    try:
        assert use_everything(cli, tmp_path) == expected
    finally:
        tokeniser_for.cache_clear()
    assert len(wanted) > 25 and wanted - asked == set()
