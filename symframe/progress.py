"""A line that says how long work is going. It shows in a terminal or a notebook, and never in a pipe."""

import sys
from time import monotonic
from types import TracebackType

_PATIENCE = 2.0  # seconds before anything shows
_PERIOD = 0.25


class Progress:
    """`with Progress("collapse") as report: report("3 hinges")`."""

    def __init__(self, task: str) -> None:
        self._task, self._width = task, 0

    def __enter__(self) -> "Progress":
        self._start = monotonic()
        self._next = self._start + _PATIENCE
        return self

    def __call__(self, news: str) -> None:
        if (now := monotonic()) < self._next or not _watched():
            return
        self._next = now + _PERIOD
        self._write(f"symframe {self._task}: {news} ({now - self._start:.0f} s)")

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._width:
            self._write("")

    def _write(self, line: str) -> None:
        sys.stderr.write("\r" + line.ljust(self._width) + ("" if line else "\r"))
        sys.stderr.flush()
        self._width = max(self._width, len(line))


def _watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel"))
