"""Passages of a load path, leg by leg: its tables of events and of values, and the working of its phases.

They serve unloading too, which is a path of two legs. See Neal, *The Plastic Methods of Structural Analysis*, on
repeated loading.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from sympy import Expr, S, Symbol

from ...analysis.incremental.linear import LinearPhase
from ...analysis.incremental.path import EventRecord, Path, PhaseRecord
from ...analysis.incremental.sequence import Candidate, Event, Phase, state_at
from ...analysis.incremental.system import LOAD_REACHED, PathForces, PathPoint, is_slack
from ...analysis.results.equations import Equations
from ...analysis.results.mechanism import Hinge
from ...analysis.results.places import place_name
from ...analysis.results.result import Result, View, symbolic_variable, view_of
from ...analysis.results.state import Solution, State
from ...display import details_of
from ...errors import SymframeError
from ...exact.number import HALF, ONE, ZERO, Number
from ...exact.polynomials import Poly, polyval
from ...model.parts import Model, Settlement
from ...notation.items import Math, Raw, Text, join_text
from ...notation.phrases import Phrases
from ...statics.cases import CONSTANT, Forces, LoadCase
from ...statics.elements import FrameElement, X, Y
from ...statics.structure import Structure
from ...statics.yielding import YieldMode
from ..blocks import Block, Equation, Paragraph, Table
from .forces import critical_force
from .places import (
    event_clauses,
    hinge_place,
    hinge_section,
    member_name,
    modes_along_members,
    node_name,
    section_at,
    yielding_phrase,
)
from .quantities import (
    CELL,
    FORCE,
    LENGTH,
    MOMENT,
    NUMBER,
    Dimension,
    column,
    equality_chain,
    fresh_symbol,
    in_numbers_if_needed,
    is_large,
    numbers_column,
    state_short,
    state_strength,
    state_value,
    table,
    with_decimals,
)
from .sequence import (
    candidates_table,
    end_values,
    phase_knowns,
    phase_laws,
    phase_solution,
    plastic_deformation,
    what_happens,
)

GAP = "…"
_MOST_SAMPLED = 8  # states, from which the displacements to show are chosen
_MOST_IN_A_LINE = 3  # events and corners
_MOST_KINKS = 4
_MOST_WITH_UNITS, _MOST_COLUMNS = 4, 7
_NODE_PREFERENCE = 1.25  # how much further the middle of a member must move, to be shown in place of a node
_LONGEST_LOAD = 60  # characters


class LegParameter(NamedTuple):
    """What measures the way along a leg: `origin` + `slope` times the factor on the leg's case, in `unit`."""

    symbol: Symbol
    origin: Number = ZERO
    slope: Number = ONE
    unit: Expr = S.One

    def at(self, factor: Number) -> Number:
        return self.origin + self.slope * factor


class PathLeg(NamedTuple):
    """A leg that has been followed. They are numbered from 1, and 0 is that of the constant loads."""

    number: int
    start: PathPoint
    end: PathPoint
    phases: list[PhaseRecord]
    events: list[EventRecord]


class PathRow(NamedTuple):
    """A row of the tables: an event, or with none the corner that ends the leg."""

    leg: PathLeg
    event: EventRecord | None = None

    @property
    def point(self) -> PathPoint:
        return self.leg.end if self.event is None else self.event.point


@dataclass(frozen=True)
class LoadPath:
    """A path as a document reads it. `loads` gives the value of each symbol at a point of a leg."""

    result: Result
    path: Path
    legs: Sequence[PathLeg]
    dimensions: Mapping[Symbol, Dimension]
    loads: Callable[[View, PathLeg, PathPoint], Mapping[Symbol, Expr]]

    def solution(self, point: PathPoint) -> Solution:
        return details_of(state_at(view_of(self.result), self.path, point))

    def elastic(self, factors: Mapping[LoadCase, Number]) -> Solution:
        """The forces under these factors if nothing yielded or went slack."""
        elasticity = self.path.elasticity
        every = dict.fromkeys(self.path.structure.cases, ZERO) | dict(factors)
        values: Forces = PathForces(every, [(factor, elasticity.elastic_forces[c]) for c, factor in every.items()])
        return Solution(self.path.structure, values, (), elasticity.strainless_fields)


def split_legs(path: Path, ends: Sequence[PathPoint], leg_of: Callable[[EventRecord], int]) -> list[PathLeg]:
    """`ends` has the point under the constant loads, and then each corner. `leg_of` is asked of the later events."""
    phases, legs = iter(path.phases), []
    point = path.phases[0].response.start if path.phases else ends[0]
    held = sum(phase.response.case == CONSTANT for phase in path.phases)
    for number, end in enumerate(ends):
        legs.append(PathLeg(number, point, end, [], []))
        while (point.values is not end.values) if number else len(legs[0].phases) < held:
            legs[-1].phases.append(phase := next(phases))
            point = phase.end
        point = end
    for event in path.events:
        legs[0 if event.after < held else leg_of(event)].events.append(event)
    return legs


def path_rows(legs: Iterable[PathLeg]) -> list[PathRow]:
    """Each event and each corner, in order. The constant loads have a corner only if there are any."""
    return [PathRow(leg, event) for leg in legs for event in [*leg.events, None] if leg.number or leg.phases]


def written_equations(result: Result, model: Model) -> Equations | None:
    """Those of the frame with its loads as in `model`. None if they are too many, or it has other sections."""
    view, own = view_of(result), view_of(result).structure
    if is_large(result):
        return None
    try:
        structure = Structure(model, {s: value for s, value in own.number_field.point.items() if s in model.symbols})
    except SymframeError:
        return None
    numbers = {symbol: value for symbol, value in view.numbers.items() if symbol != own.model.load_symbol}
    equations = Equations(replace(view, structure=structure, numbers=numbers))
    names = [
        [(mode, place_name(view_of(each).structure, mode)) for mode in modes_along_members(each)]
        for each in (equations, result)
    ]
    return equations if names[0] == names[1] else None


def yielded(path: Path, leg: PathLeg) -> set[YieldMode]:
    """What deforms plastically along a leg: in its phases, or in a mechanism that a cable stops."""
    modes = {mode for phase in leg.phases for mode in phase.response.active.rates}
    modes |= {hinge.mode for event in leg.events for hinge in event.forms if hinge in event.closes}
    return {mode for mode in modes if not is_slack(path.structure, mode)}


def kinks_sentences(load_path: LoadPath, say: Phrases) -> Iterator[Text]:
    """What becomes of the rotation of a hinge that travels, if one does; and where span hinges are left in the end."""
    if any(not isinstance(phase.law, LinearPhase) for phase in load_path.path.phases):
        yield say("history.kinks")
    view = view_of(with_decimals(load_path.result, 20))
    kinks = [Hinge(view, each) for each in load_path.legs[-1].end.deformations if each.mode.in_span]
    if 0 < len(kinks) <= _MOST_KINKS:
        places = dict.fromkeys(hinge_place(hinge, say, located=True, article=True) for hinge in kinks)
        yield say("history.kinks_at", count=len(places), places=join_text(places, "; "))


# The displacements that are shown


class Displacement(NamedTuple):
    """One displacement of a node, or of the middle of a member."""

    place: str | FrameElement
    axis: int

    @property
    def symbol(self) -> Raw:
        return Raw("u", "u") if self.axis == X else Raw("v", "v")

    def read(self, solution: Solution) -> Number:
        if isinstance(self.place, str):
            return solution.displacements.get((self.place, self.axis), ZERO)
        return polyval(solution.lines(self.place)[0].beyond(HALF)[self.axis], HALF)

    def meaning(self, say: Phrases) -> Text:
        if isinstance(self.place, str):
            place = say("frame.load.node", node=node_name(self.place))
        else:
            place = say("history.middle", member=member_name(*self.place.nodes))
        return say(f"history.moves.{'x' if self.axis == X else 'y'}", name=Math(self.symbol), place=place)


def telling_displacements(load_path: LoadPath, points: Sequence[PathPoint]) -> list[Displacement]:
    """The greatest horizontal and vertical displacements at these points, less one that is slight beside the other."""
    structure, large = load_path.path.structure, is_large(load_path.result)
    if load_path.path.asymptote is not None:
        return []
    solutions = [load_path.solution(point) for point in [*points[: _MOST_SAMPLED - 1], *points[-1:]]]
    loaded = [e for e in structure.members if e.is_beam and (len(e.segments) > 1 or e.segments[0].free_moment)]
    settled = {(each.node, each.axis) for each in structure.model.imposed if isinstance(each, Settlement)}
    greatest = {}
    for axis in (X, Y):
        moves = [
            Displacement(node, axis)
            for node in structure.model.nodes
            if (node, axis) not in settled and not structure.is_undetermined((node, axis))
        ]
        moves += [Displacement(e, axis) for e in loaded if not large and not structure.slides(e, HALF, axis)]
        # Rounded, so that of two that are equal the first is taken.
        sizes = {move: float(f"{max(abs(float(move.read(s))) for s in solutions):.9g}") for move in moves}
        if sizes:
            move = max(sizes, key=lambda move: sizes[move] * (_NODE_PREFERENCE if isinstance(move.place, str) else 1))
            greatest[move] = sizes[move]
    return [move for move, size in greatest.items() if size > max(1e-12, max(greatest.values()) / 10)]


def displacements_sentence(moves: Sequence[Displacement], say: Phrases) -> Text | None:
    """What their letters stand for."""
    return say("equations.numbered", moments=[move.meaning(say) for move in moves]) if moves else None


# Tables


def corner_name(leg: PathLeg, say: Phrases) -> Text:
    """Such as [2]. A letter could be taken for a symbol."""
    return say("history.corner_name", n=leg.number)


def _at_one_point(rows: Iterable[PathRow | None]) -> list[list[PathRow]]:
    """A corner shares a line of a table with what happens as the next leg starts. A gap is an empty group."""
    groups: list[list[PathRow]] = []
    for row in rows:
        if row and groups and 0 < len(groups[-1]) < _MOST_IN_A_LINE and groups[-1][0].point is row.point:
            groups[-1].append(row)
        else:
            groups.append([row] if row else [])
    return groups


def _names(rows: Iterable[PathRow], say: Phrases) -> Text:
    return join_text(corner_name(row.leg, say) if row.event is None else str(row.event.number) for row in rows)


def load_columns(
    load_path: LoadPath, rows: Sequence[PathRow | None], say: Phrases, limit: int = CELL
) -> Iterator[list[object]]:
    """Each symbol's values, and the numbers that the model's values give. None leaves a gap."""
    result = load_path.result
    view = view_of(with_decimals(result))
    loads = [None if row is None else load_path.loads(view, row.leg, row.point) for row in rows]
    for symbol, dimension in load_path.dimensions.items():
        values = [None if each is None else each[symbol] for each in loads]
        yield column(result, symbol, values, dimension, limit)
        if len(load_path.dimensions) == 1:
            yield numbers_column(result, values, dimension, say("sequence.value"))


def path_events_table(
    load_path: LoadPath,
    rows: Sequence[PathRow | None],
    say: Phrases,
    caption: object = None,
    key: str = "",
    limit: int = CELL,
) -> Table:
    """The loads at each row, and what happens there."""
    view = view_of(with_decimals(load_path.result))

    def what(row: PathRow) -> Text:
        if row.event is None:
            return say("history.leg_ends", n=row.leg.number) if row.leg.number else say("happens.applied")
        event = Event(view, row.event)
        return event_clauses(event.forms, event.closes, say) if row.leg.number else what_happens(event, say)

    groups = _at_one_point(rows)
    has_corners = any(row is not None and row.event is None for row in rows)
    found = table(
        [say("history.point" if has_corners else "sequence.event"), *(_names(group, say) or GAP for group in groups)],
        *load_columns(load_path, [group[0] if group else None for group in groups], say, limit),
        [say("sequence.what"), *(join_text(map(what, group), "; ") or GAP for group in groups)],
        caption=caption,
        key=key,
    )
    return replace(found, align=f"l{'c' * (len(found.header) - 2)}l")


def force_columns(states: Sequence[State], modes: Iterable[YieldMode]) -> Iterator[list[object]]:
    """In decimals, the force at each of these critical sections in each state."""
    equations, structure = Equations(view_of(states[0])), view_of(states[0]).structure
    for mode in modes:
        values, dimension = [critical_force(s, mode) for s in states], FORCE if structure.is_axial(mode) else MOMENT
        yield column(states[0], section_at(equations, mode).force, values, dimension, 0)


def in_decimals(result: Result) -> Result:
    """For a table that is all in decimals."""
    return with_decimals(in_numbers_if_needed(result), 12)


def decimals_table(
    stub: Sequence[object], columns: Sequence[Sequence[object]], say: Phrases, *caption: object
) -> Table:
    """Of columns in decimals. If they are many, their units go in the caption, so that they fit side by side."""
    units: dict[Text, list[Text]] = {}
    if len(columns) > _MOST_WITH_UNITS:
        headings = [Text(heading) for heading, *_ in columns]  # each a name, and perhaps " (", a unit and ")"
        for heading in headings:
            if unit := Text(*heading[2:-1]):
                units.setdefault(unit, []).append(Text(heading[0]))
        columns = [[Text(heading[0]), *cells] for heading, (_, *cells) in zip(headings, columns, strict=True)]
    listed = join_text((say("history.unit_of", unit=unit, names=names) for unit, names in units.items()), "; ")
    words = Paragraph(*caption, units and say("history.units", units=listed)).text
    return table(stub, *columns, caption=words, align="lr")


def values_tables(
    load_path: LoadPath, rows: Sequence[PathRow], moves: Sequence[Displacement], say: Phrases
) -> Iterator[Table]:
    """The loads and forces; and the plastic deformations and displacements, in the same table if there is room."""
    result = in_decimals(load_path.result)
    view, structure, equations = view_of(result), view_of(result).structure, Equations(view_of(result))
    groups = _at_one_point(rows)
    stub = [say("history.point"), *(_names(group, say) for group in groups)]
    states = [state_at(view, load_path.path, first.point) for first, *_ in groups]
    loads = [load_path.loads(view, first.leg, first.point) for first, *_ in groups]
    modes = [] if is_large(result) else modes_along_members(result)
    forces = [column(result, s, [each[s] for each in loads], size, 0) for s, size in load_path.dimensions.items()]
    forces += force_columns(states, modes)
    deformations = []
    for mode in modes:
        if any(values := [plastic_deformation(state, mode) for state in states]):
            dimension = LENGTH if structure.is_axial(mode) else NUMBER
            deformations.append(column(result, section_at(equations, mode).rotation, values, dimension, 0))
    has_slack = bool(deformations) and any(hinge.kind == "slack" for state in states for hinge in state.hinges)
    for move in moves:
        values = [view(move.read(details_of(state)), structure.scale.displacement) for state in states]
        deformations.append(column(result, move.symbol, values, LENGTH, 0))
    peaks = modes and structure.spans and say("steps.history_spans")
    notes = has_slack and say("history.less_slack"), displacements_sentence(moves, say)
    if not deformations or len(forces) + len(deformations) <= _MOST_COLUMNS:
        yield decimals_table(stub, [*forces, *deformations], say, say("history.values"), peaks, *notes)
    else:
        yield decimals_table(stub, forces, say, say("history.forces"), peaks)
        yield decimals_table(stub, deformations, say, say("history.deformations"), *notes)


# The working of a leg


@dataclass(frozen=True, repr=False, eq=False)
class _LegPhase(Phase):
    """A phase in terms of its leg's parameter, which may fall as well as rise."""

    _along: LegParameter

    @property
    def parameter(self) -> Symbol:
        return self._along.symbol

    @cached_property
    def state(self) -> State:
        (symbol, origin, slope, unit), phase = self._along, self._details
        return state_at(self._view, phase.path, phase.law.at((symbolic_variable(symbol / unit) - origin) / slope))

    @cached_property
    def candidates(self) -> tuple[Candidate, ...]:
        found = []
        for candidate in Phase(self._view, self._details).candidates:
            if candidate.hinge is not None:
                event = details_of(candidate)._replace(load=self._along.at(details_of(candidate).load))
                found.append(Candidate(self._view, event, self._along.unit, candidate.governs, self._details))
        return tuple(found)


def fraction_parameter(result: Result) -> LegParameter:
    """That of the constant loads."""
    return LegParameter(fresh_symbol(result, "nu"))


def leg_working(
    load_path: LoadPath, leg: PathLeg, along: LegParameter, say: Phrases, full: bool, most: int
) -> Iterator[Block]:
    """What is known in each of the first phases, the unknowns in terms of the parameter, and what ends it."""
    view = view_of(load_path.result)
    equations = Equations(view)
    for record in leg.phases[:most]:
        phase = _LegPhase(view, record, along)
        before = next((event for event in leg.events if event.after == record.number - 1), None)
        opening = before and record is leg.phases[0] and Event(view, before)
        start = Paragraph(
            say("history.phase", n=record.number, what=yielding_phrase(phase.hinges, say)),
            opening and say("history.at_once", what=event_clauses(opening.forms, opening.closes, say)),
        )
        spans = sum(hinge.kind == "span" for hinge in phase.hinges)
        travels = phase.travelling and Paragraph(say("handout.travels", count=spans), say("steps.nonlinear")).text
        ends, loads = _ending(load_path, leg, phase, say)
        if not full:
            groups = [] if travels else phase_laws(phase, equations)
            limits = [state_strength(phase, h.force, hinge_section(equations, h).force) for h in phase.hinges]
            given = say("handout.with", limits=limits) if limits else say("handout.laws")
            yield Paragraph(start.text, travels, groups and given)
            if groups:
                yield Equation(*(equality_chain(*law) for group in groups for law in group))
            yield Paragraph(ends, Text(join_text(loads), "."))
            continue
        yield start
        yield from phase_knowns(phase, equations, say)
        yield from [Paragraph(travels)] if travels else phase_solution(phase, equations, say)
        # Past a root, what did not happen would be dear to find; and at a corner, a tie would be dear to prove.
        is_cut_short = record.end.cause != LOAD_REACHED and record is not leg.phases[-1]
        if is_cut_short and not (travels or _rests_on_roots(record)) and len(phase.candidates) > 1:
            yield Paragraph(say("history.candidates", load=along.symbol))
            yield candidates_table(phase, equations, say)
        yield Paragraph(ends)
        yield Equation(*loads)
        if positions := end_values(phase, equations, full=False)[1:]:
            yield Paragraph(say("steps.position", count=len(positions)))
            yield Equation(*positions)


def _rests_on_roots(phase: PhaseRecord) -> bool:
    numbers = (phase.response.load, *(hinge.amount for hinge in phase.response.start.deformations))
    return any(isinstance(number, Poly) for number in numbers)


def _ending(load_path: LoadPath, leg: PathLeg, phase: _LegPhase, say: Phrases) -> tuple[Text, list[Math]]:
    """The words that lead up to the loads at which a phase ends, and those loads."""
    record, view, along = details_of(phase), view_of(with_decimals(phase, _LONGEST_LOAD)), phase._along
    if found := next((event for event in leg.events if event.after == record.number), None):
        event = Event(view, found)
        words = say("history.ends", n=found.number, what=event_clauses(event.forms, event.closes, say))
    else:
        words = say("history.to_end" if record is leg.phases[-1] else "history.goes_on")
    loads = dict(load_path.loads(view, leg, record.end)) if leg.number else {}
    if along.symbol not in loads:
        loads = {along.symbol: view(along.at(record.end_load), along.unit)} | loads
    return words, [state_value(phase, s, value, load_path.dimensions.get(s, NUMBER)) for s, value in loads.items()]


def loads_in_line(loads: Mapping[Symbol, Expr]) -> Text:
    """Such as V = 3Mp/L, H = 0."""
    return join_text(state_short(symbol, value) for symbol, value in loads.items())
