"""What a result rests on: its conditions, and the numbers that went into it."""

from collections.abc import Iterator
from typing import Any

from ...algebra.notation.items import Math
from ...algebra.notation.numbers import typed
from ...analysis.result import Result
from ..blocks import Block, Equation, Paragraph, Strong, Text
from ..phrases import Phrases
from ..values import size

_MOST_CONDITIONS = 6  # in a summary
_LONGEST_CONDITION = 120


def headline(result: Result, what: Any) -> Paragraph:
    """The first line of a summary: the model's title, and what this is."""
    title = result._view.structure.model.title
    return Paragraph(Text(Strong(Text(title)), " — ", what) if title else Strong(Text(what)))


def conditions(result: Result, say: Phrases, every: bool = False) -> Iterator[Block]:
    """The inequalities under which the result holds and the values that settled them; and those given to `evalf`."""
    view = result._view
    if found := result.conditions:
        shown = found if every else [c for c in found if size(c) <= _LONGEST_CONDITION][:_MOST_CONDITIONS]
        values = [Math(symbol, "=", typed(value)) for symbol, value in result.assumed.items()]
        yield Paragraph(values and say("result.assumed", values=values), shown and say("result.holds"))
        if shown:
            yield Equation(*shown)
        if len(shown) < len(found):
            yield Paragraph(say("result.further", count=len(found) - len(shown)))
    if view.numbers:
        spelling = view.structure.model.spelling
        given = [Math(spelling.get(symbol, symbol), "=", typed(value)) for symbol, value in view.numbers.items()]
        yield Paragraph(say("result.evaluated", values=given))
