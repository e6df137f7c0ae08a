"""The step-by-step method: the whole sequence, and its events, phases and candidates."""

from collections.abc import Iterator

from ...algebra.notation.items import Math
from ...analysis.sequence import Candidate, Event, Phase, Sequence
from ..blocks import Block, Equation, Paragraph, Text
from ..passages.events import candidate_words, candidates_table, events_table, rotation_caveats, what_happens
from ..passages.notes import conditions, headline
from ..passages.places import hinge_place, hinge_places
from ..passages.quantities import in_short, stated, stated_load
from ..phrases import Phrases
from ..registry import line, summary


@summary(Sequence)
def _summary(result: Sequence, say: Phrases) -> Iterator[Block]:
    yield headline(result, say("sequence.title"))
    yield events_table(result, say)
    hinges = result.mechanism.hinges
    spans = [hinge_place(hinge, say, located=True) for hinge in hinges if hinge.kind == "span"]
    yield Paragraph(
        say("collapse.at", places=hinge_places(hinges, say)),
        0 < len(spans) <= 4 and say("sequence.ends", count=len(spans), places=spans),
        say("collapse.load_is"),
    )
    yield Equation(stated_load(result, result.load))
    yield from rotation_caveats(result.events[-1], say)
    yield from conditions(result, say)


@line(Event)
def _event_line(event: Event, say: Phrases) -> Text:
    return say("sequence.event_line", load=in_short(event.load_symbol, event.load), what=what_happens(event, say))


@summary(Event)
def _event(event: Event, say: Phrases) -> Iterator[Block]:
    yield Paragraph(say("sequence.event_is", what=what_happens(event, say, located=True)))
    yield Equation(stated_load(event, event.load, None))
    yield from rotation_caveats(event, say)
    yield from conditions(event, say)


def _yielding(phase: Phase, say: Phrases) -> Text:
    return say("sequence.yielding", places=hinge_places(phase.hinges, say)) if phase.hinges else say("sequence.elastic")


@line(Phase)
def _phase_line(phase: Phase, say: Phrases) -> Text:
    start, end = (in_short(phase.parameter, load) for load in (phase.start, phase.end))
    return say("sequence.phase_line", start=start, end=end, what=_yielding(phase, say))


@summary(Phase)
def _phase(phase: Phase, say: Phrases) -> Iterator[Block]:
    yield Paragraph(
        Text(_phase_line(phase, say), "."),
        phase.constant and say("sequence.fraction", fraction=phase.parameter),
        phase.travelling and say("sequence.travels"),
    )
    if phase.candidates:
        yield candidates_table(phase, say)
    yield from conditions(phase, say)


@line(Candidate)
def _candidate_line(candidate: Candidate, say: Phrases) -> Text:
    load = Math(*in_short(candidate.load_symbol, candidate.load).args[1:])
    key = "governs" if candidate.governs else "candidate"
    return say(f"sequence.{key}", what=candidate_words(candidate, say), load=Math(*load.args[load.args[0] == "=" :]))


@summary(Candidate)
def _candidate(candidate: Candidate, say: Phrases) -> Iterator[Block]:
    yield Paragraph(Text(_candidate_line(candidate, say), "."))
    yield Equation(stated(candidate, None, candidate.load))
