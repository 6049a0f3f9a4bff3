"""What the hooks hand to PyInstaller. Freezing a program takes minutes, so that is not done here."""

import runpy
from pathlib import Path

from spacy_hmm_tagger import freezing, native


def hook(package):
    (folder,) = freezing.hook_folders()
    return runpy.run_path(str(Path(folder, f"hook-{package}.py")))


def test_modules_that_are_imported_by_a_computed_name_are_listed(compiled):
    wanted = {f"spacy_hmm_tagger.{name}" for name in (*native._MODULES, "models.hmm.default", "component")}
    assert wanted | {"openpyxl", "pyarrow.parquet"} <= set(hook("spacy_hmm_tagger")["hiddenimports"])
    assert {"nltk_adapters.tagger", "nltk_adapters.cky"} <= set(hook("nltk_adapters")["hiddenimports"])


def test_data_and_entry_points_go_where_they_are_looked_for():
    places = [Path(folder, Path(file).name) for file, folder in hook("spacy_hmm_tagger")["datas"]]
    for name in "data/english.hmm", "meta.json", "configs/english.cfg", "languages/conventions/fr.txt":
        assert Path("spacy_hmm_tagger", name) in places
    assert not {place.suffix for place in places} & {".py", ".pyc", ".so", ".pyd"}
    (entry_points,) = (place for place in places if place.name == "entry_points.txt")
    assert entry_points.match("spacy_hmm_tagger*-info/entry_points.txt")
