"""Puts a document and its figures on disk, all or none."""

import os
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from ..errors import ModelError, SymframeError
from ..files import write_atomically


def figure_folder(target: Path) -> str:
    """A name that TeX and a Markdown link both take as it is."""
    stem = re.sub(
        r"[^A-Za-z0-9_-]+", "-", unicodedata.normalize("NFKD", target.stem).encode("ascii", "ignore").decode()
    )
    if stem != target.stem:
        stem += "-" + sha256(target.stem.encode(errors="replace")).hexdigest()[:4]
    return f"{stem}-figures"


def require_spared(model: str, target: Path) -> None:
    """Refuse a destination at which the document, or one of its figures, is the model under any name."""
    paths, folder = [target], target.parent / figure_folder(target)
    if target.suffix.lower() in (".tex", ".md"):
        with suppress(OSError):  # there is no such folder yet
            paths += [path for path in folder.iterdir() if re.fullmatch(r"(?i)figure-\d+\.\w+", path.name)]
    for path in paths:
        with suppress(OSError):  # what does not exist is not written over
            if path.samefile(os.path.expanduser(model)):
                raise ModelError(f"Cannot save {target}: it would write over the model {model}. Choose another name.")


def write_together(files: Mapping[Path, bytes]) -> None:
    """If one fails, those written before it go back to what they were."""
    before: dict[Path, bytes | None] = {}
    made: list[Path] = []
    try:
        for path, content in files.items():
            if not path.parent.is_dir():
                path.parent.mkdir()
                made.append(path.parent)
            old = path.read_bytes() if path.is_file() else None
            write_atomically(path, content)
            before[path] = old
    except BaseException as error:
        for written, old in before.items():
            with suppress(OSError, SymframeError):
                written.unlink() if old is None else write_atomically(written, old)
        for folder in made:
            with suppress(OSError):
                folder.rmdir()
        if isinstance(error, OSError):
            raise SymframeError(f"Cannot save {path}: {error.strerror or error}.") from error
        raise
