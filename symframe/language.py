"""The language in which results, derivations and drawings speak when none is asked for."""

import re
from importlib.resources import files

from .errors import ModelError

_chosen = "en"


def set_language(lang: str) -> None:
    """From now on results show themselves in English (`"en"`) or Spanish (`"es"`), as do derivations and drawings.

    The `lang` of a call still wins. Errors and the names of places, such as "a-c span", stay in English.

    >>> import symframe as sf
    >>> sf.set_language("es")
    >>> sf.collapse(sf.example("portal_fixed")).hinges[0]
    <Rótula en a, M = −Mp>
    >>> sf.set_language("en")
    """
    global _chosen
    _chosen = _code(lang)


def language(lang: str | None) -> str:
    """The code of the language asked for, or of the one set."""
    return _chosen if lang is None else _code(lang)


def languages() -> list[str]:
    folder = files(__package__) / "derivations" / "languages"
    return sorted(file.name.removesuffix(".toml") for file in folder.iterdir() if file.name.endswith(".toml"))


def _code(lang: object) -> str:
    code = re.split("[-_]", lang)[0].lower() if isinstance(lang, str) else ""  # es-MX names its language first
    if code not in languages():
        raise ModelError(f"There is no language {lang!r}. Choose from: {', '.join(languages())}.")
    return code
