import functools
import importlib.util
import io
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import toy
from hypothesis import HealthCheck, settings
from no_kernel import no_kernel
from typer.testing import CliRunner

from corpora_scripts import raw_text_scores
from spacy_hmm_tagger import Tagger, native, read_corpus
from spacy_hmm_tagger.cli import app
from spacy_hmm_tagger.models import METHODS

pytest_plugins = ["mirrors"]
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def need(is_there, what):
    """Skips, except where HMM_TAGGER_STRICT says that everything must be there."""
    if not is_there:
        (pytest.fail if os.environ.get("HMM_TAGGER_STRICT") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("HMM_TAGGER_DATA", "-"))
    has_both = (folder / "ud").is_dir() and os.environ.get("NLTK_DATA")
    need(has_both, "the real corpora: set HMM_TAGGER_DATA and NLTK_DATA, as docs/development.md describes")
    return folder


@pytest.fixture(scope="session")
def data_file(data):
    """Gives a path in the data folder that `corpora_scripts.fetch_data` does not fill."""

    def find(name):
        need((data / name).exists(), f"{name} in HMM_TAGGER_DATA, as docs/development.md describes")
        return data / name

    return find


@pytest.fixture(scope="session")
def compiled():
    need(native.is_compiled(), "the compiled kernel")


@pytest.fixture(scope="session")
def torch():
    need(importlib.util.find_spec("torch"), 'PyTorch: pip install ".[torch]"')
    return importlib.import_module("torch")


@pytest.fixture(scope="session")
def library():
    """Imports a library that cannot be installed on Windows with the newest Python."""

    def find(name):
        need(importlib.util.find_spec(name.partition(".")[0]), name)
        return importlib.import_module(name)

    return find


@pytest.fixture(scope="session")
def english():
    return Tagger.load()


@pytest.fixture(scope="session")
def small():
    return Tagger.train(toy.sentences())


@pytest.fixture(scope="session")
def inflected(tmp_path_factory):
    """A small model with lemmas, features and a contraction."""
    return Tagger.train(read_corpus(toy.write(tmp_path_factory.mktemp("toy") / "toy.conllu", toy.inflected())))


@pytest.fixture
def corpus(tmp_path):
    """A small CoNLL-U file."""
    return toy.write(tmp_path / "toy.conllu", toy.conllu(toy.sentences()))


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test sees the user's own downloaded models, and none can reach the real mirror."""
    monkeypatch.setenv("HMM_TAGGER_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("HMM_TAGGER_MIRROR", (tmp_path / "no-mirror").as_uri())
    return tmp_path / "home"


@pytest.fixture(params=list(METHODS))
def method(request):
    if request.param == "bilstm-crf":
        request.getfixturevalue("torch")
    return request.param


@pytest.fixture
def without_kernel(compiled):
    """Call it to go on as an install with no compiler would."""
    with ExitStack() as stack:
        yield lambda: stack.enter_context(no_kernel())


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command in this process, in a scratch folder. Only a deliberate exit may end it."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=None, status=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return run


@pytest.fixture
def python(tmp_path):
    """Runs a new interpreter in a scratch folder, and returns what it printed."""

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)], cwd=tmp_path, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def browser():
    """Opens a file in a real browser, and returns the page. It has the focus, which a headless window gets late."""
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    need(program, "Chromium on the PATH")
    flags = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program, args=flags.split()) as run,
    ):

        def load(path, **options):
            page = run.new_page(offline=True, **options)
            page.set_default_timeout(0)
            page.goto(Path(path).absolute().as_uri())
            return page

        yield load


@pytest.fixture(scope="session")
def treebank_model(data, compiled):
    """Gives the plain model of a treebank, which is trained once."""
    return functools.cache(raw_text_scores.trained)


@pytest.fixture(scope="session")
def segmenting(tmp_path_factory):
    """A model of the toy language that is large enough to learn a segmenter."""
    path = toy.write(tmp_path_factory.mktemp("toy") / "toy.conllu", toy.inflected(350))
    return Tagger.train(read_corpus(path))


@pytest.fixture(scope="session")
def conllu_faults():
    """Gives what level 1 of Universal Dependencies' own validator finds in a text."""
    from udtools import Validator

    def faults(text):
        said = io.StringIO()
        Validator(lang="ud", level=1, output=said).validate_file_handle(io.StringIO(text, newline=""))
        return said.getvalue()

    return faults
