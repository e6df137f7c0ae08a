"""The reference cases, by the names of `expected.toml`. The textbook ones are the bundled examples."""

import tomllib
from pathlib import Path

from symframe.model import example, read

FOLDER = Path(__file__).parent
EXPECTED = tomllib.loads((FOLDER / "expected.toml").read_text(encoding="utf-8"))


def frame(name):
    group, stem = name.split("/")
    return example(stem) if group in ("textbook", "sections") else read(FOLDER / f"{name}.toml")
