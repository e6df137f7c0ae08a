"""The frame's response with its turning sections held at their limits, and a phase that is linear in the load.

The response is a superposition of influence coefficients, in total form: it depends on the load, the active set and the
rotations locked in, and not on the earlier events. See "The step-by-step method" in docs/theory.md.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ...exact.lazy import opaque
from ...exact.linear import Echelon, Form, Vector
from ...exact.number import BITS, HALF, ONE, ZERO, Number, Q, is_trivially_zero, round_to_bits, sign
from ...exact.polynomials import Coefficients, Poly, polyder, polyval
from ...exact.roots import simplify_number
from ...exact.univariate import first_touch
from ...statics.cases import Leg
from ...statics.symmetry import Mirror
from ...statics.yielding import PlasticDeformation, YieldMode, inward_slope
from .rates import ActiveHinges
from .system import (
    LOAD_REACHED,
    ElastoplasticSystem,
    EventFunction,
    PathForces,
    PathLost,
    PathPoint,
    is_slack,
    signed_forces,
)
from .ties import ResponseColumn

_ROUNDING = Q(2, 1 << BITS // 4)  # more than rounding to a quarter of the bits can be out by


class PhaseResponse:
    """Every force, and the rotation of every turning section, as a sum of columns times their multipliers.

    The multipliers are 1, the load, and for each span hinge the shares of its rotation that go to the two ends of its
    segment.

    sections, spans: the modes that turn
    load: the factor of the rising load `case` at the `start`
    forces, amounts: each column's forces, and how far it turns each of `sections` in the sense of its force
    """

    def __init__(self, system: ElastoplasticSystem, active: ActiveHinges, leg: Leg) -> None:
        self.system, self.structure, self.elasticity = system, system.structure, system.elasticity
        self.active, self.start, self.leg, self.case = active, active.start, leg, leg.case
        self.sections: list[YieldMode] = list(system.active_set.keys)
        self.spans = [mode for mode in active.rates if mode.in_span]
        self.load = self.start.values[leg.case]
        ends = [form for mode in self.spans for form in self.structure.spans[mode.number].moments]
        rate = self._redistribute(self.elasticity.elastic_forces[leg.case])
        origin = self._step_back(rate) or self._unloaded_column()
        columns = [origin, rate, *(self._redistribute(self._superpose([(-ONE, form)])) for form in ends)]
        if system.restatement is not None:
            locked = self._resting_beside(self.start.kinks)
            columns = system.restatement.restate(
                columns, self.sections, leg, ends, locked, self.start.carried, self.start.values
            )
        self.forces, self.amounts = [column.forces for column in columns], [column.amounts for column in columns]

    @cached_property
    def locked(self) -> list[PlasticDeformation]:
        """The plastic deformations that do not change in this phase."""
        return self._resting_beside(self.start.closed_hinges)

    def _resting_beside(self, kinks: Iterable[PlasticDeformation]) -> list[PlasticDeformation]:
        start = self.start
        resting = [start.deformation(mode) for mode in start.accumulated if mode not in self.active.rates]
        return [hinge for hinge in (*resting, *kinks) if not is_trivially_zero(hinge.amount)]

    def _superpose(self, rotations: Sequence[tuple[Number, Form]], *more: tuple[Number, Vector]) -> Vector:
        """The sum of the influence coefficients of these rotations, and of any `more` forces."""
        influence = self.elasticity.influence
        terms = [(amount * share, influence(index)) for amount, form in rotations for index, share in form.items()]
        return Vector.sum([*terms, *more], len(self.structure.variables))

    def _redistribute(self, forces: Vector, limits: Vector | None = None) -> ResponseColumn:
        """Let the sections turn until their forces are at `limits`, or else at zero."""
        excess = signed_forces(forces, self.sections)
        if limits is not None:
            excess = Vector.sum([(ONE, excess), (-ONE, limits)])
        amounts = self.system.active_set.solve(excess)
        rotations = Vector(self._with_signs(amounts.items), amounts.scale)
        fall = self.elasticity.influence_of([mode.number for mode in self.sections], rotations)
        return ResponseColumn(Vector.sum([(ONE, forces), (-ONE, fall)]), amounts)

    def _with_signs(self, amounts: Iterable[Number]) -> list[Number]:
        return [amount if mode.sign > 0 else -amount for mode, amount in zip(self.sections, amounts, strict=True)]

    def _unloaded_column(self) -> ResponseColumn:
        """The response at a load of zero. No root of an earlier event enters it, unless that is locked in."""
        locked: list[tuple[Number, Form]] = []
        for mode, amount, x in self._resting_beside(self.start.kinks):
            if x is None:
                locked.append((-amount, {mode.number: ONE}))
            else:
                left, right = self.structure.spans[mode.number].moments
                locked += [(amount * (x - 1), left), (-amount * x, right)]
        held = [(factor, self.elasticity.elastic_forces[case]) for case, factor in self.leg.held.items() if factor]
        limits = Vector.of(mode.sign * self.system.limits.of(mode) for mode in self.sections)
        return self._redistribute(self._superpose(locked, *held), limits)

    def _step_back(self, rate: ResponseColumn) -> ResponseColumn | None:
        """The same column more quickly, by stepping back from the start, if all is rational there."""
        start = self.start
        if type(self.load) is not Q or self.spans or start.values.forces.scale is None:
            return None
        amounts = Vector.of(mode.sign * start.accumulated.get(mode, ZERO) for mode in self.sections)
        if amounts.scale is None:
            return None
        forces = Vector.sum([(ONE, start.values.forces), (-self.load, rate.forces)])
        return ResponseColumn(forces, Vector.sum([(ONE, amounts), (-self.load, rate.amounts)]))

    def multipliers(self, load: Number, hinges: Mapping[YieldMode, PlasticDeformation]) -> list[Number]:
        """Those of the columns, for this load and these span hinges."""
        ordered = [hinges[mode] for mode in self.spans]
        shares = [hinge.amount * share for hinge in ordered for share in (1 - hinge.position, hinge.position)]
        return [ONE, load, *map(opaque, shares)]

    def point(self, load: Number, hinges: dict[YieldMode, PlasticDeformation]) -> PathPoint:
        """The state at this load with these span hinges, any of which may be unknowns."""
        return self.combine(self.multipliers(load, hinges), hinges)

    def combine(self, multipliers: list[Number], hinges: dict[YieldMode, PlasticDeformation]) -> PathPoint:
        """The state for these multipliers."""
        factors = self.leg.factors(multipliers[1])
        values = PathForces(factors, list(zip(multipliers, self.forces, strict=True)))
        amounts = self._with_signs(Vector.sum(zip(multipliers, self.amounts, strict=True)))
        accumulated = {**self.start.accumulated, **dict(zip(self.sections, amounts, strict=True))}
        return PathPoint(values, accumulated, self.start.closed_hinges, hinges, summed=self.start.summed)

    def row(self, form: Form) -> list[Number]:
        """The value in each column of a form in the sections."""
        return [sum((share * column[index] for index, share in form.items()), ZERO) for column in self.forces]


class PossibleEvent(NamedTuple):
    """Something that could end a phase, the load at which it would, and the place `x` of a new span hinge."""

    function: EventFunction
    load: Number
    x: Number | None = None


class _StationaryHinge(NamedTuple):
    """A span hinge that stays at x. Its rotation is origin + rate·load."""

    x: Number
    origin: Number
    rate: Number


class LinearPhase:
    """A phase in which no hinge moves, so that the forces are `origin` + load·`rate`."""

    def __init__(self, response: PhaseResponse, hinges: dict[YieldMode, _StationaryHinge]) -> None:
        self.response, self._hinges = response, hinges
        self._system, self._structure, self._limits = response.system, response.structure, response.system.limits
        at_origin = response.multipliers(ZERO, self._span_hinges(ZERO))
        turning = {mode: PlasticDeformation(mode, hinge.rate, hinge.x) for mode, hinge in hinges.items()}
        self._multiplier_rates = [ZERO, *response.multipliers(ONE, turning)[1:]]
        origin, rate = response.forces[:2]
        if hinges:
            origin = Vector.sum(zip(at_origin, response.forces, strict=True))
            rate = Vector.sum(zip(self._multiplier_rates, response.forces, strict=True))
        self.origin = PathForces(response.leg.factors(ZERO), origin)
        self.rate = PathForces(response.leg.rates, rate)

    def _span_hinges(self, load: Number) -> dict[YieldMode, PlasticDeformation]:
        return {m: PlasticDeformation(m, origin + rate * load, x) for m, (x, origin, rate) in self._hinges.items()}

    def values(self, load: Number) -> PathForces:
        """The forces at a load."""
        origin, rate = self.origin.forces, self.rate.forces
        return PathForces(self.response.leg.factors(load), [(ONE, origin), (load, rate)])

    def at(self, load: Number) -> PathPoint:
        """The state at any load, a free one included."""
        return replace(self.response.point(load, self._span_hinges(load)), values=self.values(load))

    @cached_property
    def rates(self) -> dict[YieldMode, Number]:
        """How fast each hinge turns, in the sense of its force."""
        amounts = Vector.sum(zip(self._multiplier_rates, self.response.amounts, strict=True))
        in_spans = {mode: mode.sign * hinge.rate for mode, hinge in self._hinges.items()}
        return dict(zip(self.response.sections, amounts, strict=True)) | in_spans

    @cached_property
    def _held_sections(self) -> list[YieldMode]:
        """Those that stay at their limits, turning or not."""
        resting = [mode for mode in self.response.active.resting if not mode.in_span and not self.rate[mode.number]]
        return [*self.response.sections, *sorted(resting)]

    @cached_property
    def _free_peaks(self) -> list[YieldMode]:
        return [mode for mode in self._limits.peaks if mode not in self._hinges]

    @cached_property
    def _mirrors(self) -> list[Mirror]:
        """The symmetries that the forces keep all through the phase."""
        mirrors = self.response.elasticity.mirrors
        return [mirror for mirror in mirrors if mirror.keeps_forces(self.origin) and mirror.keeps_forces(self.rate)]

    # The next event

    def end(self) -> PathPoint | None:
        """The state at the next event, or None if the load can grow for ever."""
        if self._structure.number_field.is_lazy and len(self._near_ties) > 1:
            # A tie among sections is dear to prove, and beside the point if something else comes first.
            before = min(round_to_bits(load, BITS // 4) for load in self._near_ties.values()) - _ROUNDING
            if before > self.response.load and (point := self._first_event(before, [])) is not None:
                return point
        return self._first_event(*self._first_yield_at_sections)

    @cached_property
    def _near_ties(self) -> dict[tuple[int, int], Number]:
        """The load for each section and sense that enclosures leave as perhaps the first to yield."""
        return self._system.ratio_test.earliest(self.origin.forces, self.rate.forces)

    @cached_property
    def _first_yield_at_sections(self) -> tuple[Number | None, list[YieldMode]]:
        """The ratio test: the least load at which a section reaches its limit, and all that do so then."""
        if self._structure.number_field.is_lazy:
            least = min(self._near_ties.values(), default=None)
            tied = [key for key, load in self._near_ties.items() if load == least]
        else:
            least, tied = self._system.ratio_test.first_reached(self.origin.forces, self.rate.forces)
        return least, [YieldMode(False, number, way) for number, way in tied]

    def _first_event(self, load: Number | None, reached: list[YieldMode]) -> PathPoint | None:
        """The state at any event before `load`; or else at `load`, if sections have `reached` their limits there."""
        sections_may_tie = bool(reached)
        cause = EventFunction("limit", reached[0]) if reached else None
        for event in self._other_events():
            if load is None or event.load < load:
                cause, load, reached = event.function, event.load, []
        places: dict[YieldMode, Number] = {}
        values = None if load is None else self.values(load)
        for peak in self._free_peaks:
            if peak in places:
                continue
            is_passed = values is None or self._limits.violation(peak, values)[0] > 0
            if is_passed and (found := self.first_yield_in_span(peak)):
                load, x = found
                values = self.values(load)
                cause, reached, places = EventFunction("peak", peak), [], self._with_images(peak, x)
        if load is None or cause is None:
            return None
        point = self.at(opaque(load))
        if any(self._limits.has_higher_peak(mode, hinge.x, point.values) for mode, hinge in self._hinges.items()):
            raise PathLost
        peaks = point.peaks | self._new_span_hinges(point, places)
        if sections_may_tie and not reached and self._first_yield_at_sections[0] == load:
            reached = self._first_yield_at_sections[1]
        return replace(point, peaks=peaks, at_limit=frozenset([*self._held_sections, *reached]), cause=cause)

    def _new_span_hinges(self, point: PathPoint, known: dict[YieldMode, Number]) -> dict[YieldMode, PlasticDeformation]:
        """Those whose places are `known`, and any other peak that has just reached its limit."""
        places = dict(known)
        for peak in self._free_peaks:
            if peak not in places:
                beyond, x = self._limits.violation(peak, point.values)
                if not beyond and x is not None:
                    places[peak] = x
        return {peak: PlasticDeformation(peak, ZERO, simplify_number(x)) for peak, x in places.items()}

    def _with_images(self, peak: YieldMode, x: Number) -> dict[YieldMode, Number]:
        """A peak that reaches its limit, and those of its mirror images that do too, each with its place."""
        places = {peak: x}
        for mirror in self._mirrors:
            if (image := mirror.mode(peak)) != peak:
                if self._limits.strength(image) == self._limits.strength(peak):
                    places[image] = mirror.place(peak, x)
            elif mirror.place(peak, ZERO) and self._structure.spans[peak.number].degree == 2:
                places[peak] = HALF
        return places

    def possible_events(self) -> list[PossibleEvent]:
        """Everything that was compared, each with the load at which it would happen."""
        events = []
        for number in range(len(self._structure.sections)):
            mode = YieldMode(False, number, sign(self.rate[number]))
            if mode.sign and (limit := self._limits.get(mode)) is not None:
                load = (limit - self.origin[number]) / self.rate[number]
                events.append(PossibleEvent(EventFunction("limit", mode), load))
        events += self._other_events()
        for peak in self._free_peaks:
            if found := self.first_yield_in_span(peak):
                events.append(PossibleEvent(EventFunction("peak", peak), *found))
        return events

    def _other_events(self) -> Iterator[PossibleEvent]:
        """The end of the leg, hinges that leave their joints, and cables that tighten."""
        if self.response.leg.end is not None:
            yield PossibleEvent(LOAD_REACHED, self.response.leg.end)
        for mode in self._held_sections:
            for peak, end in self._system.adjacent_spans.get(mode, ()):
                if peak not in self._hinges and (rate := inward_slope(self._excess_rate(peak), end)) > 0:
                    slope = inward_slope(self._limits.excess(peak, self.origin), end)
                    yield PossibleEvent(EventFunction("leave", peak, end), -slope / rate)
            if is_slack(self._structure, mode) and self.rates.get(mode, ZERO) < 0:
                slack = self.at(ZERO).accumulated[mode]
                yield PossibleEvent(EventFunction("taut", mode), -mode.sign * slack / self.rates[mode])

    def _excess_rate(self, peak: YieldMode) -> Coefficients:
        return [peak.sign * c for c in self._structure.spans[peak.number].law(self.rate)]

    def first_yield_in_span(self, peak: YieldMode) -> tuple[Number, Number] | None:
        """The load at which a span's peak reaches its limit, and its place then."""
        p = [simplify_number(c) for c in self._limits.excess(peak, self.origin)]
        r = [simplify_number(c) for c in self._excess_rate(peak)]
        return first_touch(p, r)


def linear_phase(response: PhaseResponse) -> LinearPhase | None:
    """The phase, unless a span hinge travels in it."""
    structure, leg = response.structure, response.leg
    if any(response.active.slope_rates.values()):
        return None
    places = {mode: simplify_number(response.start.peaks[mode].position) for mode in response.spans}
    if any(isinstance(x, Poly) for x in places.values()):
        return None
    echelon = Echelon()  # that each hinge's moment is at its limit, in the rotations and the multipliers 1 and load
    for mode, x in places.items():
        form = structure.form(mode, x)
        loads = {case: form.pop(case, ZERO) for case in structure.cases}
        origin, rate, *ends = response.row(form)
        row: Form = {other: (1 - y) * ends[2 * i] + y * ends[2 * i + 1] for i, (other, y) in enumerate(places.items())}
        origin = sum((loads[case] * factor for case, factor in leg.held.items()), origin)
        row |= {"origin": origin - structure.limits.of(mode), "rate": rate + loads[leg.case]}
        echelon.eliminate([{key: value for key, value in row.items() if value}], places.__contains__)
    hinges = {
        mode: _StationaryHinge(x, echelon.solved[mode].get("origin", ZERO), echelon.solved[mode].get("rate", ZERO))
        for mode, x in places.items()
    }
    phase = LinearPhase(response, hinges)
    if any(polyval(polyder(structure.spans[mode.number].law(phase.rate)), x) for mode, x in places.items()):
        return None
    return phase
