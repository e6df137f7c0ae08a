"""The few words in figures. English is the key; `languages/<code>.toml` holds each translation."""

import tomllib
from collections.abc import Callable
from functools import cache
from importlib.resources import files

from ..errors import ModelError
from ..language import language

Say = Callable[..., str]


@cache
def phrases() -> dict[str, dict[str, str]]:
    folder = files(__package__) / "languages"
    tables = (entry for entry in folder.iterdir() if entry.name.endswith(".toml"))
    return {"en": {}} | {entry.name.removesuffix(".toml"): tomllib.loads(entry.read_text("utf-8")) for entry in tables}


def speaker(lang: str | None) -> Say:
    """`say("Mechanism {n}", n=2)` in the given language."""
    if (lang := language(lang)) not in phrases():
        raise ModelError(f"Drawings have no language {lang!r}. Choose one of: {', '.join(sorted(phrases()))}.")
    table = phrases()[lang]
    return lambda phrase, **fields: table.get(phrase, phrase).format(**fields)
