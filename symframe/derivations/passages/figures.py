"""Figures, and the note under a table of decimals. Every document may need these, so they import no analysis."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ...notation.items import Math, Text
from ...notation.phrases import MomentSide, Phrases
from ..blocks import Block, Figure, Paragraph, Table


def figure(subject: object, kind: str | None, say: Phrases, caption: object, key: str = "", **options: Any) -> Figure:
    """A figure that is drawn only when a format shows it. `kind` and `options` are those of `plot`."""
    return Figure(partial(_draw, subject, kind, lang=say.lang, **options), caption, key)  # a closure would not pickle


def _draw(subject: object, kind: str | None, **options: Any) -> Any:
    from ... import drawing

    return drawing.figure(subject, kind, title=False, **options)


def with_moment_side(blocks: Iterable[Block], side: MomentSide) -> Iterator[Block]:
    """The same blocks, with every figure drawing its moments on that side."""
    for block in blocks:
        yield replace(block, draw=partial(block.draw, moment_side=side)) if isinstance(block, Figure) else block


def add_decimals_note(blocks: Iterable[Block], note: Text) -> Iterator[Block]:
    """The same blocks, with a note under the first table in which decimals stand for exact values."""
    rest = iter(blocks)
    for block in rest:
        yield block
        if isinstance(block, Table) and _has_decimals(block):
            yield Paragraph(note)
            yield from rest


def _has_decimals(table: Table) -> bool:
    parts = (part for row in table.rows for cell in row for part in Text(cell))
    return any(isinstance(part, Math) and part.args[:1] == ("≈",) for part in parts)
