"""Handouts: a problem's own solution as a lecturer writes it, with nothing said twice and no general theory.

The figure of the frame stands for its tables, and every term of a work equation can be checked against a sketch. These
are the handouts of the main analyses; any other is in its method's chapter. See "Handouts" in docs/reports.md.
"""

from collections.abc import Iterator
from dataclasses import replace

from sympy import S

from ...analysis.bounds.kinematic import Mechanisms
from ...analysis.bounds.worked import WorkedMechanism
from ...analysis.incremental.sequence import Sequence
from ...analysis.limit.collapse import Collapse
from ...analysis.parametric.families import PiecewiseState
from ...analysis.results.equations import Equations
from ...analysis.results.mechanism import Mechanism
from ...analysis.results.result import Result, view_of, with_view
from ...analysis.results.state import Solution, State, section_force
from ...display import details_of
from ...notation.items import Text
from ...notation.phrases import Phrases
from ..blocks import Block, Equation, Heading, Paragraph, handout, working_of
from ..passages.combining import (
    NUMERALS,
    check_by_statics,
    combining,
    comparison,
    governing_mechanism,
    sketches,
    worked_in_full,
)
from ..passages.figures import figure
from ..passages.forces import class_warning, reactions_table
from ..passages.frame import (
    conditions_note,
    has_beams,
    small_width,
)
from ..passages.handouts import CHART_WIDTH, compatibility, equilibrium, handout_opening
from ..passages.places import (
    hinge_places,
    mechanism_sentence,
    sections_along_members,
)
from ..passages.quantities import (
    equality_chain,
    is_large,
    state_load,
    with_decimals,
)
from ..passages.sequence import (
    event_words,
    events_table,
    history_table,
    phase_in_brief,
    rotation_caveats,
)
from ..passages.work import WorkEquation, hand_work, rule_sentences

_MOST_COMPARED = 6  # mechanisms


def _closing(result: Collapse | Sequence | Mechanisms, say: Phrases) -> Iterator[Block]:
    yield Equation(state_load(result, result.load), boxed=True)
    if not isinstance(result, Mechanisms):
        yield from class_warning(result, say)
    yield from conditions_note(result, say, numbers=False)


@handout(PiecewiseState)
def _short(result: Result, say: Phrases) -> Iterator[Block]:
    """Where there is no working to show, or too much."""
    yield from working_of(result)(result, say, False)


# By mechanisms


@handout(Collapse)
def _collapse(result: Collapse, say: Phrases) -> Iterator[Block]:
    result.verify()
    if not is_large(result):
        result = with_view(result, replace(view_of(result), structure=view_of(result).structure.with_beam_mechanisms()))
    yield from handout_opening(result, say, say("handout.by_mechanisms"))
    yield Heading(say("handout.mechanisms"))
    mechanism = governing_mechanism(result)
    yield from combining(mechanism, say, is_tied=result.kind == "overcomplete")
    yield Heading(say("handout.check"))
    yield from check_by_statics(result.safe_field, mechanism, say, any(details_of(result.state).free_fields))
    yield from _closing(result, say)


@handout(Mechanisms)
def _lowest_mechanisms(result: Mechanisms, say: Phrases) -> Iterator[Block]:
    count, is_whole = details_of(result).tabulated
    shown, view, lowest = result[: min(count, _MOST_COMPARED)], view_of(result), details_of(result).found[0]
    works = [WorkEquation(mechanism) for mechanism in shown]
    names = [Text(NUMERALS[i], ": ", hinge_places(mechanism.hinges, say)) for i, mechanism in enumerate(shown)]
    yield from handout_opening(result, say, say("bounds.kinematic.title"))
    yield Heading(say("handout.mechanisms"))
    key = "all" if is_whole and count == len(shown) else "lowest"
    at_best = view.structure.spans and say("handout.at_best")
    yield Paragraph(say(f"handout.{key}", count=len(shown)), at_best, *rule_sentences(works, say))
    # With its places unknown the first may take another θ, so it is sketched and worked only once.
    lowest_work = hand_work(shown[0])
    first = 1 if lowest_work.unknown else 0
    if works[first:]:
        yield sketches(works[first:], NUMERALS[first:], say)
        yield comparison(works, names, say, least=0, is_apart=bool(first))
    if first:
        yield from worked_in_full(lowest_work, say, say("handout.lowest_is"), NUMERALS[0])
    yield Heading(say("handout.check"))
    state = State(view, Solution(view.structure, lowest.values))
    yield from check_by_statics(state, shown[0], say, is_chosen=bool(lowest.interior.free_fields))
    yield from _closing(result, say)


@handout(Mechanism)
def _mechanism(mechanism: Mechanism, say: Phrases) -> Iterator[Block]:
    if mechanism.load is S.Infinity:
        yield from _short(mechanism, say)
        return
    yield from handout_opening(mechanism, say, say("mechanism.title"))
    yield Heading(say("work.heading"))
    # Any other mechanism has its span hinges where they were put, which need not be where its load is least.
    is_least = isinstance(mechanism, WorkedMechanism)
    work = hand_work(mechanism) if is_least else WorkEquation(mechanism)
    lead = mechanism_sentence(mechanism.hinges, say, "bounds.worked.at")
    yield from worked_in_full(work, say, lead, is_least=is_least)
    yield Paragraph(say("work.bound"))
    yield from conditions_note(mechanism, say, numbers=False)


# Step by step


@handout(Sequence)
def _sequence(result: Sequence, say: Phrases) -> Iterator[Block]:
    result.verify()
    equations = Equations(view_of(result))
    yield from handout_opening(result, say, say("sequence.title"))
    if not is_large(result):
        yield Heading(say("handout.equations"))
        yield from equilibrium(equations, say)
        yield from compatibility(equations, say)
    yield Heading(say("steps.heading"))
    if is_large(result):
        yield events_table(result, say, say("steps.events"))
        yield figure(result, "hinges", say, say("steps.hinges"))
    else:
        if details_of(first := result.events[0]).after == 0:
            yield Paragraph(say("steps.at_once", what=event_words(first, say)))
        for phase in result.phases:
            yield from phase_in_brief(phase, equations, say)
        yield figure(result, "stages", say, say("steps.stages"))
    yield Heading(say("steps.collapse"))
    tie = result.kind == "overcomplete" and say("collapse.overcomplete")
    yield Paragraph(mechanism_sentence(result.mechanism.hinges, say), tie, say("collapse.load_is"))
    yield from _closing(result, say)
    yield from rotation_caveats(result.events[-1], say)
    if not is_large(result):
        yield history_table(result, equations, say, brief=True)
    yield figure(result, "load-displacement", say, say("steps.curve"), width=CHART_WIDTH)


@handout(Equations)
def _equations_alone(equations: Equations, say: Phrases) -> Iterator[Block]:
    yield from handout_opening(equations, say, say("equations.title"))
    yield Heading(say("handout.equations"))
    if is_large(equations):
        yield Paragraph(say("equations.large"))
    else:
        if 0 < len(equations.mechanisms) <= _MOST_COMPARED:
            yield sketches([WorkEquation(mechanism) for mechanism in equations.mechanisms], NUMERALS, say)
        yield from equilibrium(equations, say)
        yield from compatibility(equations, say)
    yield from conditions_note(equations, say, numbers=False)


@handout(State)
def _elastic(state: State, say: Phrases) -> Iterator[Block]:
    if details_of(state).elasticity is None or state.hinges or is_large(state):
        yield from _short(state, say)
        return
    equations = Equations(view_of(state))
    yield from handout_opening(state, say, say("elastic.title"), has_counts=False)
    if equations.sections:
        yield Heading(say("handout.equations"))
        yield from equilibrium(equations, say, has_spans=False)
        yield from compatibility(equations, say, turning=())
    yield Heading(say("elastic.solution"))
    if state.load != state.load_symbol:
        yield Paragraph(say("handout.at_load", load=state_load(state, state.load, None)))
    sections, shown = sections_along_members(equations), with_decimals(state, 60)
    forces = [(s.force, section_force(shown, mode.number)) for mode, s in sections.items() if not mode.in_span]
    if forces:
        yield Equation(*(equality_chain(*force) for force in forces))
    kind = "moment" if has_beams(state) else "axial"
    yield figure(state, kind, say, say(f"elastic.figure.{kind}"), width=small_width(state))
    yield reactions_table(state, say, say("elastic.reactions_table"))
    yield from conditions_note(state, say, numbers=False)
