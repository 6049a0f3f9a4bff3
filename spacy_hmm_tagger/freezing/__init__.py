"""Tells PyInstaller what it cannot see: modules imported by a computed name, data files and entry points."""

from importlib.machinery import all_suffixes
from importlib.metadata import files
from importlib.util import find_spec
from pathlib import Path

_MODULE_SUFFIXES = tuple(all_suffixes())
_NOT_DATA = (*_MODULE_SUFFIXES, ".pyi", ".pyx", ".pxd")


def hook_folders() -> list[str]:
    """Answers the `pyinstaller40` entry point."""
    return [str(Path(__file__).parent)]


def _package_files(package: str) -> list[tuple[Path, Path]]:
    """Pairs each file of a package with its path from the package's parent."""
    spec = find_spec(package)
    assert spec and spec.origin
    folder = Path(spec.origin).parent
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and path.parent.name != "__pycache__")
    return [(path, path.relative_to(folder.parent)) for path in paths]


def modules_of(package: str) -> list[str]:
    """Names a package's modules, compiled ones too, without importing them. The hooks themselves are left out."""
    names = {
        ".".join([*inner.parent.parts, inner.name.partition(".")[0]]).removesuffix(".__init__")
        for _, inner in _package_files(package)
        if inner.name.endswith(_MODULE_SUFFIXES)
    }
    return sorted(name for name in names if not name.startswith(__name__))


def data_of(package: str) -> list[tuple[str, str]]:
    """Pairs each data file of a package with its folder in the frozen program."""
    found = _package_files(package)
    return [(str(path), str(inner.parent)) for path, inner in found if not inner.name.endswith(_NOT_DATA)]


def metadata_of(distribution: str) -> list[tuple[str, str]]:
    """Does the same for the files from which spaCy learns that a distribution is installed, and its entry points."""
    wanted = ("METADATA", "PKG-INFO", "entry_points.txt", "top_level.txt")
    return [(str(file.locate()), file.parent.name) for file in files(distribution) or () if file.name in wanted]
