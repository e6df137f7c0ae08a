"""The direct method."""

from collections.abc import Iterator

from ...analysis.collapse import Collapse
from ..blocks import Block, Equation, Paragraph
from ..passages.forces import hinges_table
from ..passages.notes import conditions, headline
from ..passages.places import hinge_places
from ..passages.quantities import LARGE, stated_load
from ..phrases import Phrases
from ..registry import summary


@summary(Collapse)
def _summary(result: Collapse, say: Phrases) -> Iterator[Block]:
    yield headline(result, say("collapse.load"))
    yield Equation(stated_load(result, result.load))
    if len(result.hinges) > LARGE:
        yield Paragraph(say(f"collapse.{result.kind}"), say("collapse.at", places=hinge_places(result.hinges, say)))
    else:
        yield Paragraph(say(f"collapse.{result.kind}"), say("collapse.mechanism"))
        yield hinges_table(result.hinges, say)
    yield from conditions(result, say)
