"""The step-by-step method written out: the whole sequence, and its events, phases and candidates.

See "The step-by-step method" in docs/theory.md.
"""

from collections.abc import Iterator

from ...analysis.incremental.sequence import Candidate, Event, Phase, Sequence
from ...analysis.results.equations import Equations
from ...analysis.results.result import view_of
from ...display import details_of
from ...notation.items import Math, Text
from ...notation.phrases import Phrases
from ..blocks import Block, Equation, Heading, Paragraph, line, summary, working
from ..passages.axial import with_polygon
from ..passages.figures import figure
from ..passages.forces import class_check, class_warning, displacements_table, safe_field_passage
from ..passages.frame import conditions_note, headline, opening_section, theory_assumptions, validity_section
from ..passages.places import hinge_place, hinge_places, mechanism_sentence, yielding_phrase
from ..passages.quantities import is_large, load_name, state_load, state_short, state_value, with_decimals
from ..passages.sequence import (
    candidate_words,
    candidates_table,
    events_table,
    exact_events,
    history_table,
    phase_working,
    rotation_caveats,
    what_happens,
)
from ..passages.statics import compatibility_section, counts_section, equilibrium_section, spans_section
from ..passages.work import WorkEquation, sketch_figure, work_done

_MOST_DRAWN = 8  # phases that each get a diagram


@summary(Sequence)
def _summary(result: Sequence, say: Phrases) -> Iterator[Block]:
    yield headline(result, with_polygon(result, say("polygon.sequence"), say) or say("sequence.title"))
    yield events_table(result, say)
    hinges = result.mechanism.hinges
    spans = [hinge_place(hinge, say, located=True, article=True) for hinge in hinges if hinge.kind == "span"]
    moving = {hinge.name for hinge in hinges}
    idle = [hinge for hinge in result.events[-1].forms if hinge.kind != "slack" and hinge.name not in moving]
    yield Paragraph(
        mechanism_sentence(hinges, say),
        idle and say("sequence.idle", count=len(idle), places=hinge_places(idle, say, True)),
        0 < len(spans) <= 4 and say("sequence.ends", count=len(spans), places=spans),
        say("collapse.load_is"),
    )
    yield Equation(state_load(result, result.load))
    yield from rotation_caveats(result.events[-1], say)
    yield from class_warning(result, say)
    yield from conditions_note(result, say)


@working(Sequence)
def _working(result: Sequence, say: Phrases, full: bool) -> Iterator[Block]:
    equations, large = Equations(view_of(result)), is_large(result)
    yield from opening_section(result, say, say("sequence.title"), full, *theory_assumptions(result, say, elastic=True))
    yield from counts_section(equations, say, full)
    if not large:
        for section in (equilibrium_section, spans_section, compatibility_section):
            yield from section(equations, say, full)
    yield Heading(say("steps.heading"))
    closing = list(exact_events(result, equations, say, large)) if full else []
    yield Paragraph((full or large) and say("steps.method"), large and say("steps.large"), closing and say("exact.see"))
    drawn = full and not large and len(result.phases) <= _MOST_DRAWN
    if large:
        yield events_table(result, say, say("steps.events"))
    else:
        if details_of(result.events[0]).after == 0:
            yield Paragraph(say("steps.at_once", what=what_happens(result.events[0], say)))
        for phase in result.phases:
            yield from phase_working(phase, equations, say, full, drawn)
    if not drawn:
        kind = "hinges" if large else "stages"
        yield figure(result, kind, say, say(f"steps.{kind}"))
    yield from _collapse_section(result, say, full, drawn)
    if full or not large:
        yield Heading(say("steps.summary"))
    if not large:
        yield events_table(result, say, say("steps.events"))
        yield history_table(result, equations, say)
        if full and (moved := displacements_table(result.final, say, say("steps.displacements"))):
            yield moved
    yield from rotation_caveats(result.events[-1], say)
    if full:
        yield figure(result, "load-displacement", say, say("steps.curve"))
    yield from class_check(result, say)
    yield from validity_section(result, say, full)
    yield from closing


def _collapse_section(result: Sequence, say: Phrases, full: bool, drawn: bool) -> Iterator[Block]:
    result.verify()
    yield Heading(say("steps.collapse"))
    yield Paragraph(mechanism_sentence(result.mechanism.hinges, say), say("collapse.load_is"))
    yield Equation(state_load(result, result.load), boxed=True)
    yield Paragraph(say(f"collapse.{result.kind}"), result.conditions and say("result.see_validity"))
    work = WorkEquation(result.mechanism, as_scaled=True)
    yield sketch_figure([work], say, say("direct.figure"))
    yield Heading(say("steps.upper"), level=2)
    yield from work_done(work, say)
    yield Paragraph(say("steps.same", load=Math(result.load_symbol, "=", load_name(result))))
    yield Heading(say("steps.lower"), level=2)
    yield from safe_field_passage(result.final, say, full and not drawn)
    yield Paragraph(say("steps.unique"))


@line(Event)
def _event_line(event: Event, say: Phrases) -> Text:
    load = state_short(event.load_symbol, with_decimals(event).load)
    return say("sequence.event_line", load=load, what=what_happens(event, say))


@summary(Event)
def _event_summary(event: Event, say: Phrases) -> Iterator[Block]:
    yield Paragraph(say("sequence.event_is", what=what_happens(event, say, located=True)))
    yield Equation(state_load(event, event.load, None))
    yield from rotation_caveats(event, say)
    yield from conditions_note(event, say)


@line(Phase)
def _phase_line(phase: Phase, say: Phrases) -> Text:
    start, end = (state_short(phase.parameter, load) for load in (with_decimals(phase).start, with_decimals(phase).end))
    return say("sequence.phase_line", start=start, end=end, what=yielding_phrase(phase.hinges, say))


@summary(Phase)
def _phase_summary(phase: Phase, say: Phrases) -> Iterator[Block]:
    yield Paragraph(
        Text(_phase_line(phase, say), "."),
        phase.constant and say("sequence.fraction", fraction=phase.parameter),
        phase.travelling and say("sequence.travels"),
    )
    if phase.candidates:
        yield candidates_table(phase, Equations(view_of(phase)), say)
    yield from conditions_note(phase, say)


@line(Candidate)
def _candidate_line(candidate: Candidate, say: Phrases) -> Text:
    load = state_short(None, with_decimals(candidate).load)
    key = "governs" if candidate.governs else "candidate"
    return say(f"sequence.{key}", what=candidate_words(candidate, say), load=load)


@summary(Candidate)
def _candidate_summary(candidate: Candidate, say: Phrases) -> Iterator[Block]:
    yield Paragraph(Text(_candidate_line(candidate, say), "."))
    yield Equation(state_value(candidate, None, candidate.load))
