"""Paths that are not proportional: any sequence of straight legs, and unloading.

Each leg is the step-by-step method, started from the plastic deformations that the last one left. See "Load paths" in
docs/theory.md, and Neal, *The Plastic Methods of Structural Analysis*, on repeated loading.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from operator import neg
from typing import Any, NamedTuple

from sympy import Expr, S, Symbol, factor_terms

from ...errors import ModelError, UnstableError, comma_list, quote
from ...exact.number import ONE, ZERO, Number, Q
from ...model import Frame, GivenValues, checked_model
from ...model.cases import Case, own_case, read_case, under_cases
from ...model.frame import Quantity, draft_of, frame_with_cases
from ...model.parts import with_magnitudes
from ...model.validation import require_cases_fit
from ...notation.numbers import is_brief, to_decimals
from ...notation.reading import expressions
from ...notation.reading.quantities import QuantityReader, as_list
from ...statics.cases import CONSTANT, GROWING, Leg, LoadCase
from ...statics.structure import Structure
from ...statics.yielding import ValidityCondition
from ..limit.greatest_load import no_collapse_error
from ..results.conditions import ValidityConditions, solve_with_conditions, suggest_naming
from ..results.mechanism import Hinge, hinges_in_order
from ..results.places import place_name
from ..results.result import Result, View, view_of
from ..results.state import CaseState, State
from .path import EventRecord, Path, PathFollower
from .sequence import read_load, solution_at
from .system import PathForces, PathPoint

MOST_CORNERS = 10_000
_UNLOADING = LoadCase("unloading")


class Step(NamedTuple):
    """One leg of a history: it adds `size` times a case. That is None if the loads stay as they are."""

    case: LoadCase | None
    size: Number


@dataclass(frozen=True)
class Trace:
    """A path that has been followed. `ends` has the point at each corner, and `legs` the leg of each event."""

    path: Path
    start: PathPoint  # under the constant loads
    ends: list[PathPoint]
    legs: list[int]
    steps: Sequence[Step]
    corners: Sequence[Case]

    @property
    def structure(self) -> Structure:
        return self.path.structure

    def validity_conditions(self) -> Iterator[ValidityCondition]:
        return self.path.validity_conditions()

    def loads(self, view: View, leg: int, point: PathPoint) -> dict[Symbol, Expr]:
        """The value of each symbol at a point of a leg, or before the first."""
        (case, size), after = self.steps[leg], self.corners[leg]
        before = self.corners[leg - 1] if leg else dict.fromkeys(after, S.Zero)
        share = (
            ZERO
            if case is None
            else (point.values[case] - (self.ends[leg - 1] if leg else self.start).values[case]) / size
        )
        exact, spelling = View(view.structure, view.assumptions), view.structure.model.spelling
        return {
            spelling.get(symbol, symbol): _between(view, before[symbol], after[symbol], share, exact)
            for symbol in after
        }


def _between(view: View, before: Expr, after: Expr, share: Number, exact: View) -> Expr:
    """In one piece if the two are multiples of one unit, so that a long share is written only once."""
    size = factor_terms(after or before)
    unit = size.as_independent(*size.free_symbols, as_Add=False)[1] if size.free_symbols else S.One
    first, last = factor_terms(before) / unit, factor_terms(after) / unit
    if first.is_number and last.is_number:
        number = view.structure.number_field
        return view(number(first) * (1 - share) + number(last) * share, unit)
    return view.finish(factor_terms(before + exact(share, after - before)))


def _follow_steps(structure: Structure, steps: Sequence[Step], corners: Sequence[Case]) -> Trace:
    structure.require_strength()
    follower = PathFollower(structure)
    list(follower.follow(leg for leg in structure.legs if leg.case == CONSTANT))
    trace = Trace(follower.path, follower.point, [], [0] * len(follower.path.events), steps, corners)
    elastic = {frozenset(dict.fromkeys(corners[0], S.Zero).items()): follower.point}  # visited since the last yielding
    for number, ((case, size), corner) in enumerate(zip(steps, corners, strict=True)):
        key, factors = frozenset(corner.items()), dict(follower.point.values.factors)
        if trace.path.asymptote is not None:
            raise UnstableError(
                f"leg {number - 1} (counting from 0): it ends at a collapse that is reached only in the limit, as the "
                "rotations grow without bound, so no path goes on from there. Bring that corner in."
            )
        if case in structure.cases:
            count = len(trace.path.phases)
            leg = Leg(case, factors, factors[case] + size)
            if not follower.follow_to_corner(leg, elastic.get(key)):
                trace.ends.append(follower.point)
                raise _beyond_collapse(trace, number, leg)
            if any(phase.response.active.rates for phase in trace.path.phases[count:]):
                elastic.clear()
        elastic[key] = follower.point
        trace.ends.append(follower.point)
        trace.legs.extend([number] * (len(trace.path.events) - len(trace.legs)))
    return trace


def _briefly(symbol: Symbol, value: Expr) -> str:
    return f"{symbol} = {value}" if is_brief([value]) else f"{symbol} ≈ {to_decimals(value)}"


def _beyond_collapse(trace: Trace, number: int, leg: Leg) -> UnstableError:
    structure, point = trace.structure, trace.ends[-1]
    assert leg.end is not None
    needs = [*trace.validity_conditions(), leg.end - point.values[leg.case]]
    view = View(structure, ValidityConditions(structure, lambda: needs))  # undecided unless values settle it
    reached = ", ".join(_briefly(symbol, value) for symbol, value in trace.loads(view, number, point).items())
    wanted = ", ".join(f"{symbol} = {value}" for symbol, value in trace.corners[number].items())
    places = comma_list(place_name(structure, hinge.mode) for hinge in sorted(trace.path.mechanism))
    return UnstableError(
        f"leg {number} (counting from 0): the frame collapses at {reached}, on the way to {wanted}. "
        f"It yields at {places}. Bring that corner in."
    )


@dataclass(frozen=True, repr=False, eq=False)
class HistoryEvent(Result):
    """A point of a load path at which something yields or stops yielding.

    Examples
    --------
    >>> import symframe as sf
    >>> event = sf.history(sf.example("fixed_beam"), [{"q": "14*Mp/L**2"}, {"q": 0}]).events[0]
    >>> event.leg, event.loads, [hinge.name for hinge in event.forms]
    (0, {q: 12*Mp/L**2}, ['a', 'b'])
    """

    _details: EventRecord
    _trace: Trace

    @property
    def leg(self) -> int:
        """Its leg, from 0. The constant loads are in the first, and what closes at a corner is in the next."""
        return self._trace.legs[self._details.number - 1]

    @property
    def loads(self) -> dict[Symbol, Expr]:
        """The value of each of the path's symbols."""
        return self._trace.loads(self._view, self.leg, self._details.point)

    @cached_property
    def fraction(self) -> Expr:
        """How much of the constant loads is on: 1 once the path starts."""
        point = self._details.point
        return self._view(point.values[CONSTANT]) if self._trace.start.values[CONSTANT] else S.One

    @cached_property
    def forms(self) -> tuple[Hinge, ...]:
        """The hinges that form, the bars that yield and the cables that go slack."""
        return hinges_in_order(self._view, self._details.forms, self._details.point.values)

    @cached_property
    def closes(self) -> tuple[Hinge, ...]:
        """Those that stop yielding, and the cables that tighten."""
        return hinges_in_order(self._view, self._details.closes, self._details.point.values)

    @cached_property
    def state(self) -> State:
        """The forces, displacements and plastic rotations there."""
        return CaseState(self._view, solution_at(self._details.path, self._details.point), self.loads)


@dataclass(frozen=True, repr=False, eq=False)
class History(Result):
    """The frame along a path of loads, from no load through each corner in turn.

    Examples
    --------
    >>> import symframe as sf
    >>> path = sf.history(sf.example("fixed_beam"), [{"q": "14*Mp/L**2"}, {"q": 0}])
    >>> [state.moment("a") for state in path.states]
    [-Mp, Mp/6]
    """

    _details: Trace

    @cached_property
    def states(self) -> tuple[State, ...]:
        """One for each corner."""
        trace, view = self._details, self._view
        return tuple(
            CaseState(view, solution_at(trace.path, point), trace.loads(view, leg, point))
            for leg, point in enumerate(trace.ends)
        )

    @property
    def final(self) -> State:
        """The state at the last corner."""
        return self.states[-1]

    @property
    def unique(self) -> bool:
        """False if hinges that formed together could share their rotations in other ways. The forces are unique."""
        return self._details.path.unique

    @cached_property
    def events(self) -> tuple[HistoryEvent, ...]:
        """In order. A limit that is only touched at a corner makes no event, unless it completes a mechanism."""
        return tuple(HistoryEvent(self._view, record, self._details) for record in self._details.path.events)


def corner_loads(result: History) -> list[dict[Symbol, Expr]]:
    """The value of each symbol at each corner."""
    trace = result._details
    return [trace.loads(view_of(result), leg, point) for leg, point in enumerate(trace.ends)]


def _read_path(frame: Frame, path: object, reader: QuantityReader) -> list[Case]:
    """Each corner as it was given. One of the frame's cases, by name, gives every symbol of those a value."""
    own, corners = draft_of(frame).cases, []
    if isinstance(path, Iterator):
        path = list(islice(path, MOST_CORNERS + 1))  # it may be endless
    if not (items := list(own) if path is None else as_list(path)):
        found = "; or give the frame cases" if path is None else f", not {quote(path)}"
        raise ModelError(f'history: give the corners in a list, as in [{{"P": 10}}, {{"P": 0}}]{found}.')
    if len(items) > MOST_CORNERS:
        raise ModelError(f"history: the path has too many corners; the limit is {MOST_CORNERS}.")
    for number, item in enumerate(items):
        where = f"corner {number}"
        if not isinstance(item, str | Mapping):
            raise ModelError(f'{where}: name the load that has this value, as in {{"P": 10}}, not {quote(item)}.')
        if not item:
            raise ModelError(f'{where}: it names no load, so each would keep its value. To unload, write {{"P": 0}}.')
        corners.append(own_case(own, item, where) if isinstance(item, str) else read_case(item, where, reader))
    return corners


def _steps(corners: Sequence[Case]) -> tuple[list[Step], dict[str, Case]]:
    """Legs in one direction share a case, so that cycles need no more than their first."""
    steps, names = [], dict[tuple[Expr, ...], LoadCase]()
    for before, after in zip([dict.fromkeys(corners[0], S.Zero), *corners], corners, strict=False):
        change = [factor_terms(after[symbol] - before[symbol]) for symbol in after]
        size = next((abs(value.as_coeff_Mul()[0]) for value in change if value != 0), None)
        if size is None:
            steps.append(Step(None, ZERO))
            continue
        direction = tuple(value / size for value in change)
        steps.append(Step(names.setdefault(direction, LoadCase(f"leg {len(steps)}")), Q(size.p, size.q)))
    return steps, {name: dict(zip(corners[0], direction, strict=True)) for direction, name in names.items()}


def history(
    frame: Frame, path: Iterable[Mapping[Any, Quantity] | str] | None = None, *, values: GivenValues = None
) -> History:
    """Follow a frame along a path of loads, with yield in either sense, and hinges that close and form again.

    Parameters
    ----------
    frame : Frame
        It needs strengths and stiffnesses. A load or an imposed deformation that holds none of the path's symbols is
        constant, and goes on first.
    path : list, optional
        The corners, joined by straight legs from no load. Each gives values to the loads' symbols, as in
        `{"P": 3, "H": -1}`, and a symbol that it leaves out keeps its last value. Or it names one of the frame's cases.
        By default the path goes through those, in their order.
    values : dict, optional
        Values for symbols, beside the frame's own. They settle the order of events; the answer stays in symbols.

    Returns
    -------
    History
        With the `states` at the corners, and the `events`.

    Raises
    ------
    ModelError
        If the frame or the path is not valid.
    UnstableError
        If a corner lies beyond collapse. The message names the leg, and the loads at which the frame collapses.
    UndecidedError
        If the order of events depends on values that are not given, or on a tie that cannot be proved.

    Examples
    --------
    >>> import symframe as sf
    >>> cycle = [{"q": "15*Mp/L**2"}, {"q": "-15*Mp/L**2"}]
    >>> sf.history(sf.example("fixed_beam"), cycle * 2).final.rotation("a")
    L*Mp/(8*EI)
    """
    reader = QuantityReader()
    given = _read_path(frame, path, reader)
    distinct = {frozenset(corner.items()): number for number, corner in reversed(list(enumerate(given)))}
    cases = {f"corner {number}": given[number] for number in sorted(distinct.values())}
    require_cases_fit(draft_of(frame), cases)
    whole = checked_model(frame_with_cases(frame, cases, reader, "history"), values)
    corners, last = [], dict.fromkeys((symbol for corner in given for symbol in corner), S.Zero)
    for corner in given:
        corners.append(last := last | corner)
    steps, directions = _steps(corners)
    model = under_cases(whole, directions, factored=False, named=last.keys())
    with suggest_naming(frame, last.keys(), "corner"):
        trace, conditions = solve_with_conditions(model, partial(_follow_steps, steps=steps, corners=corners))
    return History(View(trace.structure, conditions), trace)


# Unloading


@dataclass(frozen=True)
class Unloading:
    """A path up to the `loaded` point, which is after so many `events`, and back to the `end`."""

    path: Path
    loaded: PathPoint
    end: PathPoint
    phases: int
    events: int
    collapses: bool

    @property
    def structure(self) -> Structure:
        return self.path.structure

    def validity_conditions(self) -> Iterator[ValidityCondition]:
        return self.path.validity_conditions()

    def as_proportional(self, point: PathPoint) -> PathPoint:
        """A point of the way back, as one under what is left of the growing load."""
        factors = point.values.factors
        net = {**factors, GROWING: factors[GROWING] - factors[_UNLOADING], _UNLOADING: ZERO}
        return replace(point, values=PathForces(net, point.values.forces))


@dataclass(frozen=True, repr=False, eq=False)
class Residual(State):
    """The state that is left when the growing loads are taken off again. The constant loads stay on.

    Examples
    --------
    >>> import symframe as sf
    >>> state = sf.residual(sf.example("fixed_beam"))
    >>> state.loaded.load, state.loaded.moment("a"), state.moment("a")
    (16*Mp/L**2, -Mp, Mp/3)
    """

    _unloading: Unloading

    @cached_property
    def loaded(self) -> State:
        """The state from which it was unloaded."""
        return State(self._view, solution_at(self._unloading.path, self._unloading.loaded))

    @property
    def unique(self) -> bool:
        """False if hinges that formed together could share their rotations in other ways. The forces are unique."""
        return self._unloading.path.unique

    @cached_property
    def reverse_yield(self) -> tuple[Hinge, ...]:
        """What yields, or goes slack, on the way back. If nothing does, unloading is elastic."""
        events = self._unloading.path.events[self._unloading.events :]
        return hinges_in_order(
            self._view, {hinge.mode: hinge for event in events for hinge in event.forms}.values(), {}
        )


def unloading_of(state: Residual) -> Unloading:
    """The path there and back."""
    return state._unloading


def _load_and_unload(structure: Structure, load: Expr | None) -> Unloading:
    structure.require_strength()
    if load is None and not (structure.has(GROWING) or structure.imposes(GROWING)):
        raise no_collapse_error(structure)
    follower, scale = PathFollower(structure), structure.scale
    list(follower.follow(leg for leg in structure.legs if leg.case == CONSTANT))
    path, factors = follower.path, {**follower.point.values.factors, CONSTANT: ONE}
    if load is None:
        list(follower.follow([Leg(GROWING, factors, None)]))
    elif not follower.follow_to_corner(Leg(GROWING, factors, end := scale(load, scale.load))):
        reached = follower.point.values[GROWING]
        view = View(structure, ValidityConditions(structure, lambda: [*path.validity_conditions(), end - reached]))
        raise UnstableError(f"load: {load} is beyond the collapse load, {view(reached, scale.load)}. Give a lower one.")
    loaded, counts, collapses = follower.point, (len(path.phases), len(path.events)), load is None
    if _UNLOADING in structure.cases and not follower.follow_to_corner(
        Leg(_UNLOADING, dict(loaded.values.factors), loaded.values[GROWING])
    ):
        raise UnstableError("The frame collapses as it is unloaded. Lighten the constant loads.")
    return Unloading(path, loaded, follower.point, *counts, collapses)


def residual(frame: Frame, load: Quantity | None = None, *, values: GivenValues = None) -> Residual:
    """Find the residual forces and the permanent displacements, once the growing loads are taken off again.

    Parameters
    ----------
    frame : Frame
        It needs strengths and stiffnesses. Its constant loads stay on.
    load : number, text or expression, optional
        The value that the growing load reaches first. By default it is the collapse load, as the mechanism forms.
    values : dict, optional
        Values for symbols, beside the frame's own. They settle the order of events; the answer stays in symbols.

    Returns
    -------
    Residual
        A state, with the one that it was unloaded from and any reverse yield.

    Raises
    ------
    ModelError
        If the frame or the load is not valid.
    UnstableError
        If the load is beyond collapse, or as for `sequence`.
    NoCollapseError, UndecidedError
        As for `sequence`.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.residual(sf.example("fixed_beam"), "14*Mp/L**2").displacement("a", "b", at="L/2")[1]
    -L**2*Mp/(48*EI)
    """
    model = checked_model(frame, values)
    peak = None if load is None else read_load(model, load, "Leave it out to unload from collapse.")
    if peak is not None and expressions.sign(peak, model.values) not in (0, 1):
        raise ModelError(
            f"load: give a value that is zero or positive, not {peak}. To load the other way, use history."
        )
    loads = [replace(with_magnitudes(each, neg), case=_UNLOADING) for each in model.loads if not each.constant]
    imposed = [replace(each, amount=-each.amount, case=_UNLOADING) for each in model.imposed if not each.constant]
    both = replace(model, loads=(*loads, *model.loads), imposed=(*imposed, *model.imposed))
    found, conditions = solve_with_conditions(both, partial(_load_and_unload, load=peak))
    shown = copy(found.structure)  # the loads that undo the others are ours, and are in no table or drawing
    shown.model = model
    solution = solution_at(found.path, found.as_proportional(found.end) if _UNLOADING in shown.cases else found.end)
    if (asymptote := found.path.asymptote) is not None:
        solution = replace(solution, unbounded=asymptote.mechanism, undetermined=asymptote.loose)
    return Residual(View(shown, conditions), solution, found)
