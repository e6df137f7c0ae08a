"""Runs the user's TeX."""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import SymframeError

_ENGINES = ("pdflatex", "lualatex", "xelatex")
_SECONDS = 300


def engine() -> str:
    for name in _ENGINES:
        if found := shutil.which(name):
            return found
    raise SymframeError(
        "A PDF needs a TeX engine, and pdflatex is not on the PATH. Install TeX Live or MiKTeX, "
        "or save the derivation as .tex or .md."
    )


def compiled(source: str, figures: Mapping[str, bytes]) -> tuple[bytes, str]:
    """The PDF and TeX's log."""
    command = [engine(), "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "derivation.tex"]
    with TemporaryDirectory(prefix="symframe-") as name:
        folder = Path(name)
        for file, data in {**figures, "derivation.tex": source.encode()}.items():
            (folder / file).write_bytes(data)
        log = _run(command, folder)
        if "Rerun" in log or "widths have changed" in log:
            log = _run(command, folder)
        return (folder / "derivation.pdf").read_bytes(), log


def _run(command: list[str], folder: Path) -> str:
    name = Path(command[0]).name
    environment = {**os.environ, "max_print_line": "1000"}
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SymframeError(f"{name} did not finish: {error}. Save the derivation as .tex instead.") from None
    log = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode or not (folder / "derivation.pdf").exists():
        cause = match[1] if (match := re.search(r"^! (.*)", log, re.MULTILINE)) else " ".join(log.split()[-30:])
        raise SymframeError(f"{name} failed: {cause.strip()} Save the derivation as .tex to see the whole log.")
    return log
