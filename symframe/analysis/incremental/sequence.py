"""The results of the step-by-step method: a sequence with its events and phases, and the elastic state.

See "The step-by-step method" in docs/theory.md.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

from sympy import Dummy, Expr, Float, Rational, S, Symbol

from ...display import details_of
from ...errors import ModelError, SymframeError, UndecidedError, UnstableError
from ...exact.express import express
from ...exact.number import BITS, ONE, ZERO, Ball, Number
from ...exact.numerical import binary_fraction
from ...exact.polynomials import Poly
from ...model import Frame, GivenValues, checked_model
from ...model.frame import Quantity
from ...model.parts import Model
from ...notation.reading import expressions
from ...notation.reading.quantities import exact_quantity
from ...statics.cases import CONSTANT, GROWING
from ...statics.structure import Structure
from ...statics.symmetry import quick_proofs
from ...statics.yielding import PlasticDeformation
from ..interaction.polygons import PolygonName, solve_with_polygons, stretching_mechanism
from ..interaction.result import AxialMechanism
from ..limit.collapse import Collapse, CollapseKind, Optimum
from ..limit.greatest_load import optimum
from ..results.classes import Classified
from ..results.conditions import solve_with_conditions
from ..results.mechanism import AxialHinge, Hinge, Mechanism, hinges_in_order
from ..results.places import fresh_symbols
from ..results.result import Result, View, compare_to_scaled, symbolic_load, symbolic_variable
from ..results.state import Solution, State
from .linear import LinearPhase, PossibleEvent
from .path import EventRecord, Path, PhaseRecord, elastic_path, follow_path
from .system import PathPoint, is_slack

EventKind: TypeAlias = Literal["forms", "leaves", "arrives", "closes", "applied", "corner"]
_KINDS: dict[str, EventKind] = {
    "leave": "leaves",
    "arrive": "arrives",
    "close": "closes",
    "taut": "closes",
    "load": "applied",
}
_FLOAT_ROUNDING = Rational(1, 2**50)  # relative: at least four units in a float's last place
_FINE_DIGITS = 30


def state_at(view: View, path: Path, point: PathPoint) -> State:
    """The public state at a point of a path."""
    return State(view, solution_at(path, point))


def solution_at(path: Path, point: PathPoint) -> Solution:
    """The forces and deformations there."""
    structure, deformations, peaks = path.structure, point.deformations, list(point.peaks.values())
    sections = [PlasticDeformation(mode, ZERO) for mode in point.at_limit if not is_slack(structure, mode)]
    turned = {deformation.mode for deformation in deformations}
    fresh = [hinge for hinge in (*sections, *peaks) if hinge.mode not in turned]
    strainless = path.elasticity.strainless_fields
    solution = Solution(structure, point.values, (), strainless, path.elasticity, deformations, fresh, peaks=peaks)
    if path.asymptote is not None and point is path.asymptote.point:
        solution = replace(solution, unbounded=path.asymptote.mechanism, undetermined=path.asymptote.loose)
    return solution


def _hinges_at(view: View, deformations: Iterable[PlasticDeformation], point: PathPoint) -> tuple[Hinge, ...]:
    """The public hinges. One at a section has what it has turned on the other facets of its polygon too."""
    place, given = view.structure.place, list(deformations)
    modes = {each.mode for each in given}
    places = set(map(place, modes))
    others = [point.deformation(mode) for mode in point.accumulated if mode not in modes and place(mode) in places]
    return hinges_in_order(view, [*others, *given], point.values)


@dataclass(frozen=True, repr=False, eq=False)
class Event(Result):
    """A load at which something yields or stops yielding.

    Examples
    --------
    >>> import symframe as sf
    >>> event = sf.sequence(sf.example("portal_fixed")).events[0]
    >>> event.load, [hinge.name for hinge in event.forms]
    (80*Mp/(33*L), ['e'])
    """

    _details: EventRecord

    @cached_property
    def load(self) -> Expr:
        """The value of the growing load. Zero for whatever happens before that starts to grow."""
        return self._view(self._details.point.values[GROWING], self._view.structure.scale.load)

    @cached_property
    def fraction(self) -> Expr:
        """How much of the constant loads is on: 1 once the load grows."""
        return self._view(self._details.point.values[CONSTANT])

    @cached_property
    def forms(self) -> tuple[Hinge, ...]:
        """The hinges that form, the bars that yield and the cables that go slack."""
        return self._hinges(self._details.forms, at_corners=False)

    @cached_property
    def closes(self) -> tuple[Hinge, ...]:
        """Those that stop yielding, and the cables that tighten."""
        return self._hinges(self._details.closes, at_corners=False)

    @cached_property
    def corners(self) -> tuple[Hinge, ...]:
        """With `interaction`, the hinges that reach, pass or leave a corner of their polygon, and go on yielding."""
        return self._hinges([*self._details.closes, *self._details.forms], at_corners=True)

    def _hinges(self, deformations: list[PlasticDeformation], at_corners: bool) -> tuple[Hinge, ...]:
        record, place = self._details, self._view.structure.place
        chosen = [each for each in deformations if (place(each.mode) in record.corners) == at_corners]
        return _hinges_at(self._view, chosen, record.point)

    @cached_property
    def state(self) -> State:
        """The forces, displacements and plastic rotations at this load."""
        return state_at(self._view, self._details.path, self._details.point)

    @property
    def unique(self) -> bool:
        """False once hinges could share their rotations in other ways. The forces are the same in all of them."""
        return self._details.unique


@dataclass(frozen=True, repr=False, eq=False)
class Candidate(Result):
    """One thing that could end a phase, and the load at which it would.

    Attributes
    ----------
    governs : bool
        Whether it does end the phase.

    Examples
    --------
    >>> import symframe as sf
    >>> first = sf.sequence(sf.example("portal_fixed")).phases[0].candidates[0]
    >>> first.kind, first.hinge.name, first.load, first.governs
    ('forms', 'e', 80*Mp/(33*L), True)
    """

    _details: PossibleEvent
    _unit: Expr
    governs: bool
    _phase: PhaseRecord

    @property
    def kind(self) -> EventKind:
        """`forms` or `closes`; `leaves` or `arrives`, of a span hinge and a joint; `applied`, of the constant loads.

        With `interaction` it may be `corner`: a hinge reaches or leaves a corner of its polygon.
        """
        (kind, mode, _), place = self._details.function, self._view.structure.place
        if kind in ("limit", "peak", "close") and place(mode) in map(place, self._phase.yielding - {mode}):
            return "corner"
        return _KINDS.get(kind, "forms")

    @cached_property
    def hinge(self) -> Hinge | None:
        """The hinge, bar or cable that it concerns. None for `applied`."""
        (kind, mode, end), load, x = self._details
        if kind == "load":
            return None
        if mode.in_span and x is None:
            x = end * ONE
        law = self._phase.law
        forces = law.values(load) if isinstance(law, LinearPhase) else self._phase.end.values
        return hinges_in_order(self._view, [PlasticDeformation(mode, ZERO, x)], forces)[0]

    @cached_property
    def load(self) -> Expr:
        """The value of its phase's `parameter` at which it would happen."""
        return self._view(self._details.load, self._unit)


@dataclass(frozen=True, repr=False, eq=False)
class Phase(Result):
    """A range of load over which the same hinges yield.

    Examples
    --------
    >>> import symframe as sf
    >>> phase = sf.sequence(sf.example("portal_fixed")).phases[1]
    >>> phase.start, phase.end, [hinge.name for hinge in phase.hinges]
    (80*Mp/(33*L), 172*Mp/(67*L), ['e'])
    """

    _details: PhaseRecord

    @property
    def constant(self) -> bool:
        """Whether it is the constant loads that are being applied."""
        return self._details.response.case == CONSTANT

    @property
    def parameter(self) -> Symbol:
        """What rises: the load symbol, or the fraction of the constant loads."""
        return fresh_symbols(self._view.structure, ["nu"], positive=True)[0] if self.constant else self.load_symbol

    @cached_property
    def start(self) -> Expr:
        """The first value of `parameter`."""
        return self._view(self._details.response.load, self._unit)

    @cached_property
    def end(self) -> Expr:
        """The last value of `parameter`."""
        return self._view(self._details.end_load, self._unit)

    @property
    def travelling(self) -> bool:
        """Whether a span hinge moves, so that the phase is not linear in the load."""
        return not isinstance(self._details.law, LinearPhase)

    @cached_property
    def hinges(self) -> tuple[Hinge, ...]:
        """What yields or is slack, as it stands at the start."""
        start = self._details.response.start
        return _hinges_at(self._view, map(start.deformation, self._details.yielding), start)

    @cached_property
    def state(self) -> State:
        """The state in terms of `parameter`, from `start` to `end`."""
        phase, structure = self._details, self._view.structure
        shown = self.parameter if self.constant else structure.model.load_symbol / structure.scale.load
        view = self._view if self.constant else _view_within(self._view, phase, shown)
        if not self.travelling:
            return state_at(view, phase.path, phase.law.at(symbolic_variable(shown)))
        # A root needs a point at which to be isolated, so the load is a symbol with a value inside the phase.
        load = Dummy("load", positive=True)
        structure.number_field.point[load] = express(binary_fraction(phase.response.load, phase.end_load))
        view = replace(view, stand_ins={load: shown})
        return state_at(view, phase.path, phase.law.at(structure.number_field(load)))

    @cached_property
    def candidates(self) -> tuple[Candidate, ...]:
        """What was compared, lowest load first. While hinges travel, only what came first has a load."""
        phase, law, end = self._details, self._details.law, self._details.end
        if isinstance(law, LinearPhase):
            events = sorted(law.possible_events(), key=lambda event: float(event.load))
            found = [Candidate(self._view, event, self._unit, self._governs(event), phase) for event in events]
            if self._view.structure.plain is self._view.structure:
                return tuple(found)
            first: dict[object, Candidate] = {}  # a place meets its polygon on one facet before any other
            for candidate, ((kind, mode, side), _, _) in zip(found, events, strict=True):
                first.setdefault((kind, self._view.structure.place(mode)[:2], side), candidate)
            return tuple(first.values())
        if end.cause is None:
            return ()
        x = None
        if end.cause.kind in ("peak", "close") and end.cause.mode in end.peaks:
            x = end.peaks[end.cause.mode].x
        return (Candidate(self._view, PossibleEvent(end.cause, phase.end_load, x), self._unit, True, phase),)

    def _governs(self, event: PossibleEvent) -> bool:
        end, end_load = self._details.end, self._details.end_load
        if event.function.kind == "peak":  # the path has proved which peaks yield, and two roots are dear to compare
            return event.function.mode in end.peaks and not Ball.of(event.load, BITS) - end_load
        return bool(event.function == end.cause or event.load == end_load)

    @cached_property
    def event(self) -> Event | None:
        """The event that ends it. There is none if only the constant loads end, and nothing forms or closes."""
        record = self._details.event
        return None if record is None else Event(self._view, record)

    @property
    def _unit(self) -> Expr:
        return S.One if self.constant else self._view.structure.scale.load


@dataclass(frozen=True, repr=False, eq=False)
class Sequence(Classified):
    """The frame's history, from no load to collapse.

    Examples
    --------
    >>> import symframe as sf
    >>> result = sf.sequence(sf.example("portal_fixed"))
    >>> result.load, [event.forms[0].name for event in result.events]
    (3*Mp/L, ['e', 'd', 'c', 'a'])
    """

    _details: Path

    @cached_property
    def events(self) -> tuple[Event, ...]:
        """The events, in rising order. The last is the collapse."""
        return tuple(Event(self._view, record) for record in self._details.events)

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        """The ranges of load between the events, those of the constant loads first."""
        return tuple(Phase(self._view, record) for record in self._details.phases)

    @property
    def load(self) -> Expr:
        """The collapse load."""
        return self.events[-1].load

    @property
    def final(self) -> State:
        """The state at collapse."""
        return self.events[-1].state

    @cached_property
    def mechanism(self) -> Mechanism:
        """The collapse mechanism."""
        return Mechanism(self._view, tuple(self._details.mechanism), self._details.events[-1].point.values[GROWING])

    @property
    def hinges(self) -> tuple[Hinge, ...]:
        """The hinges of the mechanism."""
        return self.mechanism.hinges

    @property
    def kind(self) -> CollapseKind:
        """`complete`, `partial` or `overcomplete`, as for `collapse`."""
        return self._direct.kind

    @property
    def unique(self) -> bool:
        """False if simultaneous hinges left a choice of rotations: then the first that can turn does so."""
        return self.events[-1].unique

    @cached_property
    def _direct(self) -> Collapse:
        return Collapse(self._view, optimum(self._view.structure))

    def _hinges_with_states(self) -> Iterator[tuple[Hinge, State]]:
        yield from ((hinge, event.state) for event in self.events for hinge in event.forms)
        yield from ((hinge, self.final) for hinge in self.mechanism.hinges)

    def verify(self) -> bool:
        """Check that the direct method finds the same load, and that both its bounds hold exactly.

        Returns
        -------
        bool
            True.

        Raises
        ------
        SymframeError
            If a check fails. The message says which.

        Examples
        --------
        >>> import symframe as sf
        >>> sf.sequence(sf.example("portal_fixed")).verify()
        True
        """
        structure, final = self._view.structure, self._details.events[-1].point
        gap = details_of(self._direct).load - final.values[GROWING]
        if structure.number_field.is_lazy or isinstance(gap, Poly):
            # Lazy numbers, and roots of two systems, are dear to compare. Each is proved to be the collapse load
            # by its own field and mechanism, and so they are equal. The path has already proved the ties in its
            # field, with the help of its history: one that has no quick proof afresh is left to the enclosure.
            places = {mode: hinge.x for mode, hinge in final.peaks.items()}
            with quick_proofs(structure):
                Optimum(structure, final.values, self._details.mechanism, places).check()
            gap = Ball.of(gap, 4 * BITS)
        if gap:
            raise SymframeError(f"The two methods disagree: {self.load} and {self._direct.load}.")
        return self._direct.verify()

    def state(self, load: object) -> State:
        """Find the state at any load from zero to collapse.

        Parameters
        ----------
        load : number, text or expression
            The value of the growing load, in numbers or in the frame's other symbols. A float that is within its own
            rounding of an event's load stands for that load.

        Returns
        -------
        State

        Raises
        ------
        ModelError
            If the load is not between zero and the collapse load, or holds a symbol that the frame has not.
        UndecidedError
            If it cannot be told in which phase the load lies.

        Examples
        --------
        >>> import symframe as sf
        >>> sf.sequence(sf.example("fixed_beam")).state("14*Mp/L**2").moment("a", "b")
        -Mp
        """
        view, model, unit = self._view, self._view.structure.model, self._view.structure.scale.load
        try:
            typed = given = read_load(model, load, "Each of .phases has its state in terms of the load.")
        except ModelError:  # an event's own load may be longer than any that is typed
            if event := next((event for event in reversed(self.events) if event.load == load), None):
                return event.state
            raise
        if (event := self._event_rounded_to(load)) is not None:
            return event.state
        if view.digits is not None and exact_quantity(self.load, "load") == given:
            return self.final  # the digits shown may have been rounded up
        if view.replaced:  # an event's own load is known by its form, which is quicker than comparing it
            for event in reversed(self.events):
                if given and view.unspelt(event.load) == given:
                    return event.state
        if view.numbers:  # as a multiple of the unit, it holds at the point where symbols are compared
            given = (given / unit).xreplace(view.numbers) * unit
        if (state := self._state_at(given)) is None:
            raise ModelError(f"load: {typed} is not between 0 and the collapse load, {self.load}.")
        return state

    def _event_rounded_to(self, load: object) -> Event | None:
        """The event whose load a float, or a formula with floats, gives to within a few units in the last place."""
        written = Float(load) if isinstance(load, float) else load
        if not isinstance(written, Expr) or not (floats := written.atoms(Float)):
            return None
        exact = exact_quantity(written.xreplace({each: Rational(each) for each in floats}), "load")
        scaled = (exact / self._view.structure.scale.load).xreplace(self._view.point).evalf(_FINE_DIGITS)
        if not scaled.is_Float:
            return None
        gaps = {event: abs(value / scaled - 1) for event, value in self._fine_loads.items() if value.is_Float}
        nearest = min(gaps, key=gaps.__getitem__, default=None)
        return nearest if nearest is not None and gaps[nearest] <= _FLOAT_ROUNDING else None

    @cached_property
    def _fine_loads(self) -> dict[Event, Expr]:
        """The scaled load of each event, last first, to more digits than a float has."""
        view = View(self._view.structure, self._view.assumptions, _FINE_DIGITS, self._view.point)
        return {event: view(details_of(event).point.values[GROWING]) for event in reversed(self.events)}

    def _state_at(self, load: Expr) -> State | None:
        view, path, scale = self._view, self._details, self._view.structure.scale
        exact_view = View(view.structure, view.assumptions)
        for event in reversed(path.events):  # a root is known by its form, which is quicker than comparing it
            value = event.point.values[GROWING]
            if isinstance(value, Poly) and view.unspelt(exact_view(value, scale.load)) == load:
                return state_at(view, path, event.point)
        for phase in (phase for phase in path.phases if phase.response.case == GROWING):
            if load == 0:
                return state_at(view, path, phase.response.start)
            if compare_to_scaled(view, load, ZERO, scale.load) < 0:
                return None
            order = compare_to_scaled(view, load, phase.end_load, scale.load)
            if order == 0:
                return state_at(view, path, phase.end)
            if order < 0:
                point = _point_inside(phase, scale(load, scale.load))
                return state_at(_view_within(view, phase, load / scale.load), path, point)
        return None


@dataclass(frozen=True, repr=False, eq=False)
class PolygonSequence(Sequence):
    """A history with every beam limited by a polygon of moment and axial force. Its hinges stretch as they turn.

    Attributes
    ----------
    interaction : {"linear", "EC3"}
        Which polygon.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.Frame(Mp=12, Np=48, EI=1000)
    >>> frame.nodes(a=(0, 0), b=(2, 0), c=(4, 0))
    >>> frame.members("a", "b", "c")
    >>> frame.supports(a="fixed", c="roller")
    >>> frame.point_load("b", Fy="-P")
    >>> frame.point_load("c", Fx="-P")
    >>> [(event.load, event.forms[0].force) for event in sf.sequence(frame, interaction="linear").events]
    [(12, -9), (144/11, 96/11)]
    """

    interaction: PolygonName

    @cached_property
    def mechanism(self) -> AxialMechanism:
        """The collapse mechanism."""
        return stretching_mechanism(self._view, self._details.mechanism, self._details.events[-1].point.values)

    @property
    def hinges(self) -> tuple[AxialHinge, ...]:
        """The hinges of the mechanism."""
        return self.mechanism.hinges


def _view_within(view: View, phase: PhaseRecord, load: Expr) -> View:
    """The view of a state at a scaled load inside a phase. It refuses values that would move the load out."""
    return replace(view, phase=(load, phase.response.load, phase.end_load))


def read_load(model: Model, load: object, advice: str) -> Expr:
    """A value of the growing load, in numbers or in the frame's other symbols."""
    given = exact_quantity(load, "load")
    if not given.free_symbols <= model.symbols - {model.load_symbol}:
        raise ModelError(f"load: give a value, not {given}. {advice}")
    return given


def _point_inside(phase: PhaseRecord, load: Number) -> PathPoint:
    """A travelling hinge is followed at the frame's own values, at which the load must lie in the phase too."""
    if not isinstance(phase.law, LinearPhase) and not phase.response.load < load < phase.end_load:
        raise UndecidedError("load: these values move it into another phase. Analyse frame.subs(...) with them.")
    return phase.law.at(load)


def sequence_of(model: Model) -> Sequence:
    """The sequence of a checked model."""
    path, conditions = solve_with_conditions(model, follow_path)
    return Sequence(View(path.structure, conditions), path)


def polygon_sequence(model: Model, name: PolygonName) -> PolygonSequence:
    """The same under polygons. If it cannot be had without an EA, beams take that of their sections."""
    try:
        path, conditions = solve_with_polygons(model, name, follow_path)
    except ModelError:
        members = tuple(
            replace(m, EA=m.E * m.section.A) if m.section and m.E and not m.EA else m for m in model.members
        )
        if members == model.members:
            raise
        path, conditions = solve_with_polygons(replace(model, members=members), name, follow_path)
    return PolygonSequence(View(path.structure, conditions), path, name)


def elastic(frame: Frame, *, load: Quantity | None = None, values: GivenValues = None) -> State:
    """Find the forces and displacements as if nothing yields: in terms of the load, or at one value of it.

    Parameters
    ----------
    frame : Frame
        It needs stiffnesses, but no strengths.
    load : number, text or expression, optional
        The value of the growing load. For a frame loaded in plain numbers, `load=1` is those loads as they stand.
        Cables go slack and tighten on the way to it. With no value, those slack as it starts to grow are left out.
    values : dict, optional
        Values for symbols, beside the frame's own. They settle which cables are slack; the answer stays in symbols.

    Returns
    -------
    State

    Raises
    ------
    ModelError
        If the frame or an argument is not valid.
    UnstableError
        If the frame is a mechanism, or slack cables make it one by `load`.
    UndecidedError
        If the answer depends on values that are not given.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.elastic(sf.example("fixed_beam")).moment("a", "b")
    -L**2*q/12
    >>> sf.elastic(sf.example("fixed_beam"), load=6).moment("a", "b")
    -L**2/2
    """
    model = checked_model(frame, values)
    if load is not None:
        return elastic_at(model, read_load(model, load, "Leave it out for the state in terms of the load."))
    path, conditions = solve_with_conditions(model, elastic_path)
    assert path.elastic is not None
    return state_at(View(path.structure, conditions), path, path.elastic.at(symbolic_load(path.structure)))


def elastic_at(model: Model, load: Expr) -> State:
    """The elastic state of a checked model at one load."""
    if expressions.sign(load, model.values) not in (0, 1):
        raise ModelError(f"load: give a value that is zero or positive, not {load}.")

    def follow(structure: Structure) -> Path:
        return elastic_path(structure, structure.scale(load, structure.scale.load))

    path, conditions = solve_with_conditions(model, follow)
    view, scale = View(path.structure, conditions), path.structure.scale
    point = path.phases[-1].end if path.elastic is None else path.elastic.at(ZERO)
    if path.mechanism:
        reached = point.values[GROWING]
        compare_to_scaled(view, load, reached, scale.load)  # it is undecided if the symbols could put the load below
        raise UnstableError(
            f"Cables go slack and leave a mechanism at {model.load_symbol} = {view(reached, scale.load)}. "
            'Give a lower load, add a member, or use kind = "bar".'
        )
    return state_at(view, path, point)
