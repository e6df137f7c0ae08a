"""The equations of a frame."""

from collections.abc import Iterator

from ...analysis.equations import Equations
from ..blocks import Block, Equation, Paragraph
from ..passages.notes import conditions, headline
from ..passages.quantities import is_large
from ..phrases import Phrases
from ..registry import summary


@summary(Equations)
def _summary(result: Equations, say: Phrases) -> Iterator[Block]:
    yield headline(result, say("equations.title"))
    n, h = len(result.sections), result.redundancies
    yield Paragraph(say("equations.counts", degree=result.indeterminacy, n=n, h=h, mechanisms=n - h))
    if is_large(result):
        yield Paragraph(say("equations.large"))
        return
    if result.equilibrium:
        yield Paragraph(say("equations.equilibrium_is"))
        yield Equation(*result.equilibrium)
    if any(member.kind == "beam" and member.EI is None for member in result._view.structure.model.members):
        yield Paragraph(say("equations.no_stiffness"))
    elif result.compatibility:
        yield Paragraph(say("equations.compatibility_is"))
        yield Equation(*result.compatibility)
    yield from conditions(result, say)
