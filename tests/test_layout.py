import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imports_by_module():
    found = {}
    for path in [*ROOT.glob("spacy_hmm_tagger/**/*.py"), *ROOT.glob("nltk_adapters/*.py")]:
        parts = path.relative_to(ROOT).with_suffix("").parts
        found[".".join(parts).removesuffix(".__init__")] = [
            (resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1])), name.name)
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom)
            for name in node.names
        ]
    return {
        module: {f"{source}.{name}" if f"{source}.{name}" in found else source for source, name in pairs}
        for module, pairs in found.items()
    }


def test_imports_go_one_way():
    imports = imports_by_module()
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("spacy_hmm_tagger.lattice") < order.index("spacy_hmm_tagger.tagger")
    core = {source for module, sources in imports.items() if module.startswith("spacy_hmm") for source in sources}
    assert not any(source.startswith(("nltk_adapters", "corpora_scripts")) for source in core)
