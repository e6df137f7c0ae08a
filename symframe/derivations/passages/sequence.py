"""Passages of the step-by-step method: its events, the working of each phase, and its closing tables.

See "The step-by-step method" in docs/theory.md.
"""

from collections.abc import Iterable, Iterator

from sympy import Add, Expr, Float, Rational, S, Symbol

from ...analysis.incremental.sequence import Candidate, Event, Phase, Sequence
from ...analysis.results.equations import CriticalSection, Equations
from ...analysis.results.mechanism import AxialHinge, Hinge, hinges_in_order
from ...analysis.results.places import force_unit, order_along_members
from ...analysis.results.result import Result, view_of
from ...analysis.results.state import State, section_force, total_rotation
from ...display import details_of
from ...exact.number import ZERO, Irrational
from ...notation.items import Call, Math, Plus, Raw, Ref, Strong, Text, join_text
from ...notation.numbers import is_long, printed_length, state_briefly, state_exactly
from ...notation.phrases import Phrases
from ...statics.cases import CONSTANT
from ...statics.polygons import PolygonStructure, polygon_structure
from ...statics.yielding import PlasticDeformation, YieldMode
from ..blocks import Block, Equation, Heading, Paragraph, Table
from .axial import relation, short_value
from .exact_values import NamedValue, hinge_position, state_values
from .forces import critical_force, force_figure, unbounded_note
from .places import (
    event_clause,
    event_clauses,
    hinge_place,
    hinge_section,
    modes_along_members,
    section_at,
    yielding_phrase,
)
from .quantities import (
    FORCE,
    LENGTH,
    MOMENT,
    NOTHING,
    NUMBER,
    Dimension,
    column,
    equality_chain,
    fresh_symbol,
    in_numbers_if_needed,
    load_dimension,
    load_name,
    numbers_column,
    state_strength,
    state_value,
    table,
    with_decimals,
)

_MOST_CANDIDATES = 8
_LONGEST_LAW = 32  # characters, beyond which a law is given in decimals
_LONGEST_VALUE = 110  # characters of the longest load or position that its phase states exactly: about a line
_DIAGRAM_INCHES = 3.6  # for a portal; a frame with more members needs the whole line


# Events and candidates


def event_words(event: Event, say: Phrases, located: bool = False) -> Text:
    """What forms and closes, and what meets a corner of its polygon."""
    record, place = details_of(event), view_of(event).structure.place
    joins, leaves = ({place(hinge.mode) for hinge in group} for group in (record.forms, record.closes))
    clauses = [event_clauses(event.forms, event.closes, say, located)] if event.forms or event.closes else []
    for hinge in event.corners:
        mode = details_of(hinge).mode
        key = "leaves" if mode not in joins else "passes" if mode in leaves else "reaches"
        clauses.append(say(f"polygon.corner.{key}", place=hinge_place(hinge, say, article=True)))
    return join_text(clauses, "; ") if clauses else say("happens.nothing")


def what_happens(event: Event, say: Phrases, located: bool = False) -> Text:
    """What forms and closes, and how much of the constant loads is on if not all."""
    what = event_words(event, say, located)
    fraction = details_of(event).point.values[CONSTANT]
    if fraction == 0:
        return say("sequence.at_once", what=what)
    if fraction == 1:
        return what
    return say("sequence.under_constant", what=what, fraction=state_briefly(event.fraction))


def events_table(result: Sequence, say: Phrases, caption: Text | None = None) -> Table:
    """Each event's load, and what happens at it."""
    events, dimension = with_decimals(result).events, load_dimension(view_of(result).structure.model)
    loads = [event.load for event in events]
    exact = column(result, result.load_symbol, loads, dimension)
    numbers = numbers_column(result, loads, dimension, say("sequence.value"))
    words = [say("sequence.what"), *(what_happens(event, say) for event in events)]
    align = "lcl" if numbers[1] == NOTHING else "lccl"
    return table(_event_numbers(result, say), exact, numbers, words, caption=caption, align=align)


def _event_numbers(result: Sequence, say: Phrases) -> list[Text | str]:
    return [say("sequence.event"), *map(str, range(1, len(result.events) + 1))]


def rotation_caveats(event: Event, say: Phrases) -> Iterator[Block]:
    """Says so if the rotations at this event are unbounded, or not unique."""
    yield from unbounded_note(event.state, say)
    if not event.unique:
        yield Paragraph(say("sequence.not_unique"))


def candidate_words(candidate: Candidate, say: Phrases) -> Text:
    """What would happen."""
    if candidate.hinge is None:
        return say("happens.applied")
    if candidate.kind == "corner":
        key = "leaves" if details_of(candidate).function.kind == "close" else "reaches"
        return say(f"polygon.corner.{key}", place=hinge_place(candidate.hinge, say, article=True))
    if candidate.kind in ("leaves", "arrives"):
        return say(f"happens.{candidate.kind}", place=hinge_place(candidate.hinge, say))
    return event_clause(candidate.hinge, say, closes=candidate.kind == "closes")


def candidates_table(phase: Phase, equations: Equations, say: Phrases) -> Table:
    """The nearest candidates, with those that govern in bold."""
    nearest = phase.candidates[: max(_MOST_CANDIDATES, sum(candidate.governs for candidate in phase.candidates))]
    shown = [with_decimals(candidate) for candidate in nearest]
    words = [Strong(candidate_words(c, say)) if c.governs else candidate_words(c, say) for c in shown]
    conditions = [candidate_condition(c, c.hinge, equations) if c.hinge else NOTHING for c in nearest]
    loads, dimension = [candidate.load for candidate in shown], _parameter_dimension(phase)
    return table(
        [say("sequence.could"), *words],
        [say("sequence.when"), *conditions],
        column(phase, phase.parameter, loads, dimension),
        numbers_column(phase, loads, dimension, say("sequence.value")),
    )


def candidate_condition(candidate: Candidate, hinge: Hinge, equations: Equations) -> Math:
    """What comes true as it happens."""
    section, (kind, mode, _) = hinge_section(equations, hinge), details_of(candidate).function
    if kind in ("limit", "peak"):
        return limit_statement(hinge, mode, equations)
    if kind in ("close", "taut"):
        return Math(section.rotation if hinge.kind == "slack" else Call(Raw("d", "d"), section.rotation), "=", 0)
    return Math(Raw("dM/dx", "dM/dx"), "=", 0)


def limit_statement(result: Result, mode: YieldMode, equations: Equations) -> Math:
    """That a mode is at its limit: a moment or a force, or on a facet of a polygon M + eN."""
    view, structure = view_of(result), view_of(result).structure
    section, (rotation, lever) = section_at(equations, structure.place(mode)), structure.flow(mode)
    limit = structure.limits.of(mode)
    if structure.place(mode) == mode or not lever:
        return state_strength(result, view(limit, force_unit(structure, mode)), section.force)
    if not rotation:
        return state_strength(result, view(limit / lever, structure.scale.force), section.force)
    bar = polygon_structure(structure).bar_of(mode)
    N = axial_symbol(equations, section) if bar is None else equations.sections[bar].force
    e, limit = short_value(result, lever, structure.scale.length), short_value(result, limit, structure.scale.moment)
    return Math(Plus(section.force, e * N), relation(e * limit), limit)


def axial_symbol(equations: Equations, span: CriticalSection) -> Symbol:
    """For the axial force at a span's hinge, numbered as its moment is."""
    return fresh_symbol(equations, span.force.name.replace("M", "N", 1))


def _limits(result: Result, modes: Iterable[YieldMode], equations: Equations) -> list[Math]:
    in_order = sorted(modes, key=lambda mode: order_along_members(view_of(result).structure, mode))
    return [limit_statement(result, mode, equations) for mode in in_order]


def _parameter_dimension(phase: Phase) -> Dimension:
    return NUMBER if phase.constant else load_dimension(view_of(phase).structure.model)


# One phase


def phase_working(phase: Phase, equations: Equations, say: Phrases, full: bool, drawn: bool) -> Iterator[Block]:
    """What is known in a phase, its solution, and what ends it."""
    number = details_of(phase).number
    yield Heading(say("steps.phase", n=number, what=yielding_phrase(phase.hinges, say)), level=2)
    if phase.constant and number == 1:
        yield Paragraph(say("steps.constant", fraction=phase.parameter, load=Math(phase.load_symbol, "=", 0)))
    if full:
        yield from phase_knowns(phase, equations, say)
    if phase.travelling and isinstance(view_of(phase).structure, PolygonStructure):
        yield Paragraph(say("handout.travels", count=sum(hinge.kind == "span" for hinge in phase.hinges)))
    elif phase.travelling:
        peaks = [Ref(f"peak {details_of(hinge).mode.number}") for hinge in phase.hinges if hinge.kind == "span"]
        yield Paragraph(say("steps.travels", count=len(peaks), equations=peaks), full and say("steps.nonlinear"))
    yield from phase_solution(phase, equations, say)
    if full and not phase.travelling and len(phase.candidates) > 1:
        key = "steps.nearest" if len(phase.candidates) > _MOST_CANDIDATES else "steps.candidates"
        yield Paragraph(say(key, load=phase.parameter))
        yield candidates_table(phase, equations, say)
    yield from _ending(phase, equations, say, full)
    if drawn:
        end = Math(phase.parameter, "=", end_name(phase) if details_of(phase).event else 1)
        yield force_figure(phase, say, "steps.figure", _DIAGRAM_INCHES, load=end)


def phase_in_brief(phase: Phase, equations: Equations, say: Phrases) -> Iterator[Block]:
    """What is known in it, the unknowns in terms of the load, and the least candidate."""
    number, event, locked = details_of(phase).number, phase.event, details_of(phase).response.locked
    place = view_of(phase).structure.place
    places = set(map(place, details_of(phase).yielding))
    limits = _limits(phase, details_of(phase).yielding, equations)
    laws = [equality_chain(*law) for group in phase_laws(phase, equations) for law in group]
    what = say("happens.applied") if event is None else event_words(event, say)
    reached = _limits(phase, [hinge.mode for hinge in details_of(event).forms] if event else [], equations)
    ends = say(
        "handout.reaches" if 0 < len(reached) <= 3 else "handout.ends", count=len(reached), limits=reached, what=what
    )
    yield Paragraph(
        Strong(Text(say("steps.phase", n=number, what=yielding_phrase(phase.hinges, say)), ".")),
        phase.constant
        and number == 1
        and say("steps.constant", fraction=phase.parameter, load=Math(phase.load_symbol, "=", 0)),
        phase.travelling and say("handout.travels", count=sum(hinge.kind == "span" for hinge in phase.hinges)),
        any(place(each.mode) not in places or each.mode.in_span for each in locked) and say("handout.locked"),
        any(place(each.mode) in places and not each.mode.in_span for each in locked) and say("polygon.corner.kept"),
        ends if not laws else say("handout.with", limits=limits) if 0 < len(limits) <= 6 else say("handout.laws"),
    )
    if laws:
        yield Equation(*laws)
        yield Paragraph(ends)
    yield Equation(*end_values(phase, equations, full=False))


def end_name(phase: Phase) -> Symbol:
    """The symbol for the load at the phase's end, numbered by its event. If none ends it, the parameter itself."""
    if (event := details_of(phase).event) is None:
        return phase.parameter
    if phase.constant:
        return fresh_symbol(phase, f"{phase.parameter.name}_{event.number}")
    return load_name(phase, event.number)


def phase_knowns(phase: Phase, equations: Equations, say: Phrases) -> Iterator[Block]:
    """The forces at the hinges, and the rotations that are locked in."""
    record, view = details_of(phase), view_of(with_decimals(phase))
    place = view.structure.place
    turning = {place(mode).number for mode in record.yielding if not mode.in_span}
    still = (d for d in _merge_senses(record.response.locked) if d.mode.in_span or place(d.mode).number not in turning)
    locked = hinges_in_order(view, still, record.response.start.values)
    forces = _limits(phase, record.yielding, equations)
    unknowns = [hinge_section(equations, hinge).rotation for hinge in phase.hinges]
    if not forces and not locked:
        yield Paragraph(say("steps.elastic"))
        return
    known = forces and say("steps.known", count=len(forces), forces=forces, unknowns=unknowns)
    yield Paragraph(known, not locked and say("steps.rest"))
    if not locked:
        return
    rows, spans = [], []
    for hinge in locked:
        section = hinge_section(equations, hinge)
        if hinge.kind != "span":
            rows.append(equality_chain(section.rotation, hinge.rotation))
            continue
        spans.append(section)
        primes = "'" * sum(other is section for other in spans)
        for symbol, value in ((section.rotation, hinge.rotation), (section.position, _distance(hinge, equations))):
            rows.append(equality_chain(fresh_symbol(phase, f"{symbol}{primes}"), value))
    yield Paragraph(spans and say("steps.closed_span"), say("steps.locked"))
    yield Equation(*rows)


def _merge_senses(deformations: Iterable[PlasticDeformation]) -> list[PlasticDeformation]:
    """A section that has yielded both ways has one rotation, their sum. Span hinges stay apart, and come last."""
    totals: dict[int, PlasticDeformation] = {}
    spans = []
    for deformation in deformations:
        if deformation.mode.in_span:
            spans.append(deformation)
        elif before := totals.get(deformation.mode.number):
            totals[deformation.mode.number] = before._replace(amount=before.amount + deformation.amount)
        else:
            totals[deformation.mode.number] = deformation
    return [*totals.values(), *spans]


def _distance(hinge: Hinge, equations: Equations) -> Expr:
    return hinge_position(equations, details_of(hinge)).expression(hinge)


def _has_short_laws(phase: Phase) -> bool:
    """With one travelling hinge, a uniform load and rational numbers, the laws have one square root of the load."""
    structure, response = view_of(phase).structure, details_of(phase).response
    numbers = [element.length for element in structure.members] + [hinge.amount for hinge in response.locked]
    degrees = [structure.spans[mode.number].degree for mode in response.spans]
    return degrees == [2] and not any(isinstance(number, Irrational) for number in numbers)


def phase_solution(phase: Phase, equations: Equations, say: Phrases) -> Iterator[Block]:
    """The `phase_laws`, stated."""
    if groups := phase_laws(phase, equations):
        is_rounded = not view_of(phase).digits and any(value.has(Float) for group in groups for _, value in group)
        yield Paragraph(say("steps.solution_rounded" if is_rounded else "steps.solution", load=phase.parameter))
        yield from (Equation(*(_state_law(*row) for row in group)) for group in groups)


def phase_laws(phase: Phase, equations: Equations) -> list[list[tuple[Symbol, Expr]]]:
    """In terms of the load: the forces and places, and then the rotations. Nothing, if they have no short form."""
    if phase.travelling and not _has_short_laws(phase):
        return []
    has_polygons = isinstance(view_of(phase).structure, PolygonStructure)
    state = with_decimals(phase.state, _LONGEST_LAW // 2 if has_polygons else _LONGEST_LAW)
    yielding = details_of(phase).yielding
    held = {mode.number for mode in yielding if not mode.in_span}
    forces = [
        (symbol, section_force(state, index))
        for index, symbol in enumerate(details_of(equations).unknowns)
        if index < len(view_of(equations).structure.sections) and index not in held
    ]
    if has_polygons:  # the two sections at a joint have one moment
        forces = [force for i, force in enumerate(forces) if force[1] == 0 or force[1] not in dict(forces[:i]).values()]
    hinges = _turning_hinges(state, yielding)
    places = [(hinge_section(equations, h).position, _distance(h, equations)) for h in hinges if h.kind == "span"]
    groups = [forces + places, [(hinge_section(equations, hinge).rotation, hinge.rotation) for hinge in hinges]]
    if has_polygons:
        bars = (section for section in view_of(equations).structure.sections if section.kind == "bar")
        stretches = ((bar.index, _bar_elongation(state, bar.index)) for bar in bars if bar.element.is_beam)
        groups[1] = list(
            (dict(groups[1]) | {equations.sections[i].rotation: d for i, d in stretches if d != 0}).items()
        )
    if phase.travelling:  # expanded, the laws have one term for each power of the load's square root
        groups = [[(symbol, value.expand()) for symbol, value in group] for group in groups]
    values = [value for group in groups for _, value in group]
    if phase.travelling and any(printed_length(value) > 4 * _LONGEST_LAW for value in values):
        return []
    return [group for group in groups if group]


def _state_law(symbol: Symbol, value: Expr) -> Math:
    """Decimals follow one term, or several whose fractions are long."""
    has_long_fractions = any(max(abs(r.p), r.q) > 9999 for r in value.atoms(Rational))
    if not value.is_Add or (has_long_fractions and printed_length(value) < 60):
        return state_exactly(value, symbol)
    return equality_chain(symbol, value)


def _turning_hinges(state: State, yielding: frozenset[YieldMode]) -> list[Hinge]:
    """The hinges at their limits, each with all that it has turned."""
    sections = [PlasticDeformation(mode, ZERO) for mode in yielding if not mode.in_span]
    merged = _merge_senses([*sections, *details_of(state).deformations])
    place = view_of(state).structure.place
    places = {place(mode) for mode in yielding if not mode.in_span}
    # A span's open hinge follows its closed ones.
    last = {hinge.mode: hinge for hinge in merged if hinge.mode in yielding or place(hinge.mode) in places}
    hinges = hinges_in_order(view_of(state), last.values(), details_of(state).values)
    return sorted(hinges, key=lambda hinge: details_of(hinge).mode)


def _ending(phase: Phase, equations: Equations, say: Phrases, full: bool) -> Iterator[Block]:
    event = phase.event
    what = say("happens.applied") if event is None else event_words(event, say)
    yield Paragraph(say("steps.ends", what=what))
    load, *positions = end_values(phase, equations, full)
    yield Equation(load)
    if positions:
        yield Paragraph(say("steps.position", count=len(positions)))
        yield Equation(*positions)


def end_values(phase: Phase, equations: Equations, full: bool) -> list[Math]:
    """The load at which it ends, and then the place of each span hinge that is yielding."""
    load = with_decimals(phase, _LONGEST_VALUE if full else _LONGEST_LAW).end
    rounded = with_decimals(phase, _LONGEST_VALUE if full else 2 * _LONGEST_LAW)
    positions = (hinge_position(equations, hinge) for hinge in _final_span_hinges(phase))
    return [
        state_value(phase, end_name(phase), load, _parameter_dimension(phase)),
        *(state_value(phase, x.name, x.expression(rounded), LENGTH) for x in positions),
    ]


def _final_span_hinges(phase: Phase) -> list[PlasticDeformation]:
    """Those that yield as the phase ends."""
    record = details_of(phase)
    modes = set(record.yielding)
    if record.event is not None:
        modes |= {hinge.mode for hinge in record.event.forms}
    hinges = hinges_in_order(view_of(phase), (h for m, h in record.end.peaks.items() if m in modes), record.end.values)
    return sorted(map(details_of, hinges), key=lambda hinge: hinge.mode)


# Closing tables


def history_table(result: Sequence, equations: Equations, say: Phrases, brief: bool = False) -> Table:
    """The forces and the plastic rotations at each event."""
    events = with_decimals(in_numbers_if_needed(result), 12).events
    dimension = load_dimension(view_of(result).structure.model)
    loads = [column(result, result.load_symbol, [event.load for event in events], dimension, 0)]
    if result.phases[0].constant and events[0].load == 0:
        loads.insert(0, column(result, result.phases[0].parameter, [event.fraction for event in events], NUMBER, 0))
    forces, rotations = [], []
    for mode in modes_along_members(result):
        section, bar = section_at(equations, mode), view_of(result).structure.is_axial(mode)
        values = [_tabulated_force(event.state, mode) for event in events]
        if any(value is not None for value in values):
            forces.append(column(result, section.force, values, FORCE if bar else MOMENT, 0))
        values = [plastic_deformation(event.state, mode) for event in events]
        if any(value != 0 for value in values):
            rotations.append(column(result, section.rotation, values, LENGTH if bar else NUMBER, 0))
    structure = view_of(result).structure
    spans = structure.spans and say("steps.history_spans" if structure.plain is structure else "polygon.history_spans")
    caption = Paragraph(say("steps.history"), spans, not brief and say("exact.history")).text
    return Table(_event_numbers(result, say), [*loads, *forces, *rotations], caption, "lr")


def _tabulated_force(state: State, mode: YieldMode) -> Expr | None:
    """Under a polygon a span's hinge need not be at the peak of its moment, so it has the hinge's, if there is one."""
    if not mode.in_span or not isinstance(view_of(state).structure, PolygonStructure):
        return critical_force(state, mode)
    return next((hinge.force for hinge in reversed(state.hinges) if details_of(hinge).mode[:2] == mode[:2]), None)


def plastic_deformation(state: State, mode: YieldMode) -> Expr:
    """All that a critical section has turned or stretched, in either sense. A cable's slack counts against it."""
    structure = view_of(state).structure
    if isinstance(structure, PolygonStructure) and structure.is_axial(mode) and mode.number in structure.bars.values():
        return _bar_elongation(state, mode.number)
    hinges = [hinge for hinge in state.hinges if details_of(hinge).mode[:2] == mode[:2]]
    return total_rotation(state, hinges)


def _bar_elongation(state: State, bar: int) -> Expr:
    """That of the hinges whose axial force a beam's section holds. A span's goes with the section at its start."""
    structure = polygon_structure(view_of(state).structure)

    def holder(mode: YieldMode) -> int | None:
        if structure.is_axial(mode):
            return mode.number
        return structure.bars.get(
            (structure.spans[mode.number], 0) if mode.in_span else structure.segment_end(mode.number)
        )

    here = (h for h in state.hinges if isinstance(h, AxialHinge) and holder(details_of(h).mode) == bar)
    return Add(*(hinge.elongation for hinge in here))


def exact_events(result: Sequence, equations: Equations, say: Phrases, large: bool) -> Iterator[Block]:
    """The exact loads and positions that were rounded: in the table of events if the frame is `large`, or in phases."""

    def is_rounded_in_phase(value: NamedValue) -> bool:
        return bool(value.expression(with_decimals(result, _LONGEST_VALUE)).has(Float))

    scale, path = view_of(result).structure.scale, details_of(result)
    collapse = path.events[-1].point.values[path.structure.legs[-1].case]
    loads, positions, last = [], [], []
    for phase in result.phases:
        name, unit = end_name(phase), S.One if phase.constant else scale.load
        load = NamedValue(name, details_of(phase).end_load, unit, _parameter_dimension(phase))
        is_rounded = load.is_rounded_in_tables(result) if large else is_rounded_in_phase(load)
        if is_rounded and load.number is not collapse:
            loads.append(load)
        elif is_rounded and not is_long(result.load):
            last = [Math(name, "=", load_name(result))]
        for hinge in _final_span_hinges(phase):
            position = hinge_position(equations, hinge, name)
            if large or is_rounded_in_phase(position):
                positions.append(position)
    loads, positions = ([value for value in group if value.is_readable(result)] for group in (loads, positions))
    if view_of(result).digits or not (loads or positions or last):
        return
    yield Heading(say("exact.heading"))
    yield Paragraph(
        (loads or last) and say("exact.loads", load=load_name(result, "n")),
        positions and say("exact.positions", example=positions[0].name),
    )
    for rows in (state_values(result, loads) + last, state_values(result, positions)):
        if rows:
            yield Equation(*rows)
