"""What import-linter cannot see: the compiled modules' imports, and the public docstrings."""

import ast
import inspect
import re
from configparser import ConfigParser
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

import nltk_adapters
import spacy_hmm_tagger
from spacy_hmm_tagger.component import SpanComponent, TagComponent
from spacy_hmm_tagger.explain.table import TrellisTable
from spacy_hmm_tagger.explain.trellis import Trellis
from spacy_hmm_tagger.textbook import Textbook

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "spacy_hmm_tagger"


def layer_numbers():
    config = ConfigParser()
    config.read(ROOT / ".importlinter")
    lines = config["importlinter:contract:layers"]["layers"].strip().splitlines()
    return {name.strip(): number for number, line in enumerate(lines) for name in line.split("|")}


@pytest.mark.parametrize("path", sorted(PACKAGE.rglob("*.p[yx][xd]")), ids=lambda path: str(path.relative_to(PACKAGE)))
def test_compiled_modules_import_only_from_their_own_layer_or_below(path):
    layers, parts = layer_numbers(), path.relative_to(ROOT).parts
    for name in re.findall(r"^from (\.[\w.]*) c?import", path.read_text("utf-8"), re.M):
        target = resolve_name(name, ".".join(parts[:-1])).split(".")[1]
        assert target == parts[1] or layers[target] > layers[parts[1]], name
    assert path.with_suffix(".pyi").exists() or not path.with_suffix(".pyx").exists()


def public_functions():
    exported = [getattr(package, name) for package in (spacy_hmm_tagger, nltk_adapters) for name in package.__all__]
    yield from filter(inspect.isfunction, exported)
    for kind in [*filter(inspect.isclass, exported), TagComponent, SpanComponent, Textbook, Trellis, TrellisTable]:
        for name in vars(kind):
            if not name.startswith("_") and inspect.isroutine(member := getattr(kind, name)):
                yield member


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda function: function.__qualname__)
def test_public_functions_describe_their_arguments_and_results(function):
    signature, text = inspect.signature(function), function.__doc__
    for name in signature.parameters.keys() - {"self", "_"}:
        assert re.search(rf"^\s+\**{name}: ", text, re.M), name
    assert signature.return_annotation is None or "Returns:" in text or "Yields:" in text


def definitions(node, owner):
    for child in node.body:
        if isinstance(child, ast.FunctionDef | ast.ClassDef) and not child.name.startswith("_"):
            yield child.name, (member := getattr(owner, child.name))
            if isinstance(child, ast.ClassDef):
                yield from definitions(child, member)


def test_everything_public_has_a_docstring_or_inherits_one(torch):
    for path in [*PACKAGE.rglob("*.py"), *(ROOT / "nltk_adapters").glob("*.py")]:
        if path.stem != "__main__":
            module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"))
            found = definitions(ast.parse(path.read_text("utf-8")), module)
            assert module.__doc__ and not [name for name, member in found if not inspect.getdoc(member)], path


def imports_on_loading(path):
    """Yields the package's own modules that a file imports outside its functions and outside TYPE_CHECKING."""
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
            if node.module:
                yield module


def test_no_files_import_one_another_in_a_circle():
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
    graph = {name.removesuffix(".__init__"): set(imports_on_loading(path)) for name, path in paths.items()}
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("spacy_hmm_tagger.engine.stages") < order.index("spacy_hmm_tagger.tagger")


def test_compiled_twins_are_reached_in_one_way_and_the_engine_names_no_language():
    for path in PACKAGE.rglob("*.py"):
        text = re.sub(r"if TYPE_CHECKING:\n(?:    .*\n|\n)+", "", path.read_text("utf-8"))
        assert not re.search(r"from \.[\w.]* import _[a-z]|from \.[\w.]*\b_\w+ import", text), path
        assert path.parent.name != "engine" or not re.search(r'ENGLISH|"en"|is_english', text), path
