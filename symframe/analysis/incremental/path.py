"""The path follower: event-to-event analysis along the legs of a load path, until a mechanism forms.

See "The step-by-step method" in docs/theory.md, and Neal, *The Plastic Methods of Structural Analysis*.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ...errors import UndecidedError
from ...exact.linear import Vector
from ...exact.number import ONE, ZERO, Number
from ...exact.programming import UnboundedRay
from ...progress import Progress
from ...statics.cases import GROWING, Leg
from ...statics.elasticity import Elasticity
from ...statics.elements import Limits
from ...statics.kinematics import exact_mechanism
from ...statics.structure import Structure
from ...statics.yielding import PlasticDeformation, ValidityCondition, YieldConstraints, YieldMode
from ..limit.greatest_load import no_collapse_error, optimum, overload_error, slack_cables_error
from .linear import LinearPhase, PhaseResponse, linear_phase
from .rates import ActiveHinges, Hints, choose_active_hinges
from .system import LOAD_REACHED, ElastoplasticSystem, PathForces, PathLost, PathPoint, is_slack
from .travelling import AsymptoticCollapse, ImmediateEvent, TravellingPhase

_MOST_KINKS = 4  # closed span hinges, after which they are summed
_MOST_HINTS = 40  # active sets to try at one point
_MOST_REDUNDANTS = 1200  # a grid of that size would take minutes and gigabytes: see docs/performance.md


@dataclass(frozen=True, eq=False, repr=False)
class EventRecord:
    """What forms and what closes at a point of the path, `after` so many phases. Events are numbered from 1."""

    path: "Path"
    number: int
    after: int
    point: PathPoint
    forms: list[PlasticDeformation]
    closes: list[PlasticDeformation]
    unique: bool
    corners: frozenset[YieldMode]  # the places that go on yielding, but on other facets of their polygons


@dataclass(frozen=True, eq=False, repr=False)
class PhaseRecord:
    """A phase of the path: its law, the point at which it ends, and what yields in it. Phases are numbered from 1."""

    path: "Path"
    number: int
    law: LinearPhase | TravellingPhase
    end: PathPoint
    yielding: frozenset[YieldMode]

    @property
    def response(self) -> PhaseResponse:
        return self.law.response

    @property
    def end_load(self) -> Number:
        return self.end.values[self.response.case]

    @property
    def event(self) -> EventRecord | None:
        """The event that ends it, unless only its leg ends."""
        return next((event for event in self.path.events if event.after == self.number), None)

    @property
    def is_asymptotic(self) -> bool:
        """Whether its end is a collapse that is reached only in the limit."""
        return self.path.asymptote is not None and self.end is self.path.asymptote.point


@dataclass(eq=False, repr=False)
class Path:
    """The record of a path, as far as it has been followed.

    limits: those under which it was followed
    mechanism: the collapse mechanism, and `asymptote` the collapse if that is only approached
    elastic: in an elastic analysis, the phase in which the last leg starts. It is given no end
    """

    structure: Structure
    elasticity: Elasticity
    limits: YieldConstraints
    phases: list[PhaseRecord] = field(default_factory=list)
    events: list[EventRecord] = field(default_factory=list)
    mechanism: list[PlasticDeformation] = field(default_factory=list)
    asymptote: AsymptoticCollapse | None = None
    elastic: LinearPhase | None = None

    @property
    def unique(self) -> bool:
        """False if hinges that formed together could share their rotations in other ways."""
        return all(event.unique for event in self.events)

    def validity_conditions(self) -> Iterator[ValidityCondition]:
        """What must stay true for the same events to come in the same order."""
        for phase in self.phases:
            yield from self._phase_conditions(phase)
        yield from (hinge.amount * hinge.mode.sign for hinge in self.mechanism)
        if self.elastic is not None:
            start = self.elastic.response.start
            yield from (self.elastic.rate[mode.number] for mode in start.at_limit)
            yield from (rate for mode, rate in self.elastic.rates.items() if not start.accumulated.get(mode))

    def _phase_conditions(self, phase: PhaseRecord) -> Iterator[ValidityCondition]:
        start, end = phase.response.start, phase.end
        yield phase.end_load - phase.response.load
        yield from self.limits.margins(end.values, end.peaks)
        yield from (-amount for mode, amount in end.accumulated.items() if is_slack(self.structure, mode))
        for mode in phase.response.active.rates:
            has_arrived = mode.in_span and mode not in end.peaks
            if not (is_slack(self.structure, mode) or has_arrived or phase.is_asymptotic):
                yield mode.sign * (end.deformation(mode).amount - start.deformation(mode).amount)
        for hinge in end.peaks.values():
            yield from (hinge.position, 1 - hinge.position)


def follow_path(structure: Structure) -> Path:
    """The whole path, from no load to collapse."""
    structure.require_strength()
    if not structure.has(structure.legs[-1].case):
        raise no_collapse_error(structure)
    if (count := structure.plain.indeterminacy) > _MOST_REDUNDANTS:
        raise UndecidedError(
            f"The frame has {count} redundants, and its hinges are followed one by one for at most {_MOST_REDUNDANTS}. "
            "Use collapse(frame) for the load and the mechanism, or analyse a part of the frame."
        )
    follower = PathFollower(structure)
    list(follower.follow(structure.legs))
    return follower.path


def elastic_path(structure: Structure, load: Number = ZERO) -> Path:
    """The path if the only limit is that cables cannot push: up to `load`, or with none up to its `elastic` phase."""
    cables = [[Limits(ZERO, None)] if section.is_cable else [] for section in structure.sections]
    follower = PathFollower(structure, YieldConstraints(structure.spans, cables, [], peaks=[]))
    *held, last = structure.legs
    list(follower.follow(held))
    if load:
        list(follower.follow([replace(last, end=load)]))
    else:
        follower.path.elastic = follower.tangent_phase(last)
    return follower.path


class PathFollower:
    """Follows a structure from no load, under its own yield constraints or other `limits`, and records its `path`."""

    def __init__(self, structure: Structure, limits: YieldConstraints | None = None) -> None:
        self._structure, self._system = structure, ElastoplasticSystem(structure, limits)
        self.path = Path(structure, self._system.elasticity, self._system.limits)
        unloaded = PathForces(structure.legs[0].start, Vector.sum([], len(structure.variables)))
        cables = frozenset(YieldMode(False, section.index, -1) for section in structure.sections if section.is_cable)
        self._point = PathPoint(unloaded, at_limit=cables)
        self._yielding: frozenset[YieldMode] = frozenset()  # in the last phase
        self._jumped: set[YieldMode] = set()  # what has moved since then, in a mechanism that a cable stopped
        self._span_hinges: dict[YieldMode, PlasticDeformation] = {}  # where each stands, or has just arrived
        self._unique = True
        self._may_collapse = False  # a leg that has an end

    def follow(self, legs: Iterable[Leg]) -> Iterator[PhaseRecord]:
        """Each phase in turn, to the end of these legs or to collapse. The caller may stop after any."""
        path, last_case = self.path, self._structure.legs[-1].case
        with Progress("sequence") as report, self._explain_lost_path():
            for leg in legs:
                while not path.mechanism and (leg.end is None or self._point.values[leg.case] != leg.end):
                    report(f"{len(path.events)} events, load {float(self._point.values[last_case]):.6g}")
                    if phase := self._next_phase(leg):
                        yield phase
                if leg.end is not None and not path.mechanism:
                    self._solve_rates(leg, self._first_hints())  # a mechanism may have formed just as the leg ends

    @property
    def point(self) -> PathPoint:
        """Where it has got to."""
        return self._point

    def follow_to_corner(self, leg: Leg, known: PathPoint | None = None) -> bool:
        """Follow a leg whose end may lie at collapse. False if it collapses before that.

        `known` is an earlier point under the same loads as its end, if nothing has yielded since.
        """
        path, self._may_collapse = self.path, True
        path.mechanism = []
        point, limits = self._point, self._system.limits
        if path.asymptote is not None and point is path.asymptote.point:  # it lists only the sections that turn
            reached = (mode for mode in limits.section_modes if not limits.violation(mode, point.values)[0])
            self._point = replace(point, at_limit=frozenset(reached))
        # In lazy numbers each term of a long value costs a proof.
        most = 1 if self._structure.number_field.is_lazy else _MOST_KINKS
        if len(point.closed_hinges) + len(point.carried) >= point.summed[0] + most:
            self._point = self._point.abbreviated()
        with Progress("history") as report, self._explain_lost_path():
            if known is not None:
                self._return_to(leg, known)
            while not path.mechanism and self._point.values[leg.case] != leg.end:
                report(f"{len(path.events)} events")
                self._next_phase(leg)
            if not path.mechanism and known is None and (self._point.at_limit or self._point.peaks):
                self._note_collapse_at_corner(leg)
        return bool(self._point.values[leg.case] == leg.end)

    def _return_to(self, leg: Leg, known: PathPoint) -> None:
        """The elastic range is convex, so the whole way is elastic. A limit met at the end needs no proof of a tie."""
        law = self._phase_law(leg, self._first_hints())
        if isinstance(law, LinearPhase) and not law.response.active.rates and leg.end is not None:
            peaks = {mode: hinge._replace(amount=ZERO) for mode, hinge in known.peaks.items()}
            values = PathForces(leg.factors(leg.end), known.values.forces)
            start = law.response.start
            self._record_phase(
                law, replace(start, values=values, peaks=peaks, at_limit=known.at_limit, cause=LOAD_REACHED)
            )

    def _note_collapse_at_corner(self, leg: Leg) -> None:
        """Record the hinges that complete a mechanism just as a leg ends. The next leg may still unload them."""
        point, jumped = self._point, set(self._jumped)
        self._solve_rates(leg, self._first_hints())
        self._point, self._jumped = point, jumped

    def tangent_phase(self, leg: Leg) -> LinearPhase:
        """The phase with which a leg starts from here, with no search for its end. No span may have a hinge."""
        with self._explain_lost_path():
            law = self._phase_law(leg, self._first_hints())
        assert isinstance(law, LinearPhase)
        return law

    @contextmanager
    def _explain_lost_path(self) -> Iterator[None]:
        try:
            yield
        except PathLost:
            optimum(self._structure)  # raises the better error if the frame never collapses
            raise UndecidedError(
                "The travelling hinges reach a tie so close that their path cannot be proved. Change a load or a "
                "strength slightly to break it. The collapse load is still given by collapse(frame)."
            ) from None

    # One phase

    def _first_hints(self) -> Hints:
        hints, cause = Hints(), self._point.cause
        if cause is not None and cause.kind == "close":
            hints.learn(cause)
        return hints

    def _next_phase(self, leg: Leg) -> PhaseRecord | None:
        """Follow and record one phase. None if the frame collapses instead."""
        hints = self._first_hints()
        for _ in range(_MOST_HINTS):
            if (law := self._phase_law(leg, hints)) is None:
                return None
            try:
                end = law.end()
            except ImmediateEvent as immediate:
                hints.learn(immediate.event)
                continue
            if end is None:
                raise no_collapse_error(self._structure)
            if isinstance(end, PathPoint):
                return self._record_phase(law, end)
            if leg.end is not None and end.point.values[leg.case] > leg.end:
                raise PathLost
            phase = self._record_phase(law, end.point)
            self.path.asymptote = end
            self._record_collapse(leg, end.mechanism, self._yielding)
            return phase
        raise PathLost

    def _phase_law(self, leg: Leg, hints: Hints) -> LinearPhase | TravellingPhase | None:
        """The law of the phase that starts here. None if the frame collapses instead."""
        if (active := self._solve_rates(leg, hints)) is None:
            return None
        response = PhaseResponse(self._system, active, leg)
        if (law := linear_phase(response)) is None:
            return TravellingPhase(response)
        if self._structure.number_field.is_lazy and self._turns_backwards(law):
            raise PathLost
        return law

    def _turns_backwards(self, law: LinearPhase) -> bool:
        """The hinges were chosen in enclosures, which take a rate that is small enough for zero."""
        return any(rate < 0 for mode, rate in law.rates.items() if not self._has_slack(mode, law.response.start))

    def _has_slack(self, mode: YieldMode, point: PathPoint) -> bool:
        return is_slack(self._structure, mode) and bool(point.accumulated.get(mode))

    def _solve_rates(self, leg: Leg, hints: Hints) -> ActiveHinges | None:
        """The active set, once any mechanism that a slack cable stops has run. None if a mechanism does not stop."""
        while True:
            point = self._point
            try:
                return choose_active_hinges(self._system, point, leg.case, hints, self._unique)
            except UnboundedRay as ray:
                trial = {key: key.sign * rate for key, rate in ray.direction.items() if isinstance(key, YieldMode)}
            places = {mode: hinge.position for mode, hinge in point.peaks.items()}
            if not (mechanism := exact_mechanism(self._structure, trial, places)):
                raise PathLost
            steps = [-point.accumulated[mode] / rate for mode, rate, _ in mechanism if rate * mode.sign < 0]
            if not steps:
                moving = {hinge.mode for hinge in mechanism}
                sections = (m for m in point.at_limit if m in moving or self._is_yielding(m, point))
                self._record_collapse(leg, mechanism, frozenset([*sections, *point.peaks]))
                return None
            self._run_mechanism(mechanism, min(steps))

    def _is_yielding(self, mode: YieldMode, point: PathPoint) -> bool:
        """Whether a mode at its limit counts: a cable with neither force nor slack does not."""
        return not is_slack(self._structure, mode) or self._has_slack(mode, point)

    def _run_mechanism(self, mechanism: list[PlasticDeformation], step: Number) -> None:
        accumulated, peaks = dict(self._point.accumulated), dict(self._point.peaks)
        for mode, rate, _ in mechanism:
            if mode.in_span:
                peaks[mode] = peaks[mode]._replace(amount=peaks[mode].amount + step * rate)
            else:
                accumulated[mode] = (accumulated.get(mode, ZERO) + step * rate) or ZERO
            self._jumped.add(mode)
        self._point = replace(self._point, accumulated=accumulated, peaks=peaks)

    # The record

    def _record_phase(self, law: LinearPhase | TravellingPhase, end: PathPoint) -> PhaseRecord:
        """Record the event at the phase's start, now that what yields is known, and move to its end."""
        path, response, active, start = self.path, law.response, law.response.active, law.response.start
        if isinstance(law, TravellingPhase):
            _settle_level_hinges(response, end)
        elif not end.values[response.case] > response.load:
            raise PathLost
        staying = set(filter(end.is_at_limit, active.resting))
        yielding = frozenset(
            mode for mode in (*active.rates, *staying) if self._is_yielding(mode, end) or self._is_yielding(mode, start)
        )
        self._span_hinges |= start.peaks
        self._record_event(yielding, active.renewed)
        has_twin = any(mode.in_span and start.peaks[mode].x in (0, 1) for mode in staying)  # across a joint
        self._unique = active.unique and not has_twin
        path.phases.append(PhaseRecord(path, len(path.phases) + 1, law, end, yielding))
        self._point, self._yielding, self._jumped = end, yielding, set()
        arrived = [mode for mode in yielding if mode.in_span and mode not in end.peaks]
        self._span_hinges = {m: PlasticDeformation(m, ZERO, ONE * self._end_reached(m)) for m in arrived} | end.peaks
        return path.phases[-1]

    def _end_reached(self, peak: YieldMode) -> int:
        """The end of its segment at which a span hinge has just arrived."""
        point = self._point
        if point.cause is not None and point.cause.mode == peak:
            return point.cause.end
        return int(self._system.limits.end_mode(peak, 1) in point.at_limit)

    def _record_event(
        self, yielding: frozenset[YieldMode], renewed: frozenset[YieldMode] = frozenset(), always: bool = False
    ) -> None:
        """Record how what is `yielding` from now on differs from what was, if it does."""
        path, point, before = self.path, self._point, self._yielding

        def hinges(modes: frozenset[YieldMode]) -> list[PlasticDeformation]:
            return [self._span_hinges[m] if m.in_span else point.deformation(m) for m in sorted(modes | renewed)]

        forms, closes = hinges((yielding | self._jumped) - before), hinges((before | self._jumped) - yielding)
        if forms or closes or always:
            number, after = len(path.events) + 1, len(path.phases)
            place = self._structure.place
            corners = set(map(place, before ^ yielding)).intersection(map(place, before), map(place, yielding))
            path.events.append(EventRecord(path, number, after, point, forms, closes, self._unique, frozenset(corners)))

    def _record_collapse(self, leg: Leg, mechanism: list[PlasticDeformation], yielding: frozenset[YieldMode]) -> None:
        """Record the last event. Collapse is an error on a leg of loads that stay on, and under no load."""
        self.path.mechanism = mechanism
        self._record_event(yielding, always=not self._may_collapse)
        self._yielding, self._jumped, load = yielding, set(), self._point.values[leg.case]
        if self._may_collapse:
            return
        if leg.end is not None and leg.case != GROWING:
            raise overload_error(self._structure, load, mechanism)
        if not load:
            raise slack_cables_error(self._structure, mechanism)


def _settle_level_hinges(response: PhaseResponse, end: PathPoint) -> None:
    """Give exact places at the start to the hinges of level segments, which have had approximate ones.

    With no other span hinge the phase is proportional, so they start where they are proved to end.
    """
    level = response.active.level & response.active.rates.keys()
    if level and (len(level) < len(response.spans) or not level <= end.peaks.keys()):
        raise PathLost
    response.start.peaks.update({mode: end.peaks[mode]._replace(amount=ZERO) for mode in level})
