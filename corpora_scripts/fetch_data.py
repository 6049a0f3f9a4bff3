"""Fills HMM_TAGGER_DATA with the treebanks that the tests and scripts use. A file that is there already is kept."""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from spacy_hmm_tagger import TaggerError
from spacy_hmm_tagger.downloading.fetch import blob_sha1, fetch
from spacy_hmm_tagger.downloading.install import licence_notice
from spacy_hmm_tagger.languages.catalogue import Treebank, companions, treebanks

from .data import cases, ud_file

_STEMS_BY_SPLITS = {
    "train dev test": "fr_sequoia tr_imst vi_vtb th_tud cy_ccg ta_ttb fr_parisstories fr_rhapsodie",
    "dev test": "pt_bosque cs_cac ko_kaist ko_gsd la_ittb zh_gsdsimp he_htb de_gsd ru_gsd fr_gsd ga_idt grc_proiel "
    "xcl_caval ru_taiga cs_fictree pt_dantestocks",
    "train test": "ga_twittirish",
}


def wanted_files() -> Iterator[tuple[Treebank, str]]:
    """Yields each file as its treebank and split. Those that the catalogue lacks have a table of their own."""
    for row in cases("other-treebanks"):
        yield from ((Treebank(**row), split) for split in Treebank(**row).files)
    by_stem = {treebank.file_stem: treebank for treebank in (*treebanks(), *companions())}
    for splits, stems in _STEMS_BY_SPLITS.items():
        yield from ((by_stem[stem], split) for stem in stems.split() for split in splits.split())


def main() -> int:
    """Returns how many files could not be fetched."""
    failures = 0
    for treebank, split in wanted_files():
        path = ud_file(treebank.file_stem, split)
        if path.is_file() and blob_sha1(path.read_bytes()) == treebank.files[split]:
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with TemporaryDirectory(dir=path.parent) as folder:
                fetch(treebank, split, Path(folder, path.name), lambda share: None)
                Path(folder, path.name).replace(path)
            print(f"{path.name}: {licence_notice(treebank, is_plain=True)}", flush=True)
        except TaggerError as error:
            failures += 1
            print(error, file=sys.stderr)
    return failures


if __name__ == "__main__":
    sys.exit(min(main(), 1))
