"""A state of the frame, and the elastic analysis."""

from collections.abc import Iterator

from ...analysis.state import State
from ..blocks import Block, Paragraph
from ..passages.forces import caveats, displacements_table, forces_table, reactions_table
from ..passages.notes import conditions, headline
from ..passages.quantities import in_short, is_large
from ..phrases import Phrases
from ..registry import summary


@summary(State)
def _summary(state: State, say: Phrases) -> Iterator[Block]:
    free = state.load == state.load_symbol
    load = state.load_symbol if free else in_short(state.load_symbol, state.load)
    yield headline(state, say("state.in_terms" if free else "state.at", load=load))
    if is_large(state):
        yield Paragraph(say("state.large"))
    else:
        if state._view.structure.sections or state._view.structure.spans:
            yield forces_table(state, say)
        yield reactions_table(state, say)
        if moved := displacements_table(state, say):
            yield moved
    yield from caveats(state, say)
    yield from conditions(state, say)
