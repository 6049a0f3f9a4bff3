"""Where downloaded models are kept."""

import os
from typing import TYPE_CHECKING

from .catalogue import ENGLISH, nearest_codes, two_letter_code

if TYPE_CHECKING:
    from pathlib import Path


def models_folder() -> "Path":
    """Returns HMM_TAGGER_HOME, or else the platform's folder for a user's data."""
    # English needs none of this, and importing pathlib would add a fiftieth to its start-up.
    from pathlib import Path

    if home := os.environ.get("HMM_TAGGER_HOME"):
        return Path(home).expanduser()
    from platformdirs import user_data_path

    return user_data_path("spacy-hmm-tagger", appauthor=False)


def model_path(lang: str) -> "Path":
    """Returns where the model of a language, given by its two-letter code, is or would be."""
    return models_folder() / f"{lang}.hmm"


def installed_model(code: str) -> "Path | None":
    """Returns the file of a downloaded language, if there is one."""
    lang = two_letter_code(code)
    path = model_path(lang) if lang and lang != ENGLISH else None
    return path if path and os.path.isfile(path) else None


def how_to_get(code: str) -> str:
    """Returns what to tell a user who asks for a language that is not installed."""
    if lang := two_letter_code(code):
        return f"there is no model for {code!r} yet. To get one, run: hmm-tagger download {lang}"
    return f"there is no model for {code!r}, and none to download. {nearest_codes(code)}"
